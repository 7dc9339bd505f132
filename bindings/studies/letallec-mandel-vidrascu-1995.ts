// Balancing for plates and shells. The paper's meshes are lost, so ours have about its counts of cells.
import { assembleShell, boxMesh, type Mesh, type Model, type ShellProblem, sliceCells } from "../fem/index.js";
import type { BddOptions, NeumannOptions, SolveResult } from "../index.js";
import { moved, shaken } from "./grids.js";
import { attempt, type Case, conditionOf, Rows, stepsBelow, withElements } from "./interface-runs.js";
import { clampedSquare, pinchedHemisphere, roof } from "./shells.js";
import type { Row, Study } from "./study.js";

const TOLERANCE = 1e-6;
/** The paper's three coarse spaces, by its names. */
const SPACES = {
  coarse: { name: "bdd", weights: "counting", coarse: "modes" },
  "corner-f": { name: "bdd", weights: "counting", coarse: "cornerLoads", local: "pseudoinverse" },
  "corner-d": { name: "bdd", weights: "counting", coarse: "corners" },
} satisfies Record<string, BddOptions>;
type Space = keyof typeof SPACES;
const NAMES = Object.keys(SPACES) as Space[];

/** Steps count from the residual that the coarse start leaves, as in the independent computation of Table 1. */
async function run(problem: Case, method: BddOptions | NeumannOptions): Promise<SolveResult & { steps: number }> {
  const result = await attempt(problem, { method, tolerance: TOLERANCE });
  return { ...result, steps: stepsBelow(result, TOLERANCE) };
}

async function solution(model: Promise<Model>): Promise<Float64Array> {
  return (await attempt(await model, { method: "direct" })).x;
}

/** Not from the paper: an independent computation of the plates, and the accepted figures for the two shells. */
async function* elements(): AsyncGenerator<Row> {
  for (const [cells, ...figures] of [
    [16, 1.27509e-3, 1.25125e-3],
    [32, 1.26779e-3, 1.26193e-3],
    [64, 1.26594e-3, 1.2645e-3],
  ]) {
    for (const [k, element] of (["dkt", "hct"] as const).entries()) {
      const x = await solution(clampedSquare(cells, element));
      yield new Rows("Elements, recomputed", `clamped square, ${element}, ${cells}² cells`).near(
        "deflection",
        figures[k],
        1e-8,
        x[(x.length - 3) / 2],
      );
    }
  }
  yield new Rows("Elements, accepted", "Scordelis-Lo roof, 48² cells").near(
    "deflection",
    0.3024,
    0.006,
    -(await solution(roof(48))).at(-4)!,
  );
  yield new Rows("Elements, accepted", "pinched hemisphere, 48² cells").near(
    "deflection",
    0.094,
    0.0018,
    (await solution(pinchedHemisphere(48)))[0],
  );
}

/** The side in subdomains, H/h, the paper's iterations and conditions for coarse and corner-f, and independent conditions. */
const RECTANGLE = [
  [4, 4, 13, 12, 3.9, 3.6, 7.4, 6.3, 6.9],
  [4, 8, 15, 14, 5.18, 4.57, 13.6, 9.6, 10.4],
  [4, 16, 16, 15, 6.5, 5.6, 19.9, 13.3, 14.5],
  [8, 4, 19, 13, 15.5, 4.1, 13.9, 7.5, 7.9],
  [8, 8, 24, 17, 23, 6.3, 37, 10.8, 11.5],
  [8, 16, 29, 21, 30.9, 9.19, 67.5, 14.6, 15.8],
];

