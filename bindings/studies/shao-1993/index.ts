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
  choices: [
    "Equations 2.16 and 2.18 lack their scale factors. We take diag(A)/2 for one-sided symbols, diag(A)/4 for " +
      "Chan's, and the local coefficient on the paths of a vertex block, with which the tables of Chapter 2 come " +
      "out. Two misprinted symbols of equation 2.15 are corrected.",
    "In Table 2.4 with more than four subdomains, we probe each edge by itself. The thesis probes all parallel " +
      "edges at once, but they then cancel each other's diagonal, and the condition number reaches 3·10⁸ where 106 " +
      "is printed.",
    "A corner coupling of a probed vertex block is read from the probe that is 1 at that node, which fits the " +
      "tables better than the text's first probe.",
    "Our figures for Chapter 2 are medians over three random solutions, since ten iterations can miss an outlying " +
      "eigenvalue.",
    "Under opposite signs in Chapter 4, the Fourier symbols are complex, without the absolute values of the text.",
    "Chapter 5 gives neither the Fourier symbol nor the scaling nor the blocks on the outer boundary. We take " +
      "those of Chapter 2, and four probes. We stop on the energy norm of the error, as its text says. " +
      "Stopping on the residual fits the 90 counts of the default run in Tables 5.1 to 5.4 no better: it misses them " +
      "by 1.8 iterations in the mean, against 1.6.",
  ],
  omitted: [
    "Without --full, all but the coarsest mesh of each table in Chapters 2 and 5.",
    "The columns FBPS, FVS and PVS of Tables 2.6 and 2.7, which repeat the runs of Tables 2.1 and 2.3.",
  ],
  async *rows(full: boolean): AsyncGenerator<Row> {
    for (const chapter of CHAPTERS) yield* chapter(full);
  },
};
