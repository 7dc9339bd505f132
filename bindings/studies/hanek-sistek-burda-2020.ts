// Multilevel BDDC for the lid-driven cavity and for hydrostatic bearings. Table numbers are the paper's.
import { type FlowModel, type FlowResult, solveFlow } from "../fem/index.js";
import type { BddcOptions } from "../index.js";
import { sequence } from "../linear/lists.js";
import { bearing, cellPressure, lubricationPressure } from "./bearing.js";
import { boxParts, cavity } from "./flow-models.js";
import { resultOf, stepsBelow } from "./interface-runs.js";
import { numbersOf, Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

type Weights = BddcOptions["weights"];

interface Case {
  /** Subdomains along a side, and cells along a side of each. */
  side: number;
  width: number;
  reynolds: number;
  levels: number;
  weights?: Weights;
}

/** The Picard steps, and the least, most and mean BiCGStab iterations in them. */
type Counts = [steps: number, least: number, most: number, mean: number];
const LINEAR = ["least iterations", "most iterations", "mean iterations"];

function describe({ side, width, reynolds, levels, weights }: Case): string {
  return `${side ** 3} subdomains, H/h = ${width}, Re = ${reynolds}, ${levels} levels${weights ? `, ${weights}` : ""}`;
}

/** The paper stops BiCGStab at ‖r‖ ≤ 10⁻⁶ ‖g‖ on the interface, which our solves pass on their way. */
async function picard(
  model: FlowModel,
  method: Omit<BddcOptions, "name">,
  subdomains?: number,
): Promise<{ counts: Counts; x: Float64Array }> {
  const { steps, x } = (await solveFlow(model, {
    solver: { method: { name: "bddc", krylov: { name: "bicgstab", halfSteps: true }, ...method }, subdomains },
    tolerance: 1e-15,
    absoluteTolerance: 1e-5,
    warmStart: false,
    // The paper too stops after 100 steps, and reports their iterations.
  }).catch(resultOf)) as Partial<FlowResult> & { x: Float64Array };
  if (!steps) return { counts: [NaN, NaN, NaN, NaN], x };
  const counts = steps.map(({ linear }) => stepsBelow(linear, 1e-6) / 2);
  const mean = counts.reduce((sum, count) => sum + count) / counts.length;
  return { counts: [steps.length, Math.min(...counts), Math.max(...counts), mean], x };
}

/** With four levels, the paper joins the cubes into rows and the rows into slabs. */
function upperLevels({ side, levels, weights = "counting" }: Case): BddcOptions["coarse"] {
  const joined = (count: number): number[] => Array.from(sequence(count), (k) => Math.floor(k / side));
  const level = { name: "bddc", weights, coarse: "direct" } as const;
  if (levels === 4) return { ...level, parts: joined(side ** 3), coarse: { ...level, parts: joined(side ** 2) } };
  return levels === 3 ? { ...level, subdomains: side } : "direct";
}

async function measure(setting: Case): Promise<Counts> {
  const { side, width, reynolds, weights = "counting" } = setting;
  const model = await cavity(3, side * width, reynolds, true);
  const parts = boxParts(3, side * width, width);
  const linearize: FlowModel["linearize"] = async (x) => {
    const system = await model.linearize(x);
    return { ...system, elements: { ...system.elements, parts } };
  };
  return (await picard({ ...model, linearize }, { weights, coarse: upperLevels(setting) })).counts;
}

const SMALLER =
  "Our subdomains are smaller or fewer than the paper's, and should need no more iterations. The ceiling is " +
  "1.25 times its count, and 1.5 times with more than two levels.";
const UNSTATED =
  "The paper does not state the speed on the rim of its lid, its start vectors, or how it groups subdomains for " +
  "a third level.";

/** The rows of one printed line. Only a run of the printed size can match it. */
function* lineRows(
  table: number,
  setting: Case,
  [steps, ...linear]: number[],
  ours: Counts,
  asPrinted: boolean,
  known?: string,
): Generator<Row> {
  const rows = new Rows(`Table ${table}`, describe(setting));
  const slack = setting.reynolds === 1 ? 1 : 3;
  const figure = rows.printed("Picard steps", steps, ours[0]);
  yield asPrinted
    ? figure.near(slack)
    : figure.between(
        steps - slack,
        steps + slack,
        "Our mesh is coarser, and the paper's test of the Picard steps tightens with the mesh.",
        known,
      );
  for (const [k, published] of linear.entries()) {
    const iterations = rows.printed(LINEAR[k], published, ours[k + 1]);
    if (asPrinted) yield iterations.near(published / 4, UNSTATED);
    else yield iterations.atMost(published * (setting.levels > 2 ? 1.5 : 1.25), SMALLER, known ?? UNSTATED);
  }
}

/** The table, the subdomains along a side, Re and the levels; the printed H/h, ours by default and in full; the counts. */
const CAVITIES = numbersOf(`
  1 2   1 2   8 2 8   4  8.5  9    8.9
  2 2   1 3   8 2 8   4 10   10   10
  5 2   1 3  12 3 6   4 14   14   14
  6 2   1 4  12 3 6   5 13.5 13.5 13.5
  1 3   1 2   8 2 8   4 10.5 11.5 11.3
  2 3   1 3   8 2 8   4 12.5 12.5 12.5
  5 3   1 3  12 2 4   4 16.5 16.5 16.5
  6 3   1 4  12 2 4   4 16.5 17.5 16.8
  5 4   1 3  12 2 4   4 16   16   16
  6 4   1 4  12 2 4   4 22.5 23.5 23.3
  3 2 100 2   8 4 8  18  9.5 14   13.8
  4 2 100 3   8 4 8  18 10.5 16   14.7
`);
const LARGE_CAVITIES = numbersOf(`
  3 3 100 2   8 - 8  19 10.5 17.5 15.1
  4 3 100 3   8 - 8  19 12.5 18.5 16.4
`);

async function* cavityRows(lines: number[][], full: boolean): AsyncGenerator<Row> {
  for (const [table, side, reynolds, levels, printedWidth, quickWidth, fullWidth, ...counts] of lines) {
    const setting = { side, width: full ? fullWidth : quickWidth, reynolds, levels };
    yield* lineRows(table, setting, counts, await measure(setting), setting.width === printedWidth);
  }
}

/** Figure 10 is only a plot. Its claim is that the iterations grow like 1 + log(H/h). */
async function* widthSweep(side: number, widths: number[]): AsyncGenerator<Row> {
  for (const levels of [2, 3]) {
    const means: number[] = [];
    for (const width of widths) {
      const setting = { side, width, reynolds: 1, levels };
      const [, , , mean] = await measure(setting);
      if (means.push(mean) === 1) continue;
      const growth = (1 + Math.log(width)) / (1 + Math.log(widths[0]));
      yield new Rows("Figure 10", describe(setting))
        .unprinted(LINEAR[2], mean)
        .atMost(
          means[0] * growth,
          `The paper claims growth like 1 + log(H/h). The ceiling scales our count at H/h = ${widths[0]} by that law.`,
        );
    }
  }
}

/** Tables 7 and 8 have 125 subdomains with H/h = 8. The paper's "ul" is our `unitResponse`. */
const WEIGHTS: [table: number, reynolds: number, Partial<Record<NonNullable<Weights>, Counts>>][] = [
  [
    7,
    100,
    {
      counting: [23, 13, 19, 17],
      stiffness: [23, 13, 18, 15.1],
      unitResponse: [23, 12.5, 14.5, 13.5],
      upwind: [23, 13, 14.5, 14.3],
    },
  ],
  [
    8,
    200,
    {
      counting: [100, 12, 84.5, 68.8],
      stiffness: [33, 12, 77.5, 69.5],
      unitResponse: [100, 12, 81, 54.4],
      upwind: [48, 22, 80.5, 28.2],
    },
  ],
];

const COARSER =
  "The paper has 125 subdomains with H/h = 8, which would take about 17 GB. On our far coarser mesh the flow " +
  "and the effect of the weights differ. Its 100 Picard steps are a stagnation.";
const DEGENERATE =
  'As printed, the weight "ul" is 0/0, since the face\'s constraints bear the whole load. We release them and ' +
  "take absolute values, which may not be what the paper did.";
const UPWIND =
  "The paper's upwind weights save 59% of the iterations at Re = 200, with 28.2 against 68.8. Our saving " +
  "depends on the mesh. On the paper's 125 subdomains at half its width, which --full runs, it is only 2%. We " +
  "do not know whether the coarser mesh is the whole cause.";

async function* weightRows(side: number, width: number): AsyncGenerator<Row> {
  for (const [table, reynolds, lines] of WEIGHTS) {
    const size = { side, width, reynolds, levels: 2 };
    const means: Partial<Record<string, number>> = {};
    for (const [weights, printed] of Object.entries(lines) as [NonNullable<Weights>, Counts][]) {
      const [setting, ours] = [{ ...size, weights }, await measure({ ...size, weights })];
      means[weights] = ours[3];
      yield* lineRows(table, setting, printed, ours, false, weights === "unitResponse" ? DEGENERATE : COARSER);
    }
    const ownRule = { ...size, weights: "unitLoad" } as const;
    yield new Rows(`Table ${table}`, describe(ownRule))
      .unprinted(LINEAR[2], (await measure(ownRule))[3])
      .atMost(
        1.25 * lines.unitResponse![3],
        `The weight "unitLoad" is our own: the inverse of a face's mean response. Its ceiling is that of "ul".`,
      );
    if (reynolds < 200) continue;
    // Only the pair of counts is printed, so ours for upwind is scaled to the paper's for equal weights.
    const [equal, upwind] = [lines.counting![3], lines.upwind![3]];
    yield new Rows(`Table ${table}`, describe(size))
      .printed(
        `mean iterations with upwind weights, for ${equal} with equal ones`,
        upwind,
        (equal * means.upwind!) / means.counting!,
      )
      .orDiffers(UPWIND);
  }
}

/** Of oil, in kg/m³. The paper gives none. */
const DENSITY = 900;

async function* bearings(): AsyncGenerator<Row> {
  const standIn =
    "The paper gives no geometry. Its bearings have 609 thousand and 13 million unknowns in 32 and 1200 " +
    "subdomains, and ours is far smaller.";
  for (const [name, gap, dynamic, sliding, steps, mean] of [
    ["§6.2.1", 1e-3, 0.809, 1, 12, 511],
    ["§6.2.2", 2e-4, 0.5, 0, 3, 754],
  ] as const) {
    const setting = { gap, viscosity: dynamic / DENSITY, sliding };
    const model = await bearing(setting);
    const { counts, x } = await picard(model, { weights: "counting", coarse: "direct" }, 32);
    const rows = new Rows(name, `a gap of ${1e6 * gap} μm, ${model.system.size} unknowns, 32 subdomains`);
    yield rows.printed("Picard steps", steps, counts[0]).orDiffers(standIn);
    yield rows.printed(LINEAR[2], mean, counts[3]).atMost(mean, standIn);
    const theory = lubricationPressure(setting);
    yield rows
      .unprinted("pressure in the cell", await cellPressure(model, x))
      .equals(
        theory,
        0.1 * theory,
        "By lubrication theory, which neglects inertia and the loss at the entrance to the gap.",
      );
  }
}

export const hanekSistekBurda2020: Study = {
  name: "hanek-sistek-burda-2020",
  citation:
    "M. Hanek, J. Šístek and P. Burda, Multilevel BDDC for incompressible Navier-Stokes equations, SIAM J. Sci. Comput. 42, 2020",
  choices: [
    "The paper gives the whole top wall its speed. We take that to include the rim, which fits its Picard steps. " +
      "Tables 1 to 6 name no weights, and we take equal ones.",
    "All default runs are smaller than print, and each row names its size. With --full, Tables 1 to 4 have the " +
      "printed H/h = 8; Tables 5 and 6 have 4 or 6 for 12; Tables 7 and 8 have 4 for 8; and Figure 10 reaches 6 for " +
      "24.",
    "Our own partitioner groups the subdomains for three levels. For four, they are joined into rows and slabs, " +
      "as in the paper.",
    "The bearing is a stand-in: a ring-shaped cell with a gap of 20 mm in length around it, the parameters of " +
      "Table 9, and a density of 900 kg/m³.",
  ],
  omitted: [
    "Lines of Tables 1 to 4 with more than 27 subdomains, and without --full those of Tables 3 and 4 with 27. " +
      "Lines of Tables 5 and 6 with more than 64.",
  ],
  async *rows(full) {
    yield* cavityRows(CAVITIES, false);
    yield* widthSweep(2, [2, 3, 4]);
    yield* bearings();
    yield* weightRows(2, 3);
    if (!full) return;
    yield* widthSweep(4, [2, 3, 4, 5, 6]);
    yield* cavityRows([...CAVITIES, ...LARGE_CAVITIES], true);
    yield* weightRows(5, 4);
  },
};
