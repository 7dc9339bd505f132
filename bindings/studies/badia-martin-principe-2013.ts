// The enhanced balancing method. Section and table numbers are the paper's.
import { assemble, type Mesh, type Problem, sliceCells } from "../fem/index.js";
import type { BddcOptions, BddOptions } from "../index.js";
import { gridMesh, shaken, withNodeGroups } from "./grids.js";
import {
  attempt,
  type Case,
  conditionOf,
  largestDifference,
  Rows,
  stepsBelow,
  withElements,
} from "./interface-runs.js";
import type { Row, Study } from "./study.js";

const TOLERANCE = 1e-6;
const BNN: BddOptions = { name: "bdd", weights: "counting" };
const ELASTICITY = {
  physics: "elasticity",
  materials: [{ young: 1, poissonRatio: 0.3 }],
  load: [0, 0, -1],
} satisfies Problem;

/** The constraints by their initials, as the paper names them. */
function bddc(initials: string): BddcOptions {
  const constraints = (["corners", "edges", "faces"] as const).filter((kind) => initials.includes(kind[0]));
  return { name: "bddc", weights: "counting", adaptive: false, constraints };
}

async function boxes(counts: number[], width: number, fixed: { group: string }[]): Promise<Case> {
  const mesh = gridMesh(counts.map((count) => count * width));
  const model = await assemble(mesh, { physics: "poisson", load: fixed.length, fixed });
  return withElements(model, { parts: sliceCells(mesh, counts) });
}

/** The paper only plots these runs, so the figures are those of an independent dense computation. */
async function* weakScaling(): AsyncGenerator<Row> {
  for (const [counts, width, steps, condition, additive] of [
    [[4, 2], 16, 4, 2.32, 6],
    [[8, 4], 16, 8, 2.5, 16],
    [[16, 8], 16, 8, 2.56, 24],
    [[8, 4], 32, 10, 3.33, 18],
    [[4, 4, 2], 10, 7, 2.4, 9],
    [[16, 8], 32, 11, 3.4, 28],
  ] as [number[], number, number, number, number][]) {
    const problem = await boxes(counts, width, [{ group: "boundary" }]);
    const rows = new Rows(`§6.${counts.length}, recomputed`, `${counts.join(" × ")} subdomains, H/h = ${width}`);
    for (const form of ["enhanced", "adef2", "full", "additive"] as const) {
      const measured = stepsBelow(await attempt(problem, { method: { ...BNN, form } }), TOLERANCE);
      yield rows.near(`iterations, ${form}`, form === "additive" ? additive : steps, 1, measured);
    }
    yield rows.near("condition", condition, 0.03 * condition, await conditionOf(problem, BNN));
  }
}

/** Six boxes along each axis, with opposite sides of the grid joined. */
async function periodicBoxes(dimension: number): Promise<Case> {
  const [count, width] = [6, 3];
  const side = count * width;
  const { elements } = (await boxes(new Array(dimension).fill(count), width, [])).system;
  const wrapped = (node: number, axes: number): number =>
    axes === 0 ? 0 : ((node % (side + 1)) % side) + side * wrapped(Math.floor(node / (side + 1)), axes - 1);
  const unknowns = Int32Array.from(elements.unknowns, (node) => wrapped(node, dimension));
  const size = side ** dimension;
  return {
    system: { size, dimension, elements: { ...elements, unknowns }, nullSpace: [new Float64Array(size).fill(1)] },
    rhs: new Float64Array(size),
  };
}

async function* coarseSizes(): AsyncGenerator<Row> {
  for (const [dimension, name, unknowns, nonzeros] of [
    [2, "c", 1, 9],
    [2, "ce", 3, 47],
    [2, "BNN", 1, 25],
    [3, "ce", 4, 234],
    [3, "cef", 7, 462],
    [3, "BNN", 1, 125],
  ] as const) {
    const { coarse, subdomains } = await attempt(await periodicBoxes(dimension), {
      method: name === "BNN" ? BNN : bddc(name),
    });
    const rows = new Rows("Table 6.1", `${dimension}D, ${name === "BNN" ? name : `BDDC(${name})`}`);
    yield rows.near("coarse unknowns for each subdomain", unknowns, 0, coarse!.unknowns / subdomains);
    const row = rows.near("coarse entries for each subdomain", nonzeros, 0, coarse!.nonzeros / subdomains);
    yield name === "cef" ? { ...row, departure: { expected: 459, reason: "Counting the stencils gives 459." } } : row;
  }
}

