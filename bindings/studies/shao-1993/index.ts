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
  async *rows(full: boolean): AsyncGenerator<Row> {
    for (const chapter of CHAPTERS) yield* chapter(full);
  },
};
