// BDDC on adaptively refined octrees. Equation and table numbers are the paper's.
import {
  adapt,
  assemble,
  assembleTree,
  boxMesh,
  prescribedMesh,
  type Problem,
  type Refinements,
  sliceCells,
  treeMesh,
} from "../fem/index.js";
import { type BddcOptions, solve, type SolveResult, type SolverOptions } from "../index.js";
import { type Case, interfaceSizes, stepsBelow, withElements } from "./interface-runs.js";
import { numbersOf, Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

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
const stepsOf = (result: SolveResult): number => stepsBelow(result, 1e-6);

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

/** Half a unit in the last of so many digits. */
const rounding = (published: number, digits = 2): number => 10 ** (Math.floor(Math.log10(published)) + 1 - digits) / 2;

function* prescribedCount(
  table: string,
  refinements: Refinements,
  published: number,
  digits: number,
  separate: number,
): Generator<Row> {
  const [rows, { cellCount }] = [new Rows(table, describe(refinements)), prescribedMesh(3, refinements)];
  yield rows.printed("elements", published, cellCount).near(rounding(published, digits));
  yield rows
    .unprinted("elements, recomputed", cellCount)
    .equals(
      separate,
      0,
      "From a separate computation of the octree, with 2:1 balance across faces, edges and corners.",
    );
}

const GROUPING = "The paper does not say how it groups the subdomains for the second level.";

/** H/h, subdomains along a side and on the second level; n, n^Γ and n_C; the iterations with two levels and with three. */
const WEAK_SCALING = numbersOf(`
  16  4  8  2.7e5 3.6e4  279   9  9
  16  5 12  5.3e5 7.5e4  604   9 11
  16  8 22  2.1e6 3.3e5 2863   9 14
  32  4  8  2.1e6 1.5e5  279  11 11
  16 10 32  4.2e6 6.6e5 5859   9 12
  32  5 12  4.2e6 3.0e5  604  11 13
`);

async function* weakScaling([ratio, along, groups, ...printed]: number[]): AsyncGenerator<Row> {
  const [unknowns, shared, coarse, twoLevels, threeLevels] = printed;
  const cube = await regularCube(ratio * along);
  const subdomains = along ** 3;
  const name = `H/h = ${ratio}, ${subdomains} subdomains`;
  const rows = new Rows("Table 1", `${name}, 2 levels`);
  const parts = sliceCells(boxMesh(3, ratio * along), [along, along, along]);
  yield rows.printed("unknowns", unknowns, cube.system.size).near(rounding(unknowns));
  yield rows
    .printed("interface unknowns", shared, interfaceSizes(withElements(cube, { parts })).whole)
    .near(rounding(shared));
  const result = await solve(cube.system, cube.rhs, { ...bddc(), subdomains });
  yield rows
    .printed("coarse unknowns", coarse, result.coarse!.unknowns)
    .equals(
      coarse - (along - 1) ** 3,
      0,
      "The printed figure counts the inner vertices too. By the text and by Table 3, only edges and faces are " +
        "constrained.",
    );
  yield rows.printed("iterations", twoLevels, stepsOf(result)).near(1);
  yield new Rows("Table 2", `${name}, 3 levels`)
    .printed("iterations", threeLevels, await iterations(cube, { ...bddc(groups), subdomains }))
    .near(3, GROUPING);
}

/** The step, n, n^Γ, n_C and the iterations. */
const ADAPTIVE_RUN = numbersOf(`
   1  4913  4873  4055  9
   2  8594  8488  7756 29
   4 2.5e4 2.1e4 1.7e4 53
   6 1.3e5 8.3e4 3.6e4 60
   8 7.0e5 3.1e5 4.5e4 54
  10 3.0e6 8.2e5 4.7e4 56
`);

async function* adaptiveRun(steps: number): AsyncGenerator<Row> {
  const tiny =
    "The paper does not say how it picks constraints on parts of a few cells. We constrain every class of the " +
    "interface, single nodes too.";
  for await (const { step, model, result } of adapt(treeMesh(3, 4), LAYER_PROBLEM, {
    steps,
    exact: LAYER_SOLUTION,
    quadrature: 2,
    marking: { name: "histogram", fraction: 0.15, bins: 100 },
    parts: 2048,
    // Parts of a few cells meet mostly in single nodes, which need constraints too.
    solver: bddc(46, { constraints: ["corners", "edges", "faces"] }),
  })) {
    const line = ADAPTIVE_RUN.find(([listed]) => listed === step);
    if (!line) continue;
    const [, unknowns, shared, coarse, count] = line;
    const rows = new Rows("Table 19", `adaptive step ${step}, 2048 parts, 3 levels`);
    yield rows.printed("unknowns", unknowns, model.system.size).near(step <= 2 ? 0 : unknowns / 4);
    yield rows
      .printed("interface unknowns", shared, interfaceSizes(model).whole)
      .orDiffers("Our mesh or its cuts may not be the paper's.");
    yield rows.printed("coarse unknowns", coarse, result.coarse!.unknowns).orDiffers(tiny);
    yield rows.printed("iterations", count, stepsOf(result)).atMost(1.3 * count, GROUPING);
  }
}

const SMALLER =
  "The paper's mesh has 17 to 20 million unknowns. Ours is far smaller, so the printed count is only a ceiling.";

/** The subdomains on the first and second level, and the iterations. */
const STRONG_SCALING = {
  quartic: [
    [32, 6, 24],
    [64, 8, 26],
    [128, 12, 31],
    [256, 16, 37],
    [512, 22, 45],
  ],
  elastic: [
    [64, 8, 32],
    [128, 12, 49],
    [256, 16, 61],
    [512, 22, 66],
    [1024, 32, 79],
  ],
};

async function* smallVersions(full: boolean): AsyncGenerator<Row> {
  const coarse = { uniform: 2, sphere: 2, spot: 2 };
  for (const [parts, groups, published] of STRONG_SCALING.quartic.slice(0, full ? undefined : 1)) {
    const model = await assembleTree(prescribedMesh(3, coarse), POISSON, { degree: 4, parts });
    yield new Rows("Table 13", `degree 4 on the smaller ${describe(coarse)}, ${parts} parts`)
      .printed("iterations", published, await iterations(model, bddc(groups, { weights: "stiffness" })))
      .atMost(published, SMALLER, GROUPING);
  }
  const fine = { uniform: 4, sphere: 2, spot: 2 };
  for (const [parts, groups, published] of STRONG_SCALING.elastic.slice(0, full ? undefined : 1)) {
    const { system, rhs } = await assembleTree(prescribedMesh(3, fine), ELASTICITY, { parts });
    // Plain averages of each component, where the default would take the rotations too.
    const nearNullSpace = [0, 1, 2].map((c) => rhs.map((_, i) => Number(i % 3 === c)));
    const options = bddc(groups, { weights: "stiffness", constraints: ["corners", "edges", "faces"] });
    yield new Rows("Table 15", `elasticity on the smaller ${describe(fine)}, ${parts} parts`)
      .printed("iterations", published, await iterations({ system: { ...system, nearNullSpace }, rhs }, options))
      .atMost(published, SMALLER, GROUPING);
  }
}

/** Table 17 on 64³ cells for its 256³. */
async function* nonuniformity(): AsyncGenerator<Row> {
  let regular: number | undefined;
  for (const [name, extra, parts, published] of [
    ["64 cubes", 0, 64, 16],
    ["65 parts", 0, 65, 22],
    ["64 parts after one C and one S", 1, 64, 30],
  ] as const) {
    const mesh = prescribedMesh(3, { uniform: 6, sphere: extra, spot: extra });
    const steps = await iterations(await assembleTree(mesh, POISSON, { parts }), bddc(8));
    const rows = new Rows("Table 17", `the smaller 64³ cells in ${name}`);
    yield rows.printed("iterations", published, steps).atMost(published, SMALLER, GROUPING);
    if (regular)
      yield rows
        .unprinted("iterations over those of cubes", steps / regular)
        .atMost(2, "The paper finds that ragged parts and hanging nodes about double the iterations.");
    regular ??= steps;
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
  yield new Rows("Figure 17", "adaptive, degree 4, relative H¹ error 0.001")
    .printed("unknowns", 1e6, 10 ** measured)
    .between(1e6 / 3, 3e6, "The text gives only the order of magnitude.");
}

export const kusSistek2017: Study = {
  name: "kus-sistek-2017",
  citation:
    "Pavel Kůs and Jakub Šístek, Coupling parallel adaptive mesh refinement with a nonoverlapping domain " +
    "decomposition solver, 2017",
  choices: [
    "Octrees are balanced across corners too, where the text names only faces and edges. Only that gives the " +
      "printed counts of elements.",
    "The paper names no norm or quadrature for its error indicator. We take the H¹ norm with two Gauss points, " +
      "and move the histogram's threshold by one bin, which gives its second mesh exactly.",
    "Tables 13, 15 and 17 are solved on far smaller meshes than the paper's, and our own partitioner groups the " +
      "subdomains.",
    "Figure 17 is read as a relative error. The text does not say so, but its figures for uniform meshes fit only " +
      "errors divided by the solution's norm, 8.14.",
  ],
  omitted: [
    "The sizes of the second level, which a solve does not report; the unknowns for each subdomain, which are a " +
      "quotient of two others; and the sizes in Tables 13, 15 and 17, where our meshes are smaller.",
    "Lines of more than 4.2 million unknowns, and those of Table 13 with more than 512 parts. Without --full: " +
      "lines of more than 530,000 unknowns, Table 19 after step 4, all but the first line of Tables 13 and 15, " +
      "Table 17 and Figure 17.",
    "The other tables, which have times, sizes of single subdomains, or meshes of 59 million unknowns and more.",
  ],
  async *rows(full: boolean): AsyncGenerator<Row> {
    yield* prescribedCount("Table 13", { uniform: 4, sphere: 4, spot: 4 }, 336_000, 3, 336_148);
    yield* adaptiveRun(full ? 10 : 4);
    yield* prescribedCount("Table 15", { uniform: 7, sphere: 3, spot: 3 }, 7_300_000, 2, 7_285_272);
    yield* smallVersions(full);
    for (const line of WEAK_SCALING.slice(0, 2)) yield* weakScaling(line);
    if (!full) return;
    yield* nonuniformity();
    yield* quarticConvergence();
    for (const line of WEAK_SCALING.slice(2)) yield* weakScaling(line);
  },
};
