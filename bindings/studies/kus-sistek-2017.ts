// BDDC on adaptively refined octrees. Equation and table numbers are the paper's.
import {
  adapt,
  assemble,
  assembleTree,
  boxMesh,
  type Model,
  prescribedMesh,
  type Problem,
  type Refinements,
  treeMesh,
} from "../fem/index.js";
import { type BddcOptions, solve, type SolveResult, type SolverOptions } from "../index.js";
import type { Row, Study } from "./study.js";

type Case = Pick<Model, "system" | "rhs">;

const POISSON: Problem = { physics: "poisson", load: 1, fixed: [{ group: "boundary" }] };
const ELASTICITY: Problem = {
  physics: "elasticity",
  materials: [{ young: 1e10, poissonRatio: 1 / 3 }],
  load: [0, 0, -1e5],
  fixed: [{ group: "boundary" }],
};

/** Eq. (42): u = arctan(s (r − π/3)), with r the distance from a point outside the cube. */
const STEEPNESS = 60;
const radius = (x: number, y: number, z: number): number =>
  Math.sqrt((x - 1.25) ** 2 + (y + 0.25) ** 2 + (z + 0.25) ** 2);
const phase = (r: number): number => STEEPNESS * (r - Math.PI / 3);
const slope = (r: number): number => STEEPNESS / (1 + phase(r) ** 2);

export const LAYER_SOLUTION = {
  value: (x: number, y: number, z: number): number => Math.atan(phase(radius(x, y, z))),
  gradient(x: number, y: number, z: number): number[] {
    const r = radius(x, y, z);
    const rate = slope(r) / r;
    return [rate * (x - 1.25), rate * (y + 0.25), rate * (z + 0.25)];
  },
};

export const LAYER_PROBLEM: Problem = {
  physics: "poisson",
  load(x: number, y: number, z: number): number {
    const r = radius(x, y, z);
    return 2 * slope(r) * (phase(r) * slope(r) - 1 / r);
  },
  fixed: [{ group: "boundary", value: LAYER_SOLUTION.value }],
};

/** Averages on edges and faces. With `groups`, the coarse problem is cut into that many subdomains in turn. */
function bddc(groups?: number, choices: Omit<BddcOptions, "name"> = {}): SolverOptions {
  const level = { name: "bddc", constraints: ["edges", "faces"], weights: "counting", ...choices } as const;
  return { method: { ...level, coarse: groups ? { ...level, subdomains: groups, coarse: "direct" } : "direct" } };
}

/** The paper stops at ‖r‖ < 10⁻⁶ ‖g‖ on the interface, which our solves pass on their way. */
function stepsOf({ history }: SolveResult): number {
  const steps = history.findIndex((residual) => residual < 1e-6 * history[0]);
  return steps < 0 ? NaN : steps;
}

async function iterations({ system, rhs }: Case, options: SolverOptions): Promise<number> {
  return stepsOf(await solve(system, rhs, options));
}

/** POISSON on a grid of any size, where a tree has only powers of two. One matrix serves all cells. */
async function regularCube(cells: number): Promise<Case> {
  const unit = boxMesh(3, 1);
  const cell = await assemble({ ...unit, points: unit.points.map((x) => x / cells) }, POISSON);
  const { points, blocks } = boxMesh(3, cells);
  const [size, count] = [points.length / 3, cells ** 3];
  const held = new Int32Array(size)
    .map((_, node) => node)
    .filter((node) => [0, 1, 2].some((axis) => Number.isInteger(points[3 * node + axis])));
  const elements = {
    starts: new Int32Array(count + 1).map((_, e) => 8 * e),
    unknowns: blocks[0].nodes,
    values: cell.system.elements.values,
    valueStarts: new Float64Array(count),
  };
  const fixed = { unknowns: held, values: new Float64Array(held.length) };
  return { system: { size, elements, fixed, coordinates: points }, rhs: new Float64Array(size).fill(1 / count) };
}

const describe = ({ uniform, sphere, spot }: Refinements): string => `(U, C, S) = (${uniform}, ${sphere}, ${spot})`;

