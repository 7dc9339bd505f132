// Chapters 2 and 5: Fourier and probed variants of the vertex space method, on five-point problems in the unit square.
import { type DifferenceGrid, differenceSystem } from "../../fem/index.js";
import type { InterfaceOptions, SolveResult } from "../../index.js";
import { noise } from "../../linear/vectors.js";
import { decompose } from "../../methods/index.js";
import { checkerboard, energyErrors, type Pair, run } from "../convergence.js";
import { type Figure, Rows } from "../rows.js";
import type { Row } from "../study.js";
import { entriesOf, type TableEntry } from "./interface-tables.js";

type Settings = Omit<Extract<InterfaceOptions, { name: "bps" | "vertexSpace" }>, "name">;
type Grid = Omit<DifferenceGrid, "dimension">;

const COEFFICIENTS: Record<string, Grid["coefficient"]> = {
  constant: undefined,
  quadratic: (x, y) => 1 + 10 * (x * x + y * y),
  exponential: (x, y) => Math.exp(10 * x * y),
  checkerboard: checkerboard([
    [300, 1e-4, 31400, 5],
    [0.05, 6, 0.07, 2700],
    [1e6, 0.1, 200, 9],
    [1, 6000, 4, 140000],
  ]),
};

const REDUCTION = 1e-5;
const [CONDITION, ITERATIONS] = ["condition estimate", "iterations"];

/** κ is estimated from the steps that were counted. */
interface Figures {
  condition: number;
  iterations: number;
}

type Measure = (settings: Settings) => Promise<Figures>;

/**
 * The rule of Chapter 2. Ten steps can miss an outlying eigenvalue if the random solution has little of its vector, so
 * the figures are the medians of three solutions.
 */
async function byResidual(pair: Pair): Promise<Figures> {
  const samples = noise(3 * pair.size);
  const results: SolveResult[] = [];
  for (let k = 0; k < 3; k++)
    results.push(await run(pair, REDUCTION, 1000, samples.subarray(k * pair.size, (k + 1) * pair.size)));
  const median = (figure: (result: SolveResult) => number): number => results.map(figure).sort((a, b) => a - b)[1];
  return {
    condition: median((result) => result.conditionEstimate!),
    iterations: median((result) => result.iterations),
  };
}

/** The rule of Chapter 5. */
async function byEnergy(pair: Pair): Promise<Figures> {
  const iterations = (await energyErrors(pair, REDUCTION)).length - 1;
  return { condition: (await run(pair, 1e-14, iterations)).conditionEstimate!, iterations };
}

async function* onGrid(
  grid: Grid,
  stopped: (pair: Pair) => Promise<Figures>,
  rows: (measure: Measure) => AsyncIterable<Row>,
): AsyncGenerator<Row> {
  const parts = await decompose(differenceSystem({ ...grid, dimension: 2 }));
  try {
    yield* rows(async (settings) => {
      const preconditioner = await parts.preconditioner({ name: "vertexSpace", ...settings });
      const pair: Pair = { size: parts.unknowns.length, operator: parts.schur, preconditioner };
      return stopped(pair);
    });
  } finally {
    parts.dispose();
  }
}

/** The entries of a table, one grid at a time. Without `full`, only its coarsest mesh. */
function* gridsOf(table: string, full: boolean): Generator<{ grid: Grid; name: string; entries: TableEntry[] }> {
  const all = entriesOf(table);
  for (const line of new Set(all.map((entry) => entry.line))) {
    const [cells, parts] = line.split(",").map(Number);
    if (!full && cells > parseInt(all[0].line)) return;
    yield {
      grid: { cells, parts },
      name: `h = 1/${cells}, H = 1/${parts}`,
      entries: all.filter((entry) => entry.line === line),
    };
  }
}

const variantOf = (column: string): Settings => ({ variant: column as Settings["variant"] });

