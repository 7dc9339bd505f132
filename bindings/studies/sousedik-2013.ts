// Nested BDDC for Darcy flow between two wells. Table and section numbers are the paper's.
import type { CellValues } from "../fem/index.js";
import { type BddcOptions, solve, type Stage } from "../index.js";
import { boxParts, cornerWells } from "./flow-models.js";
import type { Row, Study } from "./study.js";

/** The ratio r of widths from level to level; then n, n_Γ, the iterations and the condition on each level, finest first. */
const TABLE: [number, ...number[][]][] = [
  [3, [261, 36, 4, 1.22]],
  [4, [800, 96, 6, 1.94]],
  [3, [2241, 432, 8, 2.07], [225, 36, 3, 1.14]],
  [6, [3960, 360, 9, 2.57]],
  [4, [12_416, 1920, 10, 3.45], [736, 96, 5, 1.73]],
  [8, [12_416, 896, 10, 3]],
  [3, [19_845, 4212, 11, 3.48], [2133, 432, 7, 1.84], [225, 36, 3, 1.14]],
  [6, [140_400, 15_120, 13, 5.6], [3816, 360, 9, 2.3]],
  [3, [177_633, 38_880, 14, 5.98], [19_521, 4212, 10, 3.09], [2133, 432, 7, 1.83], [225, 36, 3, 1.14]],
  [4, [197_120, 32_256, 14, 6.62], [12_160, 1920, 9, 3.11], [736, 96, 5, 1.72]],
  [16, [197_120, 7680, 13, 4.09]],
  [8, [787_456, 64_512, 17, 7.46], [12_160, 896, 10, 2.72]],
  [32, [3_147_776, 63_488, 15, 5.25]],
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
  for (const [level, [unknowns, onInterface, iterations, condition]] of lines.entries()) {
    const row = { table: "Table 1", case: `r = ${ratio}, L = ${lines.length + 1}, level ${level + 1}` };
    const stage = stages[level];
    yield { ...row, quantity: "unknowns", published: unknowns, tolerance: 0, measured: stage.unknowns };
    yield {
      ...row,
      quantity: "interface unknowns",
      published: onInterface,
      tolerance: 0,
      measured: stage.interfaceUnknowns,
    };
    yield { ...row, quantity: "iterations", published: iterations, tolerance: 1, measured: stage.iterations };
    yield {
      ...row,
      quantity: "condition",
      published: condition,
      tolerance: 0.02 * condition,
      measured: stage.conditionEstimate ?? NaN,
    };
  }
}

/** The paper only draws its layouts, and reports up to 3 iterations more than the 11 without jumps. These are our own. */
async function* jumpRows(): AsyncIterable<Row> {
  const inMiddle = (boxes: number, ...point: number[]): boolean => point.every((x) => Math.floor(boxes * x) % 3 === 1);
  const layouts = {
    between: (x: number, y: number): number => 100 ** (((Math.floor(3 * x) + Math.floor(3 * y)) % 3) - 1),
    inside: (x: number, y: number): number => (inMiddle(9, x, y) ? (inMiddle(27, x, y) ? 0.01 : 100) : 1),
  };
  for (const [where, permeability] of Object.entries(layouts)) {
    const [{ iterations }] = await stagesOf(3, 4, permeability);
    const setting = `r = 3, L = 4, jumps ${where} the largest subdomains`;
    yield {
      table: "Section 7",
      case: setting,
      quantity: "iterations",
      published: 14,
      tolerance: 2,
      atMost: true,
      measured: iterations,
    };
  }
}

export const sousedik2013: Study = {
  name: "sousedik-2013",
  citation: "B. Sousedík, Nested BDDC for a saddle-point problem, Numer. Math. 125, 2013",
  async *rows(full) {
    for (const line of TABLE.slice(0, QUICK_LINES)) yield* tableRows(line);
    yield* jumpRows();
    if (full) for (const line of TABLE.slice(QUICK_LINES)) yield* tableRows(line);
  },
};
