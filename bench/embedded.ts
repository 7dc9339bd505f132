/** `substruct/sync` beside what a JavaScript tool would otherwise embed, and the product of two large matrices. */
import { type Benchmark, builtLibrary, count, inTurns, machine, type Measured } from "./benchmark.js";
import { checkAnswer, runNode } from "./processes.js";
import type { SmallRun } from "./small-solvers.js";

/** Beyond this many unknowns, mathjs takes minutes. */
const LARGEST_FOR_MATHJS = 10_000;

function milliseconds(seconds: number | undefined): string {
  return seconds === undefined
    ? ""
    : Number((1000 * seconds).toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 4 });
}

function compareAt(side: number): Measured {
  const size = side * side;
  const names = ["ours", "banded", "cholesky-solve", ...(size <= LARGEST_FOR_MATHJS ? ["mathjs"] : [])];
  const sides = names.map(
    (name) => () => runNode<SmallRun>([...process.execArgv, "bench/small-solvers.ts", name, `${side}`]),
  );
  const runs = inTurns(sides, size < LARGEST_FOR_MATHJS ? 3 : 1);
  runs.forEach((run, k) => checkAnswer(names[k], run, runs[1].compliance));
  const lineOf = (state: string, key: "seconds" | "warmSeconds"): string[] => {
    const [ours, banded] = runs.map((run) => run[key]);
    const times = [0, 1, 2, 3].map((k) => milliseconds(runs[k]?.[key]));
    return [count(size), state, ...times, ours && banded ? (ours / banded).toFixed(2) : ""];
  };
  return { lines: [lineOf("cold", "seconds"), lineOf("warm", "warmSeconds")], note: `On ${machine()}.` };
}

/** LᵀL for the five-point Laplacian L, checked by what it does to a vector. */
async function product(side: number): Promise<Measured> {
  const { SparseMatrix } = await builtLibrary();
  const size = side * side;
  const builder = SparseMatrix.builder(size);
  for (let i = 0; i < size; i++) {
    if (i % side > 0) builder.addElement([i - 1, i], [1, -1, -1, 1]);
    if (i >= side) builder.addElement([i - side, i], [1, -1, -1, 1]);
  }
  const laplacian = builder.build();
  const [{ seconds, square }] = inTurns([
    () => {
      const started = performance.now();
      return { square: laplacian.transpose().times(laplacian), seconds: (performance.now() - started) / 1000 };
    },
  ]);
  const x = Float64Array.from({ length: size }, (_, i) => i % 7);
  const expected = laplacian.multiply(laplacian.multiply(x));
  if (square.multiply(x).some((value, i) => value !== expected[i])) throw new Error("The product is wrong.");
  return { lines: [[count(size), count(square.values.length), seconds.toFixed(2)]], note: `On ${machine()}.` };
}

export const benchmarks: Benchmark[] = [
  {
    name: "embedded",
    headings: ["unknowns", "call", "ours, ms", "banded, ms", "cholesky-solve, ms", "mathjs, ms", "ours / banded"],
    rows: [10, 20, 50, 100, 316].map((side) => ({
      name: `${side * side}`,
      quick: side === 10,
      measure: () => compareAt(side),
    })),
  },
  {
    name: "product",
    headings: ["rows", "entries of the result", "seconds"],
    rows: [{ name: "laplacian", measure: () => product(1000) }],
  },
];
