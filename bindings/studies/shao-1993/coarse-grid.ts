// Chapter 3: the best coarse grid is 1/H = c·n^p, at a cost of the order n^q.
import { bestCoarseGrid } from "../../methods/index.js";
import { Rows } from "../rows.js";
import type { Row } from "../study.js";

/** The dimension, the solver and its exponent, then c, p and q. */
const SOLVERS = [
  [2, "multigrid", 2, 1, 0, 2],
  [2, "modified incomplete Cholesky", 2.5, 0.58, 5 / 6, 2.08],
  [2, "nested dissection", 3, 0.76, 3 / 4, 2.25],
  [2, "band Cholesky", 4, 0.89, 2 / 3, 2.67],
  [3, "multigrid", 3, 1, 0, 3],
  [3, "modified incomplete Cholesky", 3.5, 0.61, 7 / 8, 3.06],
  [3, "nested dissection", 6, 0.93, 2 / 3, 4],
  [3, "band Cholesky", 7, 0.95, 7 / 11, 4.45],
] as const;

export function* coarseGridRows(): Generator<Row> {
  const cells = 100;
  for (const [dimension, solver, work, constant, power, order] of SOLVERS) {
    const [best, doubled] = [cells, 2 * cells].map((n) => bestCoarseGrid({ cells: n, dimension, work }));
    const measured = Math.log2(doubled.cells / best.cells);
    const rows = new Rows(`Table 3.${dimension - 1}`, solver);
    yield rows.printed("constant of 1/H", constant, best.cells / cells ** measured).near(0.005);
    yield rows.printed("exponent of 1/H", power, measured).near(0.005);
    yield rows.printed("exponent of the cost", order, Math.log2(doubled.cost / best.cost)).near(0.005);
  }
}
