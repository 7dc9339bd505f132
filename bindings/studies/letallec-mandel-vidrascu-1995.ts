// Balancing for plates and shells. The paper's meshes are lost, so ours have about its counts of cells.
import { assembleShell, boxMesh, type Mesh, type Model, type ShellProblem, sliceCells } from "../fem/index.js";
import type { BddOptions, NeumannOptions, SolveResult } from "../index.js";
import { moved, shaken } from "./grids.js";
import { attempt, type Case, conditionOf, stepsBelow, withElements } from "./interface-runs.js";
import { numbersOf, Rows } from "./rows.js";
import { clampedSquare, pinchedHemisphere, pipe, PIPE, roof } from "./shells.js";
import type { Row, Study } from "./study.js";

const TOLERANCE = 1e-6;
/** The paper's preconditioners, by its names. */
const SPACES = {
  neum: { name: "neumann", weights: "counting" },
  coarse: { name: "bdd", weights: "counting", coarse: "modes" },
  "corner-f": { name: "bdd", weights: "counting", coarse: "cornerLoads", local: "pseudoinverse" },
  "corner-d": { name: "bdd", weights: "counting", coarse: "corners" },
} satisfies Record<string, BddOptions | NeumannOptions>;
type Space = keyof typeof SPACES;

const STAND_IN =
  "The paper's meshes and subdomains are only drawn, and most of its material data are not given. Ours are " +
  "stand-ins.";
const ONE_LEVEL =
  "Without a coarse space, the figures depend on how the singular local matrices are treated, which the paper " +
  "does not say.";
const AHEAD = "The paper claims that corners improve on the plain coarse space, and that on none.";

/** Steps count from the residual that the coarse start leaves. */
async function run(problem: Case, space: Space): Promise<SolveResult & { steps: number }> {
  const result = await attempt(problem, { method: SPACES[space], tolerance: TOLERANCE });
  return { ...result, steps: stepsBelow(result, TOLERANCE) };
}

async function solution(model: Promise<Model>): Promise<Float64Array> {
  return (await attempt(await model, { method: "direct" })).x;
}

async function* elements(): AsyncGenerator<Row> {
  const separate =
    "From a separate computation with these elements on the same meshes. The classical value for the plate is " +
    "1.2653·10⁻³.";
  for (const [cells, ...figures] of [
    [16, 1.27509e-3, 1.25125e-3],
    [32, 1.26779e-3, 1.26193e-3],
    [64, 1.26594e-3, 1.2645e-3],
  ]) {
    for (const [k, element] of (["dkt", "hct"] as const).entries()) {
      const x = await solution(clampedSquare(cells, element));
      yield new Rows("Elements", `clamped square, ${element}, ${cells}² cells`)
        .unprinted("deflection", x[(x.length - 3) / 2])
        .equals(figures[k], 1e-8, separate);
    }
  }
  const accepted = "The accepted figure for this standard test of shell elements.";
  yield new Rows("Elements", "Scordelis-Lo roof, 48² cells")
    .unprinted("deflection", -(await solution(roof(48))).at(-4)!)
    .equals(0.3024, 0.006, accepted);
  yield new Rows("Elements", "pinched hemisphere, 48² cells")
    .unprinted("deflection", (await solution(pinchedHemisphere(48)))[0])
    .equals(0.094, 0.0018, accepted);
  const { radius, thickness, young, poissonRatio } = PIPE;
  const [around, along] = [48, 48];
  const swelling = ((1 - poissonRatio ** 2) * radius ** 2) / (young * thickness);
  yield new Rows("Elements", "straight pipe, 48² cells")
    .unprinted("swelling at the middle", (await solution(pipe(around, along, 0)))[(6 * around * along) / 2])
    .equals(swelling, 0.02 * swelling, "A long pipe that cannot stretch swells by (1 − ν²)pR²/(Et).");
}

/**
 * The side in subdomains and H/h. Then the paper's iterations and condition for neum, coarse and corner-f, and the
 * conditions of a separate computation for coarse, corner-f and corner-d.
 */
const RECTANGLE = numbersOf(`
  4  4   90 0.1e10   13 3.9   12 3.6    7.4  6.3  6.9
  4  8   99 0.18e11  15 5.18  14 4.57  13.6  9.6 10.4
  4 16  108 0.33e12  16 6.5   15 5.6   19.9 13.3 14.5
  8  4  305 0.11e10  19 15.5  13 4.1   13.9  7.5  7.9
  8  8  365 0.2e11   24 23    17 6.3   37   10.8 11.5
  8 16  422 0.39e12  29 30.9  21 9.19  67.5 14.6 15.8
`);

