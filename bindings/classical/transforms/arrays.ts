// The transforms on a caller's arrays. `values` holds any number of sequences, one after the other.
import { checkChoice, checkCount, checkFinite, checkKeys, invalidInput } from "../../checks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { Workspace } from "../../wasm/workspace.js";
import { FourierTransform, QuarterWaveTransform, SineTransform } from "./transforms.js";

const SINE_KINDS = ["full", "quarterWave", "quarterWaveTransposed"] as const;

export interface SineOptions {
  /** Of one sequence. By default there is only one. */
  length?: number;
  /** `full`, the default, is √(2/(n + 1)) sin(πjk/(n + 1)). `quarterWave` is √(2/n) sin(πj(2k − 1)/2n). */
  kind?: (typeof SINE_KINDS)[number];
}

function transformed(
  values: Float64Array,
  length: number,
  run: (arena: Arena, x: Doubles) => void,
): Promise<Float64Array> {
  if (values.length % checkCount("The length of a sequence", length, 1) !== 0)
    throw invalidInput(`values has ${values.length} entries, which is no multiple of the length ${length}.`);
  // The caller may reuse the array before the engine is open.
  const own = values.slice();
  return Workspace.scoped((arena) => {
    const x = arena.doubles(own);
    run(arena, x);
    return x.copy();
  });
}

/** Output k is the sum over the inputs j, both counted from 1. The full transform is its own inverse. */
export async function sineTransform(values: ArrayLike<number>, options: SineOptions = {}): Promise<Float64Array> {
  checkKeys("The options object", options, ["length", "kind"], "invalidOption");
  const checked = checkFinite("values", values);
  const { length = checked.length, kind = "full" } = options;
  checkChoice("kind", kind, SINE_KINDS);
  return transformed(checked, length, (arena, x) => {
    if (kind === "full") new SineTransform(arena, length).apply(x);
    else new QuarterWaveTransform(arena, length).apply(x, kind === "quarterWaveTransposed");
  });
}

/** X_k = Σ x_j exp(−2πijk/n), for one sequence of any length. Swapping the parts before and after gives n times the inverse. */
export async function fourierTransform(
  real: ArrayLike<number>,
  imaginary: ArrayLike<number>,
): Promise<{ real: Float64Array; imaginary: Float64Array }> {
  const { length } = checkFinite("real", real);
  const both = new Float64Array(2 * length);
  both.set(real);
  both.set(checkFinite("imaginary", imaginary, length, "one for each real part"), length);
  const result = await transformed(both, length, (arena, x) => new FourierTransform(arena, length).apply(x));
  return { real: result.slice(0, length), imaginary: result.slice(length) };
}

/** The products with the symmetric circulant of order `length` whose eigenvalue at the angle t = 2πk/n is `symbol(t)`. */
export async function circulantProduct(
  symbol: (angle: number) => number,
  values: ArrayLike<number>,
  length: number = values?.length,
): Promise<Float64Array> {
  if (typeof symbol !== "function") throw invalidInput("symbol must be a function of an angle from 0 to π.");
  return transformed(checkFinite("values", values), length, (arena, x) => {
    const eigenvalues = Array.from({ length: (length >> 1) + 1 }, (_, k) => symbol((2 * Math.PI * k) / length));
    new FourierTransform(arena, length).multiplyCirculant(arena.doubles(checkFinite("symbol", eigenvalues)), x);
  });
}
