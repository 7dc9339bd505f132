// Chapter 4: BiCG on the cut through the coupled model system.
import { type CoupledGrid, coupledSystem, type CutOptions } from "../../fem/index.js";
import { noise } from "../../linear/vectors.js";
import type { Row } from "../study.js";

const METHODS: Record<string, CutOptions["preconditioner"]> = {
  M_D: "dryja",
  M_DC: "coupledDryja",
  M_GM: "golubMayers",
  M_C1: "resonant",
  M_C2: "exact",
  P1: { basis: "nodes" },
  P2: { basis: "nodes", blocks: 2 },
  P3: { basis: "waves" },
  P4: { basis: "waves", blocks: 2 },
  none: "none",
};
const SIZES = [7, 15, 25];
const COUPLINGS = [5, 50, 100, 1000, 10000];

/** For each size, each method but M_C2 at each coupling. A dash is a count above 80, which we do not reproduce. */
const CONSTANT = {
  alike: [
    "5 10 11 13 13|4 7 9 8 4|3 4 5 1 1|3 3 3 2 2||5 10 13 15 12|4 9 6 1 1|1 1 1 1 1|1 1 1 1 1|12 12 13 11 6",
    "5 12 12 30 25|5 8 9 20 6|3 4 5 14 1|3 3 3 3 2||6 10 11 18 4|6 24 8 18 1|1 1 1 1 1|1 1 1 1 1|18 21 21 27 8",
    "6 12 13 28 39|5 8 9 17 8|3 5 5 12 2|5 3 3 3 2||7 10 11 28 54|7 34 12 19 2|1 1 1 1 1|1 1 1 1 1|22 26 28 29 12",
  ],
  opposite: [
    "10 10 10 14 14|10 12 12 6 4|7 7 8 6 4|6 4 4 2 2||4 8 11 13 12|11 - - 1 1|5 8 11 11 8|1 1 1 1 1|13 14 14 10 6",
    "12 12 12 18 24|12 14 9 11 4|6 7 5 8 4|6 4 3 2 2||6 8 11 19 3|- - - 23 1|3 6 8 20 3|1 1 1 1 1|21 21 22 18 8",
    "12 14 14 22 22|12 14 14 14 14|6 6 6 8 8|6 4 4 2 2||8 10 11 19 50|- - - - 1|4 8 9 21 37|1 1 1 1 1|25 26 27 20 12",
  ],
};

const peak = (x: number, y: number): number => Math.exp(20 * (x - 0.5) * y);

/** Each method at each size. */
const VARIABLE: [name: string, a: CoupledGrid["a"], b: CoupledGrid["b"], opposite: boolean, counts: string][] = [
  [
    "ā = 100x², b̄ = 100(1 − x)²",
    (x) => 100 * x ** 2,
    (x) => 100 * (1 - x) ** 2,
    false,
    "9 9 8|9 9 8|7 7 7|8 8 8|7 7 7|8 8 9||8 7 8||14 23 26",
  ],
  [
    "ā = 100x², b̄ = −100(1 − x)²",
    (x) => 100 * x ** 2,
    (x) => -100 * (1 - x) ** 2,
    true,
    "12 14 14|12 14 14|8 8 8|8 8 8|8 8 8|7 9 12||8 7 7||14 21 27",
  ],
  ["ā = b̄ = exp(20(x − ½)y)", peak, peak, false, "5 7 6|5 7 6|5 6 6|5 6 6|5 6 5|5 7 6|4 9 7|4 7 5|4 7 5|12 19 22"],
  [
    "ā = −b̄ = exp(20(x − ½)y)",
    peak,
    (x, y) => -peak(x, y),
    true,
    "12 12 14|12 12 14|8 8 8|8 8 8|6 6 6|6 6 7||5 5 5||14 21 25",
  ],
  [
    "ā = exp(20(x − ½)y), b̄ = −100(½ − x)²",
    peak,
    (x) => -100 * (0.5 - x) ** 2,
    true,
    "12 12 12|12 12 12|6 8 6|8 8 8|6 6 6|6 6 8||6 6 5||14 21 27",
  ],
];

type Allowance = Pick<Row, "tolerance" | "atMost">;

/** What an independent computation bears out. Under opposite signs the other counts are erratic, and have no row. */
function allowance(method: string, published: number, opposite: boolean, coupling?: number): Allowance | undefined {
  const constant = coupling !== undefined;
  if (constant && (method === "P4" || (method === "P3" && !opposite))) return { tolerance: 0 };
  if (!opposite || method === "none")
    return method === "P1" && published === 54 ? undefined : { tolerance: Math.max(3, published / 4) };
  if (constant && coupling > 100) return undefined;
  if (method.startsWith("M")) return { tolerance: 2, atMost: true };
  return constant && method !== "P2" ? { tolerance: 2 } : undefined;
}

async function* caseRows(
  name: string,
  grid: CoupledGrid,
  counts: number[],
  opposite: boolean,
  coupling?: number,
): AsyncGenerator<Row> {
  const system = coupledSystem(grid);
  const rhs = system.matrix.multiply(noise(system.matrix.size));
  for (const [k, [method, preconditioner]] of Object.entries(METHODS).entries()) {
    const allowed = counts[k] > 0 && allowance(method, counts[k], opposite, coupling);
    if (!allowed) continue;
    const { history } = await system.solve(rhs, { preconditioner, tolerance: 1e-5 });
    yield {
      table: `Table 4.${(coupling ? 1 + Number(opposite) : 3) + (method.startsWith("M") ? 0 : 3)}`,
      case: `${name}, n = ${grid.nodes}`,
      quantity: `iterations, ${method}`,
      published: counts[k],
      ...allowed,
      measured: history.findIndex((residual) => residual <= 1e-5 * history[0]),
    };
  }
}

export async function* coupledRows(): AsyncGenerator<Row> {
  const column = (line: string, k: number): number[] => line.split("|").map((cell) => Number(cell.split(" ")[k]));
  for (const [s, nodes] of SIZES.entries()) {
    for (const [k, a] of COUPLINGS.entries()) {
      yield* caseRows(`ā = b̄ = ${a}`, { nodes, a, b: a }, column(CONSTANT.alike[s], k), false, a);
      yield* caseRows(`ā = −b̄ = ${a}`, { nodes, a, b: -a }, column(CONSTANT.opposite[s], k), true, a);
    }
    for (const [name, a, b, opposite, counts] of VARIABLE)
      yield* caseRows(name, { nodes, a, b }, column(counts, s), opposite);
  }
}
