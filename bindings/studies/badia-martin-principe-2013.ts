// The enhanced balancing method. Section and table numbers are the paper's.
import { assemble, type Mesh, type Problem, sliceCells } from "../fem/index.js";
import type { BddcOptions, BddOptions } from "../index.js";
import { gridMesh, shaken, withNodeGroups } from "./grids.js";
import { attempt, type Case, conditionOf, largestDifference, stepsBelow, withElements } from "./interface-runs.js";
import { numbersOf, Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

const TOLERANCE = 1e-6;
const BNN: BddOptions = { name: "bdd", weights: "counting" };
export const ELASTICITY = {
  physics: "elasticity",
  materials: [{ young: 1, poissonRatio: 0.3 }],
  load: [0, 0, -1],
} satisfies Problem;

/** The constraints by their initials, as the paper names them. */
function bddc(initials: string): BddcOptions {
  const constraints = (["corners", "edges", "faces"] as const).filter((kind) => initials.includes(kind[0]));
  return { name: "bddc", weights: "counting", adaptive: false, constraints };
}

/** So many `counts` of cubic subdomains along each axis. By default the problem is Poisson's. */
export async function boxes(
  counts: number[],
  width: number,
  fixed: { group: string }[],
  problem: Problem = { physics: "poisson", load: fixed.length },
): Promise<Case> {
  const mesh = gridMesh(counts.map((count) => count * width));
  const model = await assemble(mesh, { ...problem, fixed });
  return withElements(model, { parts: sliceCells(mesh, counts) });
}

async function* weakScaling(): AsyncGenerator<Row> {
  const separate =
    "The paper only plots these runs. The figures are from a separate dense computation of them, with a unit load " +
    "for the iterations and a random one for the condition.";
  for (const [counts, width, steps, condition, additive] of [
    [[4, 2], 16, 4, 2.32, 6],
    [[8, 4], 16, 8, 2.5, 16],
    [[16, 8], 16, 8, 2.56, 24],
    [[8, 4], 32, 10, 3.33, 18],
    [[4, 4, 2], 10, 7, 2.4, 9],
    [[16, 8], 32, 11, 3.4, 28],
  ] as [number[], number, number, number, number][]) {
    const problem = await boxes(counts, width, [{ group: "boundary" }]);
    const rows = new Rows(`§6.${counts.length}`, `${counts.join(" × ")} subdomains, H/h = ${width}`);
    for (const form of ["enhanced", "adef2", "full", "additive"] as const) {
      const measured = stepsBelow(await attempt(problem, { method: { ...BNN, form } }), TOLERANCE);
      yield rows.unprinted(`iterations, ${form}`, measured).equals(form === "additive" ? additive : steps, 1, separate);
    }
    yield rows.unprinted("condition", await conditionOf(problem, BNN)).equals(condition, 0.03 * condition, separate);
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
    yield rows.printed("coarse unknowns for each subdomain", unknowns, coarse!.unknowns / subdomains).near(0);
    const entries = rows.printed("coarse entries for each subdomain", nonzeros, coarse!.nonzeros / subdomains);
    const counted =
      "Each subdomain has one corner, three edges and three faces. In the subdomains that they touch, these meet " +
      "98, 74 and 43 others.";
    yield name === "cef" ? entries.equals(459, 0, counted) : entries.near(0);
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
  yield rows
    .unprinted("difference of the two solvers' residuals", largestDifference(definite.history, indefinite.history))
    .equals(0, 1e-8, "The paper reports one history for both, up to rounding.");
  yield rows
    .unprinted("iterations over the blind variant's", stepsBelow(definite, TOLERANCE) / stepsBelow(blind, TOLERANCE))
    .belowOne("The paper plots the blind variant as the slower.");
}

/** The subdomains; then the iterations, coarse unknowns and coarse entries of BNN, BDDC(ce) and BDDC(cef). */
const STRONG_SCALING = numbersOf(`
   32  35  192   28872  25   807  223263  23  1203   387603
   64  37  384   81216  24  2013  700209  23  2937  1165185
  128  41  768  207216  24  4527 1758429  23  6468  2841876
  256  52 1536  493200  26 10182 4253436  24 14346  6766092
  512  51 3072 1154664  25 21828 9602370  24 30060 14775876
`);

export const CONTENDERS = { BNN, "BDDC(ce)": bddc("ce"), "BDDC(cef)": bddc("cef") };

/** Elasticity in a clamped cube, with six tetrahedra in each cell. */
export function tetrahedralCube(cells: number): Promise<Case> {
  return assemble(tetrahedra([cells, cells, cells]), { ...ELASTICITY, fixed: [{ group: "boundary" }] });
}

async function* strongScaling(cells: number, lines: number[][]): AsyncGenerator<Row> {
  const standIn =
    "Our mesh is far smaller than the paper's 2,916,260 tetrahedra, our partitioner is not METIS, and the paper " +
    "gives no load or material. Our BDDC constrains the rigid motions of each edge and face, where the paper's " +
    "takes three means and adds corners.";
  const model = await tetrahedralCube(cells);
  for (const [subdomains, ...printed] of lines) {
    const rows = new Rows("Table 6.2", `${subdomains} subdomains of ${6 * cells ** 3} cells in all`);
    const results: { steps: number; size: number }[] = [];
    for (const [k, [name, method]] of Object.entries(CONTENDERS).entries()) {
      const [count, unknowns, entries] = printed.slice(3 * k);
      const result = await attempt(model, { method, subdomains });
      const { steps, size } = (results[k] = { steps: stepsBelow(result, TOLERANCE), size: result.coarse!.unknowns });
      yield rows
        .printed(`iterations, ${name}`, count, steps)
        .atMost(1.3 * count, standIn, method === BNN ? undefined : standIn);
      const figure = rows.printed(`coarse unknowns, ${name}`, unknowns, size);
      yield method === BNN ? figure.near(0) : figure.orDiffers(standIn);
      yield rows.printed(`coarse entries, ${name}`, entries, result.coarse!.nonzeros).orDiffers(standIn);
    }
    const [ours, , rival] = results;
    const trade = "The paper finds that BDDC takes fewer iterations, with a much larger coarse problem.";
    yield rows.unprinted("iterations, BDDC(cef) over BNN", rival.steps / ours.steps).belowOne(trade);
    yield rows.unprinted("coarse unknowns, BNN over BDDC(cef)", ours.size / rival.size).atMost(0.5, trade);
  }
}

export const badiaMartinPrincipe2013: Study = {
  name: "badia-martin-principe-2013",
  citation:
    "Santiago Badia, Alberto F. Martín and Javier Principe, Enhanced balancing Neumann-Neumann preconditioning in " +
    "computational fluid and solid mechanics, 2013",
  choices: [
    "The unstructured meshes are stand-ins: boxes of tetrahedra with shaken nodes, cut by our own partitioner. " +
      "Table 6.2 is run on 48,000 tetrahedra, and with --full on 196,608, for the paper's 2,916,260.",
    "The paper gives no load or material. We take a unit load, and a Poisson ratio of 0.3.",
  ],
  omitted: [
    "The separators of Table 6.1, which are asymptotic estimates.",
    "Without --full, the lines of Table 6.2 for more than 64 subdomains.",
  ],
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