/** A box of tetrahedra whose inner nodes are shaken, so that the graph partitioner cuts it. */
function tetrahedra(cells: number[]): Mesh {
  const grid = gridMesh(cells);
  const corners = Array.from("012602360376074604560516", Number);
  const { nodes } = grid.blocks[0];
  const split = new Int32Array(3 * nodes.length).map((_, k) => nodes[8 * Math.floor(k / 24) + corners[k % 24]]);
  return shaken({ ...grid, blocks: [{ type: "tetra", nodes: split }] }, cells);
}

async function* partialKernels(perUnit: number): AsyncGenerator<Row> {
  const mesh = withNodeGroups(tetrahedra([5 * perUnit, 3 * perUnit, perUnit]), {
    clamped: (x, y, z) => y === 0 || (x === 5 * perUnit && y === 3 * perUnit && z % perUnit === 0),
    sliding: (x, y, z) => x === 0 && y === 3 * perUnit && z % perUnit === 0,
  });
  const model = await assemble(mesh, {
    ...ELASTICITY,
    fixed: [{ group: "clamped" }, { group: "sliding", components: [2] }],
  });
  // Plain conjugate gradients would amplify the solvers' different rounding errors.
  const krylov = { name: "cg", reorthogonalize: true } as const;
  const run = (local: BddOptions["local"]): ReturnType<typeof attempt> =>
    attempt(model, { method: { ...BNN, local, krylov }, subdomains: 64 });
  const [definite, indefinite, blind] = [await run("definite"), await run("pseudoinverse"), await run("blind")];
  const rows = new Rows("§4.4", `h = 1/${perUnit}`);
  yield rows.near(
    "difference of the two solvers' residuals",
    0,
    1e-8,
    largestDifference(definite.history, indefinite.history),
  );
  yield rows.atMost(
    "iterations over the blind variant's",
    0.999,
    0,
    stepsBelow(definite, TOLERANCE) / stepsBelow(blind, TOLERANCE),
  );
}

/** The subdomains, the iterations of BNN, and the iterations and coarse unknowns of BDDC(cef). */
const STRONG_SCALING = [
  [32, 35, 23, 1203],
  [64, 37, 23, 2937],
  [128, 41, 23, 6468],
  [256, 52, 24, 14_346],
  [512, 51, 24, 30_060],
];

async function* strongScaling(cells: number, lines: number[][]): AsyncGenerator<Row> {
  const model = await assemble(tetrahedra([cells, cells, cells]), { ...ELASTICITY, fixed: [{ group: "boundary" }] });
  for (const [subdomains, steps, rivalSteps, rivalSize] of lines) {
    const [ours, rival] = [
      await attempt(model, { method: BNN, subdomains }),
      await attempt(model, { method: bddc("cef"), subdomains }),
    ];
    const rows = new Rows("Table 6.2", `${subdomains} subdomains of ${6 * cells ** 3} cells in all`);
    const measured = stepsBelow(ours, TOLERANCE);
    yield rows.near("coarse unknowns", 6 * subdomains, 0, ours.coarse!.unknowns);
    yield rows.atMost("iterations", steps, 0.3 * steps, measured);
    yield rows.lower("iterations of BDDC(cef) over these", rivalSteps / steps, stepsBelow(rival, TOLERANCE) / measured);
    yield rows.trend(
      "coarse unknowns over those of BDDC(cef)",
      (6 * subdomains) / rivalSize,
      0.5,
      ours.coarse!.unknowns / rival.coarse!.unknowns,
    );
  }
}

export const badiaMartinPrincipe2013: Study = {
  name: "badia-martin-principe-2013",
  citation:
    "Santiago Badia, Alberto F. Martín and Javier Principe, Enhanced balancing Neumann-Neumann preconditioning in " +
    "computational fluid and solid mechanics, 2013",
  async *rows(full: boolean): AsyncGenerator<Row> {
    yield* weakScaling();
    yield* coarseSizes();
    yield* partialKernels(5);
    yield* strongScaling(20, STRONG_SCALING.slice(0, 2));
    if (!full) return;
    yield* partialKernels(10);
    yield* strongScaling(32, STRONG_SCALING.slice(2));
  },
};
