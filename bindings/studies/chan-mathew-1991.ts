// Probed vertex blocks, on the five-point Laplacian in the unit square.
import { differenceSystem } from "../fem/index.js";
import { decompose } from "../methods/index.js";
import { run } from "./convergence.js";
import type { Row, Study } from "./study.js";

const METHODS = [
  ["BPS", { vertices: "none" }],
  ["VS, overlap 2", { vertices: "exact", overlap: 2 }],
  ["PVS, overlap 2", { vertices: "crossProbed", overlap: 2 }],
  ["VS, overlap 1", { vertices: "exact" }],
  ["PVS, overlap 1", { vertices: "crossProbed" }],
] as const;

/** 1/h, 1/H, the printed iterations of each method, and those of a separate implementation. */
const TABLE = [
  [16, 2, [10, 14, 11, 12, 11], [8, 7, 7, 7, 7]],
  [32, 2, [12, 13, 12, 13, 11], [9, 8, 8, 8, 8]],
  [32, 4, [20, 13, 12, 13, 12], [13, 10, 10, 10, 10]],
  [64, 2, [13, 14, 12, 14, 13], [9, 9, 9, 8, 8]],
  [64, 4, [22, 16, 13, 16, 14], [14, 10, 10, 11, 11]],
  [64, 8, [21, 14, 13, 14, 12], [17, 10, 11, 10, 10]],
  [128, 4, [24, 17, 14, 17, 16], [16, 11, 11, 12, 12]],
  [128, 8, [23, 16, 13, 16, 14], [18, 11, 11, 11, 11]],
  [128, 16, [21, 14, 13, 14, 12], [18, 11, 11, 10, 10]],
] as const;

const FEWER =
  "The paper does not say how it scales its three terms against each other. Taken literally the methods need two to " +
  "eight steps fewer than printed, and the expected figures are from a separate implementation.";

/** Dryja's block for one side alone, as the paper has it, is half of ours. */
const COMMON = {
  name: "vertexSpace",
  edges: "dryja",
  scaling: "scalar",
  edgeFactor: 0.5,
  coarse: "laplacian",
} as const;

async function iterationsOn(cells: number, along: number): Promise<number[]> {
  const parts = await decompose(differenceSystem({ dimension: 2, cells, parts: along }));
  const size = parts.unknowns.length;
  const counts: number[] = [];
  for (const [, settings] of METHODS) {
    const preconditioner = await parts.preconditioner({ ...COMMON, ...settings });
    // The paper starts from ones with no load, which has the same errors.
    counts.push(
      (await run({ size, operator: parts.schur, preconditioner }, 1e-5, 100, new Float64Array(size).fill(1)))
        .iterations,
    );
  }
  parts.dispose();
  return counts;
}

export const chanMathew1991: Study = {
  name: "chan-mathew-1991",
  citation:
    "Tony F. Chan and Tarek P. Mathew, An application of the probing technique to the vertex space method in domain " +
    "decomposition, 1991",
  async *rows(): AsyncGenerator<Row> {
    for (const [cells, along, printed, separate] of TABLE) {
      const counts = await iterationsOn(cells, along);
      const row = (method: string): Pick<Row, "table" | "case"> => ({
        table: "Table 1",
        case: `h = 1/${cells}, H = 1/${along}, ${method}`,
      });
      for (const [k, [method]] of METHODS.entries()) {
        const departure = { expected: separate[k], reason: FEWER };
        yield {
          ...row(method),
          quantity: "iterations",
          published: printed[k],
          departure,
          tolerance: 1,
          measured: counts[k],
        };
      }
      for (const k of [2, 4]) {
        yield {
          ...row(METHODS[k][0]),
          quantity: "iterations more than VS",
          published: printed[k] - printed[k - 1],
          departure: { expected: 0, reason: "Probed blocks do as well as the exact ones, but not better." },
          tolerance: 1,
          measured: counts[k] - counts[k - 1],
        };
      }
      if (along < 4) continue;
      const lead = ([bps, ...others]: readonly number[]): number => Math.max(...others) - bps;
      yield {
        ...row("slowest vertex space"),
        quantity: "iterations more than BPS",
        published: lead(printed),
        tolerance: -1 - lead(printed),
        atMost: true,
        measured: lead(counts),
      };
    }
  },
};