const SWINGING =
  "With jumps, the estimates for vertex spaces swing with the random solution. For FVS at h = 1/64, H = 1/4, a " +
  "separate computation gave from 6.4 to 17.7, where the exact condition number is 17.9.";
const UNSAMPLED = "The thesis does not say where nsFVS samples the coefficient.";

async function* dirichletTable(table: string, coefficient: string, full: boolean): AsyncGenerator<Row> {
  for (const { grid, name, entries } of gridsOf(table, full)) {
    yield* onGrid({ ...grid, coefficient: COEFFICIENTS[coefficient] }, byResidual, async function* (measure) {
      for (const { column, figures } of entries) {
        const rows = new Rows(`Table ${table}`, `${name}, ${column}`);
        const ours = await measure(variantOf(column));
        const condition = rows.printed(CONDITION, figures[0], ours.condition);
        const iterations = rows.printed(ITERATIONS, figures[1], ours.iterations);
        if (column === "nsFVS") {
          yield* [condition.orDiffers(UNSAMPLED), iterations.orDiffers(UNSAMPLED)];
          if (grid.parts! <= 4)
            yield rows
              .unprinted(
                `${CONDITION} of FVS over this`,
                (await measure({ variant: "FVS" })).condition / ours.condition,
              )
              .belowOne("On large subdomains, the thesis has the diagonal scaling ahead of the scalar one.");
        } else if (coefficient === "checkerboard" && column.endsWith("VS")) {
          yield* [condition.orDiffers(SWINGING), iterations.near(3)];
        } else {
          yield* [condition.near((column === "PVS" || column === "EVS" ? 0.15 : 0.1) * figures[0]), iterations.near(2)];
        }
      }
    });
  }
}

/** Parallel edges that share their probes cancel each other's diagonal here, so with more than four subdomains none do. */
async function* anisotropy(): AsyncGenerator<Row> {
  const known = "The thesis's own probing fails under strong anisotropy, so we do not know how it probed here.";
  for (const { line, column, figures } of entriesOf("2.4")) {
    const [parts, variant] = [parseInt(column), column.split(",")[1]];
    const probed = variant === "PVS";
    yield* onGrid({ cells: 64, parts, coefficient: () => [1, Number(line)] }, byResidual, async function* (measure) {
      const ours = await measure({ ...variantOf(variant), probes: parts > 2 ? "separate" : "six" });
      const rows = new Rows("Table 2.4", `ε = ${line}, H = 1/${parts}, ${variant}`);
      yield rows.printed(CONDITION, figures[0], ours.condition).near((probed ? 0.2 : 0.15) * figures[0]);
      const iterations = rows.printed(ITERATIONS, figures[1], ours.iterations);
      yield probed ? iterations.orDiffers(known) : iterations.near(0.15 * figures[1]);
    });
  }
}

async function* overlaps(): AsyncGenerator<Row> {
  const jumpy = "The estimate jumps between 3.2 and 4.7, as the iterations do or do not find an outlying eigenvalue.";
  for (const [table, variant, coefficient] of [
    ["2.8", "FVS", "constant"],
    ["2.9", "FVS", "exponential"],
    ["2.10", "PVS", "constant"],
    ["2.11", "PVS", "exponential"],
  ] as const) {
    const grid = { cells: 128, parts: 2, coefficient: COEFFICIENTS[coefficient] };
    yield* onGrid(grid, byResidual, async function* (measure) {
      for (const { line, figures } of entriesOf("2.8 to 2.11").filter(({ column }) => column === table)) {
        const overlap = Number(line);
        const ours = await measure({ variant, overlap });
        const rows = new Rows(`Table ${table}`, `${variant}, overlap ${overlap}`);
        const condition = rows.printed(CONDITION, figures[0], ours.condition);
        yield table === "2.10" && overlap >= 4
          ? condition.atMost(5.3, jumpy)
          : condition.near(0.12 * figures[0], table === "2.10" ? jumpy : undefined);
        yield rows.printed(ITERATIONS, figures[1], ours.iterations).near(2);
      }
    });
  }
}