async function* rectangle(): AsyncGenerator<Row> {
  for (const [side, width, ...figures] of RECTANGLE) {
    const model = await clampedSquare(side * width);
    const boxes = sliceCells(model.mesh, [side, side]);
    const problem = withElements(model, { parts: new Int32Array(2 * boxes.length).map((_, t) => boxes[t >> 1]) });
    const rows = new Rows("Table 1", `${side ** 2} subdomains, H/h = ${width}`);
    for (const [k, name] of NAMES.entries()) {
      const { steps } = await run(problem, SPACES[name]);
      yield k === 0
        ? rows.near("iterations, coarse", figures[0], 3, steps)
        : rows.atMost(`iterations, ${name}`, figures[1], 1, steps);
      const reason = "The paper gives neither sides nor mesh. This is an independent dense computation for our square.";
      const row = rows.near(
        `condition, ${name}`,
        figures[k ? 3 : 2],
        figures[4 + k] / 10,
        await conditionOf(problem, SPACES[name]),
      );
      yield { ...row, departure: { expected: figures[4 + k], reason } };
      if (k > 0 || width > 4) continue;
      const oneLevel = await run(problem, { name: "neumann", weights: "counting" });
      yield rows.trend("iterations, coarse over neum", side === 4 ? 13 / 90 : 19 / 305, 0.5, steps / oneLevel.steps);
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

const OVAL = {
  hct: [
    [43, 16],
    [59, 23],
    [75, 33],
  ],
  dkt: [
    [33, 12, 13],
    [49, 17, 18],
    [65, 25, 25],
  ],
};

async function* oval(): AsyncGenerator<Row> {
  for (const element of ["dkt", "hct"] as const) {
    for (const [level, published] of OVAL[element].entries()) {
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
      const problem = bricks(model);
      const { steps } = await run(problem, SPACES.coarse);
      const rows = new Rows("Table 2", `${element}, h/${1 << level}`);
      for (let k = 1; k < published.length; k++)
        yield rows.trend(
          `iterations, ${NAMES[k]} over coarse`,
          published[k] / published[0],
          0.5,
          (await run(problem, SPACES[NAMES[k]])).steps / steps,
        );
    }
  }
}

/** Rows for the spaces that have `published` iterations. Returns the condition for corner-f. */
async function* shellRows(rows: Rows, problem: Case, published: (number | undefined)[]): AsyncGenerator<Row, number> {
  let [plain, smallest, condition] = [NaN, Infinity, NaN];
  for (const [k, figure] of published.entries()) {
    if (figure === undefined) continue;
    const { steps, eigenvalues, conditionEstimate } = await run(problem, SPACES[NAMES[k]]);
    yield rows.atMost(`iterations, ${NAMES[k]}`, figure, figure, steps);
    if (k === 0) plain = steps;
    else if (published[0])
      yield rows.lower(`iterations, ${NAMES[k]} over coarse`, figure / published[0], steps / plain);
    if (k === 1) condition = conditionEstimate!;
    smallest = Math.min(smallest, eigenvalues!.smallest);
  }
  yield rows.atMost("1 / smallest eigenvalue", 1, 1e-6, 1 / smallest);
  return condition;
}

/** The paper's roof seems to have the radius 300, and so is 12 times as large as ours. */
async function* roofs(levels: number[]): AsyncGenerator<Row> {
  for (const level of levels) {
    const problem = bricks(await roof(24 << level, 0.3 / 12));
    yield* shellRows(
      new Rows("Table 3", `h/${1 << level}`),
      problem,
      [
        [41, 24],
        [50, 31],
        [63, 38],
      ][level],
    );
  }
  let before: number[] | undefined;
  for (const [thickness, condition, ...published] of [
    [3, 7.8384, 29, 18, 18],
    [0.3, 27.006, 41, 24],
    [0.03, 564.04, undefined, 64],
    [0.003, 6567.2, undefined, 270],
  ]) {
    const rows = new Rows("Table 4", `t = ${thickness}`);
    const measured = yield* shellRows(rows, bricks(await roof(24, thickness! / 12)), published);
    if (before)
      yield rows.lower("condition at ten times the thickness, over this", before[0] / condition!, before[1] / measured);
    before = [condition!, measured];
  }
}

const HEMISPHERE: [thickness: number, steps: number[][]][] = [
  [
    0.3,
    [
      [55, 26, 18],
      [73, 36, 27],
      [95, 53, 40],
    ],
  ],
  [
    0.03,
    [
      [92, 48, 24],
      [106, 59, 28],
      [128, 73, 37],
    ],
  ],
];

async function* hemispheres(levels: number[]): AsyncGenerator<Row> {
  const onSphere = (x: number, y: number): number[] =>
    [2 * x, 2 * y, 1 - x * x - y * y].map((t) => (5 * t) / (1 + x * x + y * y));
  for (const level of levels) {
    for (const [thickness, steps] of HEMISPHERE) {
      const materials = [{ thickness, young: 1, poissonRatio: 0.3 }];
      const model = await disc(boxMesh(2, 36 << level), onSphere, { physics: "shell", materials, load: [0, 0, -1] });
      yield* shellRows(new Rows("Table 5", `t = ${thickness}, h/${1 << level}`), bricks(model), steps[level]);
    }
  }
}

export const letallecMandelVidrascu1995: Study = {
  name: "letallec-mandel-vidrascu-1995",
  citation:
    "Patrick Le Tallec, Jan Mandel and Marina Vidrascu, A Neumann-Neumann domain decomposition algorithm for solving " +
    "plate and shell problems, 1995",
  async *rows(full: boolean): AsyncGenerator<Row> {
    yield* elements();
    yield* rectangle();
    yield* oval();
    yield* roofs(full ? [0, 1, 2] : [0, 1]);
    yield* hemispheres(full ? [0, 1, 2] : [0]);
  },
};
