/** Batched sine transforms beside the same ones through fft.js, which has powers of two only. The two must agree. */
import FFT from "fft.js";
import { noise } from "../bindings/linear/vectors.js";
import { SineTransform } from "../bindings/classical/transforms/transforms.js";
import { Workspace } from "../bindings/wasm/workspace.js";
import { type Benchmark, type Measured } from "./benchmark.js";
import { time } from "./timing.js";

/** Two sequences share one complex transform of their odd extensions. */
function inPairs(length: number, x: Float64Array): () => Float64Array {
  const period = 2 * length + 2;
  const fft = new FFT(period);
  const [input, output, y] = [new Float64Array(2 * period), new Float64Array(2 * period), new Float64Array(x.length)];
  const scale = Math.sqrt(1 / period);
  return () => {
    for (let first = 0; first < x.length; first += 2 * length) {
      for (let j = 1; j <= length; j++) {
        input[2 * (period - j)] = -(input[2 * j] = x[first + j - 1]);
        input[2 * (period - j) + 1] = -(input[2 * j + 1] = x[first + length + j - 1]);
      }
      fft.transform(output, input);
      for (let k = 1; k <= length; k++) {
        y[first + k - 1] = -scale * output[2 * k + 1];
        y[first + length + k - 1] = scale * output[2 * k];
      }
    }
    return y;
  };
}

async function compareAt(length: number): Promise<Measured> {
  const { home: arena } = await Workspace.open();
  const count = 2 ** 18 / (length + 1);
  const x = noise(length * count);
  const [transform, y] = [new SineTransform(arena, length), arena.doubles(x.length)];
  const ours = time(() => (transform.apply(y.set(x)), y.view));
  const theirs = time(inPairs(length, x));
  if (!ours.result.every((value, i) => Math.abs(value - theirs.result[i]) < 1e-12))
    throw new Error(`The results differ at length ${length}.`);
  const figures = [1000 * ours.seconds, 1000 * theirs.seconds, theirs.seconds / ours.seconds];
  return { lines: [[length, count, ...figures.map((figure) => figure.toFixed(2))]] };
}

export const benchmarks: Benchmark[] = [
  {
    name: "sine-transforms",
    headings: ["length", "sequences", "ours, ms", "fft.js, ms", "times as fast"],
    rows: [15, 63, 255, 1023, 4095].map((length) => ({ name: `${length}`, measure: () => compareAt(length) })),
  },
];