export async function* dirichletRows(full: boolean): AsyncGenerator<Row> {
  for (const [table, coefficient] of [
    ["2.1", "constant"],
    ["2.2", "quadratic"],
    ["2.3", "exponential"],
    ["2.5", "checkerboard"],
    ["2.6", "constant"],
    ["2.7", "exponential"],
  ])
    yield* dirichletTable(table, coefficient, full);
  yield* anisotropy();
  yield* overlaps();
}

const UNSPECIFIED =
  "The thesis gives neither the Fourier symbol nor the scaling nor the blocks on the outer boundary. Those of " +
  "Chapter 2 save up to four iterations, and lower the condition estimate.";
const OPEN =
  "The thesis leaves the scaling and the outer boundary of its Neumann experiments open, and no reading of the " +
  "coarse matrix that we tried fits all its figures. For PBPS in Table 5.3 at h = 1/64, H = 1/2, a separate " +
  "computation takes at least 27 iterations, with any of 33 coarse matrices or 12 random solutions.";

const unspecifiedSteps = (figure: Figure, published: number): Row =>
  figure.between(published - 4, published + 1, UNSPECIFIED, OPEN);

async function* neumannTable(table: string, coefficient: string, full: boolean): AsyncGenerator<Row> {
  for (const { grid, name, entries } of gridsOf(table, full)) {
    yield* onGrid(
      { ...grid, coefficient: COEFFICIENTS[coefficient], boundary: "neumann" },
      byEnergy,
      async function* (measure) {
        for (const { column, figures } of entries) {
          const ours = await measure({ ...variantOf(column), probes: "four" });
          const rows = new Rows(`Table ${table}`, `${name}, ${column}`);
          const condition = rows.printed(CONDITION, figures[0], ours.condition);
          const iterations = rows.printed(ITERATIONS, figures[1], ours.iterations);
          if (column === "PBPS") yield* [condition.near(0.1 * figures[0], OPEN), iterations.near(2, OPEN)];
          else yield* [condition.atMost(1.1 * figures[0], UNSPECIFIED, OPEN), unspecifiedSteps(iterations, figures[1])];
        }
      },
    );
  }
}

const PROBES = "The thesis does not say how it forms the vertex blocks from four probes.";

/** Tables 5.5 and 5.6, which compare two methods for each coefficient. */
async function* pairTable(
  table: string,
  boundary: Grid["boundary"],
  methods: Record<string, Settings>,
  full: boolean,
): AsyncGenerator<Row> {
  for (const { grid, name, entries } of gridsOf(table, full)) {
    for (const { column, figures } of entries) {
      yield* onGrid({ ...grid, coefficient: COEFFICIENTS[column], boundary }, byEnergy, async function* (measure) {
        for (const [k, [method, settings]] of Object.entries(methods).entries()) {
          const rows = new Rows(`Table ${table}`, `${name}, ${column}, ${method}`);
          const figure = rows.printed(ITERATIONS, figures[k], (await measure(settings)).iterations);
          yield boundary === "neumann" ? unspecifiedSteps(figure, figures[k]) : figure.near(2, PROBES);
        }
      });
    }
  }
}

export async function* neumannRows(full: boolean): AsyncGenerator<Row> {
  for (const [k, coefficient] of Object.keys(COEFFICIENTS).entries())
    yield* neumannTable(`5.${k + 1}`, coefficient, full);
  const probed = { variant: "PVS", probes: "four" } as const;
  yield* pairTable("5.5", "neumann", { FVS: { variant: "FVS", overlap: 0 }, PVS: { ...probed, overlap: 0 } }, full);
  yield* pairTable("5.6", "dirichlet", { "six probes": { variant: "PVS" }, "four probes": probed }, full);
}