function* prescribedCount(
  table: string,
  refinements: Refinements,
  published: number,
  expected: number,
): Generator<Row> {
  yield {
    table,
    case: describe(refinements),
    quantity: "elements",
    published,
    departure: {
      expected,
      reason:
        "The paper rounds the count, and this one is from a separate implementation. It needs 2:1 balance across " +
        "corners too, where the text names only faces and edges.",
    },
    tolerance: 0,
    measured: prescribedMesh(3, refinements).cellCount,
  };
}

/** H/h, subdomains along a side, subdomains on the second level, and the iterations with two levels and with three. */
const WEAK_SCALING = [
  [16, 4, 8, 9, 9],
  [16, 5, 12, 9, 11],
  [16, 8, 22, 9, 14],
  [32, 4, 8, 11, 11],
  [16, 10, 32, 9, 12],
  [32, 5, 12, 11, 13],
];

async function* weakScaling([ratio, along, groups, twoLevels, threeLevels]: number[]): AsyncGenerator<Row> {
  const cube = await regularCube(ratio * along);
  const subdomains = along ** 3;
  const common = { case: `H/h = ${ratio}, ${subdomains} subdomains`, quantity: "iterations" };
  const run = (upper?: number): Promise<number> => iterations(cube, { ...bddc(upper), subdomains });
  yield {
    ...common,
    table: "Table 1",
    case: `${common.case}, 2 levels`,
    published: twoLevels,
    tolerance: 1,
    measured: await run(),
  };
  // The paper does not say how it groups the subdomains.
  yield {
    ...common,
    table: "Table 2",
    case: `${common.case}, 3 levels`,
    published: threeLevels,
    tolerance: 3,
    measured: await run(groups),
  };
}

/** The unknowns and iterations of the steps that Table 19 lists. */
const ADAPTIVE_RUN = new Map([
  [1, [4913, 9]],
  [2, [8594, 29]],
  [4, [2.5e4, 53]],
  [6, [1.3e5, 60]],
  [8, [7.0e5, 54]],
  [10, [3.0e6, 56]],
]);

/** The paper names no norm or quadrature for its indicator. H¹ with two Gauss points gives its second mesh exactly. */
async function* adaptiveRun(steps: number): AsyncGenerator<Row> {
  for await (const { step, model, result } of adapt(treeMesh(3, 4), LAYER_PROBLEM, {
    steps,
    exact: LAYER_SOLUTION,
    quadrature: 2,
    marking: { name: "histogram", fraction: 0.15, bins: 100 },
    parts: 2048,
    // Parts of a few cells meet mostly in single nodes, which need constraints too.
    solver: bddc(46, { constraints: ["corners", "edges", "faces"] }),
  })) {
    if (!ADAPTIVE_RUN.has(step)) continue;
    const [unknowns, count] = ADAPTIVE_RUN.get(step)!;
    const common = { table: "Table 19", case: `adaptive step ${step}, 2048 parts, 3 levels` };
    yield {
      ...common,
      quantity: "unknowns",
      published: unknowns,
      tolerance: step <= 2 ? 0 : unknowns / 4,
      measured: model.system.size,
    };
    yield {
      ...common,
      quantity: "iterations",
      published: count,
      tolerance: 0.3 * count,
      atMost: true,
      measured: stepsOf(result),
    };
  }
}

/** The paper's meshes have 17 to 20 million unknowns. The most iterations in each table bound those of a small version. */
async function* smallVersions(): AsyncGenerator<Row> {
  const common = { quantity: "iterations (the table's most)", tolerance: 0, atMost: true };
  const coarse = { uniform: 2, sphere: 2, spot: 2 };
  const quartic = await assembleTree(prescribedMesh(3, coarse), POISSON, { degree: 4, parts: 32 });
  yield {
    ...common,
    table: "Table 13",
    case: `degree 4 on the smaller ${describe(coarse)}, 32 parts`,
    published: 52,
    measured: await iterations(quartic, bddc(6, { weights: "stiffness" })),
  };
  const fine = { uniform: 4, sphere: 2, spot: 2 };
  const { system, rhs } = await assembleTree(prescribedMesh(3, fine), ELASTICITY, { parts: 64 });
  // Plain averages of each component, where the default would take the rotations too.
  const nearNullSpace = [0, 1, 2].map((c) => rhs.map((_, i) => Number(i % 3 === c)));
  const options = bddc(8, { weights: "stiffness", constraints: ["corners", "edges", "faces"] });
  yield {
    ...common,
    table: "Table 15",
    case: `elasticity on the smaller ${describe(fine)}, 64 parts`,
    published: 79,
    measured: await iterations({ system: { ...system, nearNullSpace }, rhs }, options),
  };
}