async function* rectangle(): AsyncGenerator<Row> {
  const unknown = "The paper gives neither the sides of its rectangle nor its mesh nor its load.";
  const separate = "From a separate dense computation on our square, with counting weights and a random load.";
  for (const [side, width, ...figures] of RECTANGLE) {
    const model = await clampedSquare(side * width);
    const boxes = sliceCells(model.mesh, [side, side]);
    const problem = withElements(model, { parts: new Int32Array(2 * boxes.length).map((_, t) => boxes[t >> 1]) });
    const rows = new Rows("Table 1", `${side ** 2} subdomains, H/h = ${width}`);
    const oneLevel = await run(problem, "neum");
    yield rows.printed("iterations, neum", figures[0], oneLevel.steps).orDiffers(ONE_LEVEL);
    yield rows.printed("condition, neum", figures[1], oneLevel.conditionEstimate ?? NaN).orDiffers(ONE_LEVEL);
    for (const [k, name] of (["coarse", "corner-f", "corner-d"] as const).entries()) {
      const [{ steps }, condition] = [await run(problem, name), await conditionOf(problem, SPACES[name])];
      const quantity = `iterations, ${name}`;
      if (name === "coarse") {
        yield rows.printed(quantity, figures[2], steps).near(3);
        yield rows.unprinted(`${quantity} over neum`, steps / oneLevel.steps).atMost(0.5, AHEAD);
      } else if (name === "corner-f") {
        yield rows.printed(quantity, figures[4], steps).atMost(figures[4] + 1, unknown);
      } else {
        yield rows
          .unprinted(quantity, steps)
          .atMost(figures[4] + 1, "The table has no corner-d, which should do as well as corner-f.");
      }
      if (name !== "corner-d")
        yield rows.printed(`condition, ${name}`, figures[3 + 2 * k], condition).orDiffers(unknown);
      yield rows
        .unprinted(`condition, ${name}, recomputed`, condition)
        .equals(figures[6 + k], figures[6 + k] / 10, separate);
    }
  }
}

/**
 * 24 subdomains of a square of cells cut in two, laid like bricks, so that three meet at each corner as the paper's
 * counts of corners imply. Interfaces that run in steps across the cells take up to three times the iterations.
 */
function bricks(model: Model): Case {
  const cells = Math.sqrt((model.system.elements.starts.length - 1) / 2);
  const parts = new Int32Array(2 * cells ** 2).map((_, t) => {
    const [x, row] = [(((t >> 1) % cells) + 0.5) / cells, Math.floor((4 * (t >> 1)) / cells ** 2)];
    return 6 * row + Math.max(0, Math.min(5, Math.floor(6 * x + (row % 2 ? -0.25 : 0.25))));
  });
  return withElements(model, { parts });
}

/** The unit square bent into a clamped disc, and given a shape from the disc's coordinates. */
function disc(square: Mesh, shape: (x: number, y: number) => number[], problem: ShellProblem): Promise<Model> {
  const mesh = moved(square, (s, t) => {
    const [x, y] = [2 * s - 1, 2 * t - 1];
    const shrink =
      Math.max(Math.abs(x), Math.abs(y)) ** 2 * (Math.max(Math.abs(x), Math.abs(y)) / (Math.hypot(x, y) || 1) - 1) + 1;
    return shape(shrink * x, shrink * y);
  });
  return assembleShell(mesh, { ...problem, fixed: [{ group: "boundary" }] });
}

/** For each preconditioner: the iterations and the condition, and in Tables 4 and 5 the extreme eigenvalues. */
type Line = Partial<Record<Space, number[]>>;

const SPECTRAL = ["condition", "smallest eigenvalue", "largest eigenvalue"];

