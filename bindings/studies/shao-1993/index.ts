import type { Row, Study } from "../study.js";
import { algebraicRows } from "./algebraic.js";
import { coarseGridRows } from "./coarse-grid.js";
import { coupledRows } from "./coupled.js";
import { dirichletRows, neumannRows } from "./interface.js";

const CHAPTERS: ((full: boolean) => Iterable<Row> | AsyncIterable<Row>)[] = [
  dirichletRows,
  coarseGridRows,
  coupledRows,
  neumannRows,
  algebraicRows,
];

export const shao1993: Study = {
  name: "shao-1993",
  citation: "Jian-Ping Shao, Domain Decomposition Algorithms, Ph.D. thesis, UCLA CAM Report 93-38, 1993",
  misses:
    "38 of 2,103, all but one in Tables 5.1 to 5.4, most with few subdomains. The thesis leaves the scaling and the " +
    "outer boundary of these Neumann experiments open. For PBPS in Table 5.3 at h = 1/64, H = 1/2, it prints 19 steps " +
    "and we take 30. A separate computation takes at least 27 there, with any of 33 coarse matrices or 12 random solutions.",
  async *rows(full: boolean): AsyncGenerator<Row> {
    for (const chapter of CHAPTERS) yield* chapter(full);
  },
};