/** Table 17 on 64³ cells for its 256³: ragged parts and hanging nodes at most double the iterations of cubes. */
async function* nonuniformity(): AsyncGenerator<Row> {
  const run = async (extra: number, parts: number): Promise<number> =>
    iterations(
      await assembleTree(prescribedMesh(3, { uniform: 6, sphere: extra, spot: extra }), POISSON, { parts }),
      bddc(8),
    );
  const regular = await run(0, 64);
  for (const [name, extra, parts, published] of [
    ["65 parts", 0, 65, 22 / 16],
    ["64 parts after one C and one S", 1, 64, 30 / 16],
  ] as const) {
    yield {
      table: "Table 17",
      case: `the smaller 64³ cells in ${name}`,
      quantity: "iterations over those of cubes",
      published,
      tolerance: 2 - published,
      atMost: true,
      measured: (await run(extra, parts)) / regular,
    };
  }
}

/** Where adaptive elements of degree 4 pass an H¹ error of 10⁻³, interpolated between two steps on log-log axes. */
async function* quarticConvergence(): AsyncGenerator<Row> {
  // Here the histogram's lowest bin holds more than 88% of the cells, so that rule would split them all.
  const options = { degree: 4, exact: LAYER_SOLUTION, marking: { name: "fraction", fraction: 0.12 } } as const;
  let before = { size: NaN, excess: NaN };
  let measured = NaN;
  for await (const { model, indicators } of adapt(treeMesh(3, 4), LAYER_PROBLEM, { ...options, steps: 4 })) {
    const norm = (await model.error(new Float64Array(model.system.size), LAYER_SOLUTION)).total;
    const [size, excess] = [model.system.size, indicators.total / norm / 1e-3].map(Math.log10);
    if (excess <= 0) {
      measured = size + (excess * (size - before.size)) / (before.excess - excess);
      break;
    }
    before = { size, excess };
  }
  yield {
    table: "Figure 17",
    case: "adaptive, degree 4, relative H¹ error 0.001",
    quantity: "log₁₀ of the unknowns",
    published: 6,
    departure: {
      expected: 6,
      reason:
        "The text does not call its errors relative, but its figures for uniform meshes fit only errors divided by " +
        "the solution's norm, 8.14. An absolute error of 0.001 takes several times more unknowns.",
    },
    tolerance: Math.log10(3),
    measured,
  };
}

export const kusSistek2017: Study = {
  name: "kus-sistek-2017",
  citation:
    "Pavel Kůs and Jakub Šístek, Coupling parallel adaptive mesh refinement with a nonoverlapping domain " +
    "decomposition solver, 2017",
  misses:
    "three levels on 512 subdomains take 10 steps, against 14 ± 3. The paper does not say how it groups the " +
    "subdomains.",
  async *rows(full: boolean): AsyncGenerator<Row> {
    yield* prescribedCount("Table 13", { uniform: 4, sphere: 4, spot: 4 }, 336_000, 336_148);
    yield* adaptiveRun(full ? 10 : 4);
    yield* prescribedCount("Table 15", { uniform: 7, sphere: 3, spot: 3 }, 7_300_000, 7_285_272);
    yield* smallVersions();
    for (const line of WEAK_SCALING.slice(0, 2)) yield* weakScaling(line);
    if (!full) return;
    yield* nonuniformity();
    yield* quarticConvergence();
    for (const line of WEAK_SCALING.slice(2)) yield* weakScaling(line);
  },
};