/** `gain` is the ceiling on the iterations with corners over those without. Returns the condition for corner-f. */
async function* lineRows(rows: Rows, problem: Case, line: Line, gain = 0.999): AsyncGenerator<Row, number> {
  const results: Partial<Record<Space, Awaited<ReturnType<typeof run>>>> = {};
  for (const [name, [count, ...spectral]] of Object.entries(line) as [Space, number[]][]) {
    const { steps, eigenvalues, conditionEstimate } = (results[name] = await run(problem, name));
    const iterations = rows.printed(`iterations, ${name}`, count, steps);
    yield name === "neum" ? iterations.orDiffers(ONE_LEVEL) : iterations.atMost(2 * count, STAND_IN, STAND_IN);
    const ours = [conditionEstimate, eigenvalues?.smallest, eigenvalues?.largest];
    for (const [k, published] of spectral.entries()) {
      const figure = rows.printed(`${SPECTRAL[k]}, ${name}`, published, ours[k] ?? NaN);
      // The smallest eigenvalue is always near 1, so the usual tolerance would say nothing of it.
      yield k === 1 ? figure.near(0.01, STAND_IN) : figure.orDiffers(name === "neum" ? ONE_LEVEL : STAND_IN);
    }
    const rival = name === "coarse" ? "neum" : "coarse";
    if (results[rival])
      yield rows.unprinted(`iterations, ${name} over ${rival}`, steps / results[rival].steps).atMost(gain, AHEAD);
  }
  const lowest = Object.entries(results).map(([name, { eigenvalues }]) =>
    name === "neum" ? Infinity : eigenvalues!.smallest,
  );
  yield rows
    .unprinted("smallest eigenvalue of all", Math.min(...lowest))
    .atLeast(1 - 1e-6, "Balancing keeps it at 1 or above.");
  return results["corner-f"]!.conditionEstimate!;
}

const OVAL: Record<"dkt" | "hct", Line[]> = {
  dkt: [
    { coarse: [33, 62], "corner-f": [12, 3.3], "corner-d": [13, 3.3] },
    { coarse: [49, 239], "corner-f": [17, 7.4], "corner-d": [18, 7.4] },
    { coarse: [65, 898], "corner-f": [25, 25.1], "corner-d": [25, 27] },
  ],
  hct: [
    { coarse: [43, 153], "corner-f": [16, 7.8] },
    { coarse: [59, 588], "corner-f": [23, 22.2] },
    { coarse: [75, 981], "corner-f": [33, 76] },
  ],
};

async function* oval(): AsyncGenerator<Row> {
  for (const element of ["dkt", "hct"] as const) {
    for (const [level, line] of OVAL[element].entries()) {
      const materials = [{ thickness: 0.01, young: 1, poissonRatio: 0.3 }];
      const cells = 24 << level;
      // The paper's mesh is irregular.
      const square = shaken(boxMesh(2, cells), [cells, cells], 1 / cells);
      const model = await disc(square, (x, y) => [1.5 * x, y, 0], {
        physics: "plate",
        element,
        materials,
        pressure: 1,
      });
      yield* lineRows(new Rows("Table 2", `${element}, h/${1 << level}`), bricks(model), line, 0.5);
    }
  }
}

/** The unknowns and the figures of each mesh. */
const ROOF: [number, Line][] = [
  [3750, { neum: [201, 0.36924e8], coarse: [41, 108.75], "corner-f": [24, 26.951] }],
  [14_406, { neum: [216, 0.42081e14], coarse: [50, 274.29], "corner-f": [31, 39.217] }],
  [56_454, { neum: [258, 0.48505e15], coarse: [63, 666.34], "corner-f": [38, 76.593] }],
];

const THINNING_ROOF: [thickness: number, Line][] = [
  [
    3,
    {
      coarse: [29, 28.232, 1.0103, 28.524],
      "corner-f": [18, 7.8384, 1.0117, 7.9302],
      "corner-d": [18, 11.787, 1.0208, 12.032],
    },
  ],
  [0.3, { coarse: [41, 108.75, 1.0102, 109.86], "corner-f": [24, 27.006, 1.0186, 27.507] }],
  [0.03, { "corner-f": [64, 564.04, 1.0176, 573.99] }],
  [0.003, { "corner-f": [270, 6567.2, 1.0075, 6616.2] }],
];

/** The paper's roof seems to have the radius 300, and so is 12 times as large as ours. */
async function* roofs(levels: number): AsyncGenerator<Row> {
  for (const [level, [unknowns, line]] of ROOF.slice(0, levels).entries()) {
    const [problem, rows] = [bricks(await roof(24 << level, 0.3 / 12)), new Rows("Table 3", `h/${1 << level}`)];
    yield rows.printed("unknowns", unknowns, problem.system.size).near(0);
    yield* lineRows(rows, problem, line);
  }
  let before: number | undefined;
  for (const [thickness, line] of THINNING_ROOF) {
    const rows = new Rows("Table 4", `t = ${thickness}`);
    const condition = yield* lineRows(rows, bricks(await roof(24, thickness / 12)), line);
    if (before)
      yield rows
        .unprinted("condition at ten times the thickness, over this", before / condition)
        .belowOne("The paper's condition numbers grow as the roof thins.");
    before = condition;
  }
}

