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
    "38 of 2,103, nearly all in Tables 5.1 to 5.4 with few subdomains. The thesis leaves the scaling and " +
    "the outer boundary of these Neumann experiments open. For PBPS at h = 1/64, H = 1/2 a separate dense " +
    "computation agrees with our figures, and not with the printed ones.",
  async *rows(full: boolean): AsyncGenerator<Row> {
    for (const chapter of CHAPTERS) yield* chapter(full);
  },
};
