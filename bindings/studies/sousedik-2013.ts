// Nested BDDC for Darcy flow between two wells. Table and section numbers are the paper's.
import type { CellValues } from "../fem/index.js";
import { type BddcOptions, solve, type Stage } from "../index.js";
import { boxParts, cornerWells } from "./flow-models.js";
import { Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

/** The ratio r of widths from level to level; then for each level, finest first: subdomains, n, n_Γ, iterations, condition. */
const TABLE: [number, ...number[][]][] = [
  [3, [9, 261, 36, 4, 1.22]],
  [4, [16, 800, 96, 6, 1.94]],
  [3, [81, 2241, 432, 8, 2.07], [9, 225, 36, 3, 1.14]],
  [6, [36, 3960, 360, 9, 2.57]],
  [4, [256, 12_416, 1920, 10, 3.45], [16, 736, 96, 5, 1.73]],
  [8, [64, 12_416, 896, 10, 3]],
  [3, [729, 19_845, 4212, 11, 3.48], [81, 2133, 432, 7, 1.84], [9, 225, 36, 3, 1.14]],
  [6, [1296, 140_400, 15_120, 13, 5.6], [36, 3816, 360, 9, 2.3]],
  [
    3,
    [6561, 177_633, 38_880, 14, 5.98],
    [729, 19_521, 4212, 10, 3.09],
    [81, 2133, 432, 7, 1.83],
    [9, 225, 36, 3, 1.14],
  ],
  [4, [4096, 197_120, 32_256, 14, 6.62], [256, 12_160, 1920, 9, 3.11], [16, 736, 96, 5, 1.72]],
  [16, [256, 197_120, 7680, 13, 4.09]],
  [8, [4096, 787_456, 64_512, 17, 7.46], [64, 12_160, 896, 10, 2.72]],
  [32, [1024, 3_147_776, 63_488, 15, 5.25]],
];
const QUICK_LINES = 7;

async function stagesOf(ratio: number, levels: number, permeability?: CellValues): Promise<Stage[]> {
  const { system, rhs } = await cornerWells(ratio ** levels, permeability);
  const coarse = (left: number): BddcOptions["coarse"] =>
    left < 2 ? "direct" : { name: "bddc", parts: boxParts(2, ratio ** left, ratio), coarse: coarse(left - 1) };
  const elements = { ...system.elements, parts: boxParts(2, ratio ** levels, ratio) };
  const method = { name: "bddc", condensed: false, coarse: coarse(levels - 1) } as const;
  return (await solve({ ...system, elements }, rhs, { method, tolerance: 1e-6 })).stages!;
}

async function* tableRows([ratio, ...lines]: (typeof TABLE)[number]): AsyncIterable<Row> {
  const stages = await stagesOf(ratio, lines.length + 1);
  for (const [level, [subdomains, unknowns, onInterface, iterations, condition]] of lines.entries()) {
    const rows = new Rows("Table 1", `r = ${ratio}, L = ${lines.length + 1}, level ${level + 1}`);
    const stage = stages[level];
    yield rows.printed("subdomains", subdomains, stage.subdomains).near(0);
    yield rows.printed("unknowns", unknowns, stage.unknowns).near(0);
    yield rows.printed("interface unknowns", onInterface, stage.interfaceUnknowns).near(0);
    yield rows.printed("iterations", iterations, stage.iterations).near(1);
    yield rows.printed("condition", condition, stage.conditionEstimate ?? NaN).near(0.02 * condition);
  }
}

async function* jumpRows(): AsyncIterable<Row> {
  const inMiddle = (boxes: number, ...point: number[]): boolean => point.every((x) => Math.floor(boxes * x) % 3 === 1);
  const layouts = {
    between: (x: number, y: number): number => 100 ** (((Math.floor(3 * x) + Math.floor(3 * y)) % 3) - 1),
    inside: (x: number, y: number): number => (inMiddle(9, x, y) ? (inMiddle(27, x, y) ? 0.01 : 100) : 1),
  };
  for (const [where, permeability] of Object.entries(layouts)) {
    const [{ iterations }] = await stagesOf(3, 4, permeability);
    const setting = `r = 3, L = 4, jumps ${where} the largest subdomains`;
    yield new Rows("Section 7", setting)
      .unprinted("iterations", iterations)
      .atMost(16, "The paper reports 2 or 3 iterations more than the 11 without jumps. Our layouts may take 5 more.");
  }
}

export const sousedik2013: Study = {
  name: "sousedik-2013",
  citation: "B. Sousedík, Nested BDDC for a saddle-point problem, Numer. Math. 125, 2013",
  choices: [
    "The source and the sink are in diagonally opposite corner cells, and the residual is measured in the " +
      "Euclidean norm.",
    "The paper only draws its layouts of jumps, so ours are stand-ins.",
  ],
  omitted: ["Without --full, the lines of Table 1 with more than 20,000 unknowns."],
  async *rows(full) {
    for (const line of TABLE.slice(0, QUICK_LINES)) yield* tableRows(line);
    yield* jumpRows();
    if (full) for (const line of TABLE.slice(QUICK_LINES)) yield* tableRows(line);
  },
};