/** For each mesh, from the coarsest. */
const HEMISPHERE: [thickness: number, Line][][] = [
  [
    [
      0.3,
      {
        coarse: [55, 341.45, 1.0141, 346.26],
        "corner-f": [26, 17.906, 1.0146, 18.167],
        "corner-d": [18, 9.1031, 1.0172, 9.2599],
      },
    ],
    [
      0.03,
      {
        coarse: [92, 771.61, 1.0118, 780.75],
        "corner-f": [48, 74.974, 1.0117, 75.847],
        "corner-d": [24, 17.859, 1.0169, 18.162],
      },
    ],
  ],
  [
    [
      0.3,
      {
        coarse: [73, 1232.3, 1.0124, 1247.6],
        "corner-f": [36, 51.23, 1.0119, 51.838],
        "corner-d": [27, 26.077, 1.0144, 26.452],
      },
    ],
    [
      0.03,
      {
        coarse: [106, 1127.7, 1.0123, 1141.6],
        "corner-f": [59, 117.49, 1.0118, 118.88],
        "corner-d": [28, 37.958, 1.0177, 38.631],
      },
    ],
  ],
  [
    [
      0.3,
      {
        coarse: [95, 5165.7, 1.0111, 5223.1],
        "corner-f": [53, 162.11, 1.0102, 163.76],
        "corner-d": [40, 61.306, 1.0153, 62.246],
      },
    ],
    [
      0.03,
      {
        coarse: [128, 2306.8, 1.0112, 2332.6],
        "corner-f": [73, 202.21, 1.0111, 204.46],
        "corner-d": [37, 85.347, 1.0156, 86.683],
      },
    ],
  ],
];

async function* hemispheres(levels: number): AsyncGenerator<Row> {
  const onSphere = (x: number, y: number): number[] =>
    [2 * x, 2 * y, 1 - x * x - y * y].map((t) => (5 * t) / (1 + x * x + y * y));
  for (const [level, lines] of HEMISPHERE.slice(0, levels).entries()) {
    for (const [thickness, line] of lines) {
      const materials = [{ thickness, young: 1, poissonRatio: 0.3 }];
      const model = await disc(boxMesh(2, 36 << level), onSphere, { physics: "shell", materials, load: [0, 0, -1] });
      yield* lineRows(new Rows("Table 5", `t = ${thickness}, h/${1 << level}`), bricks(model), line);
    }
  }
}

/** A half turn in 24 subdomains, four around and six along, laid like bricks. */
async function* curvedPipe(): AsyncGenerator<Row> {
  const [around, along] = [64, 156];
  const parts = new Int32Array(2 * around * along).map((_, t) => {
    const ring = Math.floor((6 * (t >> 1)) / (around * along));
    return 4 * ring + (Math.floor((4 * ((t >> 1) % around)) / around + (ring % 2) / 2) % 4);
  });
  const problem = withElements(await pipe(around, along, Math.PI), { parts });
  const line = { neum: [336, 0.13866e8], coarse: [104, 1093.1], "corner-f": [58, 149.06] };
  yield* lineRows(new Rows("Table 6", `a curved pipe of ${parts.length} elements, for 19707`), problem, line);
}

export const letallecMandelVidrascu1995: Study = {
  name: "letallec-mandel-vidrascu-1995",
  citation:
    "Patrick Le Tallec, Jan Mandel and Marina Vidrascu, A Neumann-Neumann domain decomposition algorithm for solving " +
    "plate and shell problems, 1995",
  choices: [
    "All meshes are stand-ins with about the paper's counts of elements. The rectangle is a square, the roof is " +
      "the Scordelis-Lo roof at radius 300, and the blood vessel is a half turn of pipe with the printed radius, " +
      "thickness and material.",
    "Our 24 subdomains are laid like bricks, with straight sides. Interfaces that run in steps across the cells " +
      "take up to three times the iterations.",
    "Iterations count from the residual that the coarse start leaves. Our flat shell element stands for the " +
      "paper's SHE3.",
    "Table 6 does not say which corner space it uses. We take corner-f.",
  ],
  omitted: [
    'The lines of Table 4 for the curved DKT element, which we do not have, and its entry "failure".',
    "Without --full, the finest mesh of Table 3 and the two finer ones of Table 5.",
  ],
  async *rows(full: boolean): AsyncGenerator<Row> {
    yield* elements();
    yield* rectangle();
    yield* oval();
    yield* roofs(full ? 3 : 2);
    yield* hemispheres(full ? 3 : 1);
    yield* curvedPipe();
  },
};
