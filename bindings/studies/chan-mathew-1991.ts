// Probed vertex blocks, on the five-point Laplacian in the unit square.
import { differenceSystem } from "../fem/index.js";
import { decompose } from "../methods/index.js";
import { run } from "./convergence.js";
import { Rows } from "./rows.js";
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
  "Taken literally, the methods need two to eight iterations fewer than printed. The paper does not say how it " +
  "scales its three terms against each other. Doubling the edge blocks, weighting the coarse term by 4, ¼ or " +
  "(h/H)², a random start and tighter tolerances do not give its table either.";
const SEPARATE =
  "From a separate computation of the same set-up, which follows the paper's formulas with the stencil (4, −1) " +
  "on both levels.";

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
  choices: ["The coarse, edge and vertex terms are added with no factors, and the stencil is (4, −1) on both levels."],
  omitted: [],
  async *rows(): AsyncGenerator<Row> {
    for (const [cells, along, printed, separate] of TABLE) {
      const counts = await iterationsOn(cells, along);
      const rows = (method: string): Rows => new Rows("Table 1", `h = 1/${cells}, H = 1/${along}, ${method}`);
      for (const [k, [method]] of METHODS.entries()) {
        yield rows(method).printed("iterations", printed[k], counts[k]).near(1, FEWER);
        yield rows(method).unprinted("iterations, recomputed", counts[k]).equals(separate[k], 1, SEPARATE);
      }
      for (const k of [2, 4])
        yield rows(METHODS[k][0])
          .unprinted("iterations more than VS", counts[k] - counts[k - 1])
          .equals(0, 1, "The paper claims that probed blocks do as well as the exact ones.");
      if (along < 4) continue;
      yield rows("slowest vertex space")
        .unprinted("iterations more than BPS", Math.max(...counts.slice(1)) - counts[0])
        .atMost(-1, "From 4 × 4 subdomains on, the table has both vertex space methods ahead of BPS.");
    }
  },
};
