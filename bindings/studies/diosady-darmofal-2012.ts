// BDDC for five discontinuous Galerkin methods on the unit square. Table numbers are the paper's.
import type { DgMethod, DgModel } from "../fem/index.js";
import { solve } from "../index.js";
import { dgSquare } from "./flow-models.js";
import { Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

/** Tables 7.1 to 7.5. A line is for H/h = 2, 4, 8 or 16, a group for p = 1, 3 or 5, and a figure for 1/H = 2 to 32. */
const ITERATIONS: Record<DgMethod, string[]> = {
  ip: [
    "4 16 24 29 29 | 8 17 25 30 30 | 8 20 25 31 31",
    "13 20 30 31 31 | 13 21 29 31 31 | 12 21 30 33 31",
    "15 21 32 34 34 | 13 22 31 33 32 | 11 23 32 35 33",
    "15 24 34 35 35 | 12 23 33 34 33 | 11 26 34 36 35",
  ],
  br2: [
    "4 19 28 33 33 | 8 21 29 34 33 | 9 23 30 35 34",
    "14 24 34 36 36 | 16 25 33 35 35 | 16 26 34 36 36",
    "18 26 36 38 38 | 16 27 34 36 36 | 15 28 35 36 36",
    "18 28 37 40 40 | 15 28 36 37 37 | 14 29 37 38 38",
  ],
  brezzi: [
    "4 16 23 25 24 | 7 17 25 26 26 | 8 18 26 27 27",
    "13 19 27 28 28 | 14 20 28 29 28 | 14 22 28 29 29",
    "15 20 28 30 29 | 15 22 29 31 30 | 15 23 30 32 32",
    "16 22 30 32 32 | 14 24 31 33 33 | 14 25 33 34 33",
  ],
  ldg: [
    "12 18 20 20 20 | 11 20 22 22 22 | 12 21 24 24 23",
    "13 20 23 23 23 | 12 22 25 25 25 | 12 23 27 28 27",
    "14 23 26 26 26 | 12 24 28 28 27 | 11 25 29 30 30",
    "14 25 28 29 28 | 12 25 29 30 30 | 11 26 31 32 31",
  ],
  cdg: [
    "12 19 20 20 19 | 11 20 22 22 22 | 11 22 25 24 24",
    "12 20 23 23 22 | 12 21 24 25 24 | 12 24 27 27 26",
    "13 23 25 25 25 | 12 23 27 27 27 | 12 24 29 29 29",
    "13 24 28 28 27 | 12 25 28 29 29 | 11 26 31 31 31",
  ],
};

/** Table 7.6. A line is for p = 0 to 5, and a group for equal weights or those by coefficient. */
const JUMPS = [
  "17 69 118 138 147 | 4 6 13 15 16",
  "51 119 179 215 232 | 4 7 14 18 19",
  "52 129 192 241 252 | 4 7 13 17 18",
  "55 133 207 267 316 | 4 7 15 18 19",
  "58 144 226 285 304 | 4 7 14 19 20",
  "59 153 242 306 361 | 4 7 14 19 20",
];

/** Larger cases add minutes, and nothing new: the counts have levelled off by then. */
const MOST_UNKNOWNS = { quick: 6500, full: 700_000 };

interface Case {
  unknowns: number;
  row(iterations: number): Row;
  weights: "counting" | "coefficient";
  build(): Promise<DgModel>;
}

/** That of the interior penalty grows like a trace. */
function penaltyOf(method: DgMethod, degree: number): number {
  return method === "ip" ? 4 * (degree + 1) * (degree + 2) : method === "br2" ? 3 : 1;
}

/** Calls `make` with each figure of a table, its line and group, and its subdomains along a side. */
function casesOf(
  lines: string[],
  make: (published: number, line: number, group: number, side: number) => Case,
): Case[] {
  return lines.flatMap((text, line) =>
    text
      .split(" | ")
      .flatMap((figures, group) => figures.split(" ").map((figure, k) => make(Number(figure), line, group, 2 << k))),
  );
}

function uniformCases(method: DgMethod, table: number): Case[] {
  return casesOf(ITERATIONS[method], (published, line, group, side) => {
    const [width, degree] = [2 << line, 2 * group + 1];
    const setting = `${method}, p = ${degree}, H/h = ${width}, 1/H = ${side}`;
    return {
      unknowns: (degree + 1) * (degree + 2) * (side * width) ** 2,
      row: (measured) =>
        new Rows(`Table 7.${table + 1}`, setting)
          .printed("iterations", published, measured)
          .near(Math.max(3, 0.15 * published)),
      weights: "coefficient",
      build: () => dgSquare(side * width, { method, degree, penalty: penaltyOf(method, degree) }, width),
    };
  });
}

const EQUAL_WEIGHTS =
  "With equal weights the condition number is of the order of the jump, and the paper gives neither its penalty " +
  "nor H/h. The counts with weights by coefficient agree.";

function jumpCases(): Case[] {
  return casesOf(JUMPS, (published, degree, group, side) => {
    const weights = group ? "coefficient" : "counting";
    const conductivity = (x: number, y: number): number => 1000 ** ((Math.floor(side * x) + Math.floor(side * y)) % 2);
    const setting = `cdg, p = ${degree}, 1/H = ${side}, ${weights} weights`;
    return {
      unknowns: (degree + 1) * (degree + 2) * (side * 8) ** 2,
      row(measured) {
        const figure = new Rows("Table 7.6", setting).printed("iterations", published, measured);
        return group ? figure.near(2) : figure.near(0.15 * published, EQUAL_WEIGHTS);
      },
      weights,
      build: () => dgSquare(side * 8, { method: "cdg", degree, penalty: 1 }, 8, { conductivity, load: 1 }),
    };
  });
}

/** The steps in which the residual on the interface falls by 10¹⁰. */
async function iterations({ build, weights }: Case): Promise<number> {
  const { system, rhs } = await build();
  const method = { name: "bddc", weights, adaptive: false, precision: "double", coarse: "direct" } as const;
  const { history } = await solve(system, rhs, { method, tolerance: 1e-12 });
  const steps = history.findIndex((residual) => residual <= 1e-10 * history[0]);
  return steps < 0 ? NaN : steps;
}

export const diosadyDarmofal2012: Study = {
  name: "diosady-darmofal-2012",
  citation:
    "L. T. Diosady and D. L. Darmofal, A unified analysis of balancing domain decomposition by constraints for " +
    "discontinuous Galerkin discretizations, SIAM J. Numer. Anal. 50, 2012",
  choices: [
    "The paper does not give the penalty η. We take the usual values: 4(p + 1)(p + 2) for the interior penalty, 3 " +
      "for BR2, and 1 for the rest.",
    "Table 7.6 does not give H/h. We take 8, which fits its figures where 4 does not.",
    "The diagonals of the squares are parallel, but for two corners of each subdomain, where the paper's mesh " +
      "condition needs the other one.",
  ],
  omitted: ["Cases of more than 6,500 unknowns, or with --full of more than 700,000."],
  async *rows(full) {
    const cases = [...(Object.keys(ITERATIONS) as DgMethod[]).flatMap(uniformCases), ...jumpCases()];
    for (const one of cases.sort((a, b) => a.unknowns - b.unknowns))
      if (one.unknowns <= MOST_UNKNOWNS[full ? "full" : "quick"]) yield one.row(await iterations(one));
  },
};
