// Small instances of the definite systems that hosts bring, each with the method that `auto` takes and its iterations.
import { describe, expect, it, vi } from "vitest";
import { solve, SparseMatrix } from "substruct";
import { assemble } from "substruct/fem";
import { checkSystem } from "../../bindings/input/prepare.js";
import { Iteration } from "../../bindings/krylov/contract.js";
import { iterate } from "../../bindings/krylov/iterate.js";
import { VectorSpace } from "../../bindings/krylov/space.js";
import { Analysis, orderRows } from "../../bindings/linear/analysis.js";
import { blockDataOf, BlockMatrix } from "../../bindings/linear/block-matrix.js";
import { boxMesh } from "../../bindings/mesh/box.js";
import { secondOrderMesh } from "../../bindings/mesh/second-order.js";
import { Ranks } from "../../bindings/parallel/ranks.js";
import { findMidpoints } from "../../bindings/preconditioners/multigrid/midpoints.js";
import { predictCosts } from "../../bindings/solver/cost.js";
import { Workspace } from "../../bindings/wasm/workspace.js";
import { assembledGrid, emptyTriplets, stencilTriplets } from "../support/matrices.js";
import { floatingGrid, withoutMean } from "../support/structures.js";
import { failureOf, randomVector, relativeError, tripletsOf } from "../support/systems.js";

const SIDE = 34;

function shuffled(triplets) {
  const keys = randomVector(triplets.size);
  const places = Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]);
  return { ...triplets, rows: triplets.rows.map((i) => places[i]), columns: triplets.columns.map((i) => places[i]) };
}

function withSprings(triplets, springs) {
  for (const [i, j, stiffness] of springs) {
    triplets.rows.push(i, j, i, j);
    triplets.columns.push(i, j, j, i);
    triplets.values.push(stiffness, stiffness, -stiffness, -stiffness);
  }
  return triplets;
}

/** A constant stencil on a square, by its entry at each offset. */
function planeStencil(side, reach, entry) {
  const { triplets, add } = emptyTriplets(side ** 2);
  for (let dx = -reach; dx <= reach; dx++)
    for (let dy = -reach; dy <= reach; dy++)
      for (let x = Math.max(0, -dx); x < Math.min(side, side - dx) && entry(dx, dy); x++)
        for (let y = Math.max(0, -dy); y < Math.min(side, side - dy); y++)
          add(x * side + y, (x + dx) * side + y + dy, entry(dx, dy));
  return triplets;
}

/** Bilinear cells for a diffusivity of 1 at 30° to the grid, and 0.001 across. */
function anisotropic(side) {
  const [xx, xy, yy] = [0.75025, 0.999 * Math.sqrt(3 / 16), 0.25075];
  const [stiff, mass] = [(d) => (d ? -1 : 2), (d) => (d ? 1 : 4) / 6];
  return planeStencil(side, 1, (x, y) => xx * stiff(x) * mass(y) + yy * mass(x) * stiff(y) - (xy * x * y) / 2);
}

/** The 13-point biharmonic operator, with a mass term. */
const bilaplacian = (side) => planeStencil(side, 2, (x, y) => ({ 0: 20.001, 1: -8, 2: 2, 4: 1 })[x * x + y * y]);

/** Layers of permeabilities over six decades, coupled more strongly across than along, and one well. */
function reservoir() {
  const permeability = (i) => 10 ** (2 * Math.sin(7 * (i % SIDE) ** 2) + Math.sin(i / 4000));
  const harmonic = (i, j) => 2 / (1 / permeability(i) + 1 / permeability(j));
  const { triplets, add } = emptyTriplets(SIDE ** 3);
  const springs = [];
  for (let i = 0; i < triplets.size; i++) {
    if (i < SIDE) add(i, i, permeability(i));
    for (const step of [1, SIDE, SIDE ** 2])
      if (Math.floor(i / step) % SIDE > 0) springs.push([i, i - step, harmonic(i, i - step) * (step === 1 ? 10 : 1)]);
  }
  return withSprings(triplets, springs);
}

function withHub(triplets) {
  const springs = Array.from({ length: triplets.size }, (_, i) => [i, triplets.size, 1e-3]);
  return withSprings({ ...triplets, size: triplets.size + 1 }, springs);
}

function roughened(triplets) {
  const noise = randomVector(triplets.values.length);
  return { ...triplets, values: triplets.values.map((value, e) => value * (1 + 6e-8 * noise[e])) };
}

/** Solves for a known solution with a smooth part, as real ones have. */
async function solveKnown(system, options = {}, accuracy = 1e-5) {
  const matrix = system.matrix ?? SparseMatrix.fromTriplets(system);
  const exact = withoutMean(randomVector(matrix.size).map((value, i) => value / 10 + Math.sin((5 * i) / matrix.size)));
  const result = await solve(system.matrix ? system : matrix, matrix.multiply(exact), { threads: 1, ...options });
  expect(relativeError(result.x, exact)).toBeLessThan(accuracy);
  return result;
}

describe("auto", () => {
  it.each([
    ["a 7-point stencil", () => stencilTriplets(SIDE), 15],
    ["the same, shuffled", () => shuffled(stencilTriplets(SIDE)), 17],
    ["the same, symmetric to single precision", () => roughened(stencilTriplets(SIDE)), 15],
    ["a closed box", () => floatingGrid(SIDE, 3), 17],
    ["a reservoir", reservoir, 25, 1e-3],
    ["rotated anisotropy", () => anisotropic(200), 18],
    ["a squared Laplacian", () => bilaplacian(200), 70, 1e-3],
  ])("takes multigrid for %s", async (_, make, most, accuracy) => {
    const { method, iterations } = await solveKnown(make(), {}, accuracy);
    expect(method).toBe("multigrid");
    expect(iterations).toBeLessThanOrEqual(most);
  });

  it("pays little for a node that is tied to all others", async () => {
    const [plain, hub] = [await solveKnown(stencilTriplets(SIDE)), await solveKnown(withHub(stencilTriplets(SIDE)))];
    expect(hub.method).toBe("multigrid");
    expect(hub.bytes).toBeLessThan(2 * plain.bytes);
    expect(hub.iterations).toBeLessThan(plain.iterations + 5);
  });

  it("stays with multigrid for a solid without coordinates", async () => {
    const { matrix } = assembledGrid({ cells: 60, truss: true, keep: (x, y, z) => y < 14 && z < 14 });
    const rhs = new Float64Array(matrix.size).map((_, i) => Number(i % 3 === 2));
    const { method, history } = await solve(matrix, rhs, { threads: 1 });
    expect(method).toBe("multigrid");
    expect(history.length).toBeLessThan(110);
  });

  it("finds the rotations of a slender solid by trial, with the same bits on any threads", async () => {
    const { matrix, ...geometry } = assembledGrid({ cells: 200, truss: true, keep: (x, y, z) => y < 5 && z < 5 });
    const rhs = new Float64Array(matrix.size).map((_, i) => Number(i % 3 === 2));
    const run = (system, settings, threads = 1) =>
      solve(system, rhs, { method: { name: "multigrid", ...settings }, subdomains: 2, threads, tolerance: 1e-6 });
    const [given, bare, found] = [
      await run({ matrix, ...geometry }),
      await run(matrix),
      await run(matrix, { adaptive: true }),
    ];
    expect(relativeError(found.x, given.x)).toBeLessThan(1e-5);
    expect(3 * found.iterations).toBeLessThan(bare.iterations);
    expect((await run(matrix, { adaptive: true }, 2)).x).toEqual(found.x);
  });

  it.each([
    [2000, "converged"],
    [20, "stagnated"],
  ])("goes by a counted budget of %i once the estimated one would end the iteration", (counted, stop) =>
    Workspace.scoped(async (arena) => {
      const size = 300;
      const matrix = BlockMatrix.load(
        arena,
        blockDataOf(SparseMatrix.fromTriplets(stencilTriplets(size, { dimension: 1 }))),
      );
      const system = {
        space: new VectorSpace(arena, Ranks.inline(), size),
        operator: async (x, y) => matrix.multiply(x, y),
        preconditioner: async (r, z) => void z.set(r),
      };
      const countBudget = vi.fn(async () => counted);
      const goal = { target: 1e-8, maxIterations: 1000, budget: 20, countBudget };
      const outcome = await iterate(
        { name: "cg" },
        system,
        arena.doubles(randomVector(size)),
        arena.doubles(size),
        goal,
      );
      expect([outcome.stop, countBudget.mock.calls.length]).toEqual([stop, 1]);
    }),
  );

  it.each([
    [200, true],
    [1e5, false],
  ])("judges a plateau of the residual by a condition number of %d", (condition, goesOn) => {
    const iteration = new Iteration(undefined, undefined, 1, { target: 1e-8, maxIterations: 1000, budget: 300 });
    iteration.conditionSoFar = () => condition;
    for (let step = 0; step < 40 && iteration.running; step++) iteration.record(50);
    expect(iteration.running).toBe(goesOn);
  });

  it("leaves early where penalties tie each of many nodes to two others", async () => {
    const { rows, columns, values, size } = stencilTriplets(30);
    for (let i = 13_500; i < 14_399; i++) {
      const tie = { [i + 900]: 1, [i]: -0.3, [i + 1]: -0.7 };
      for (const [j, a] of Object.entries(tie))
        for (const [k, b] of Object.entries(tie)) {
          rows.push(+j);
          columns.push(+k);
          values.push(1e8 * a * b);
        }
    }
    let spent = 0;
    const onProgress = ({ iteration = 0 }) => (spent = Math.max(spent, iteration));
    const matrix = SparseMatrix.fromTriplets({ size, rows, columns, values });
    const { method, reason } = await solve(matrix, new Float64Array(size).fill(1), { threads: 1, onProgress });
    expect([method, reason]).toEqual(["direct", "multigrid made too little progress"]);
    expect(spent).toBeLessThan(60);
  });

  it.each([
    ["a cube", () => stencilTriplets(SIDE)],
    ["a shuffled cube", () => shuffled(stencilTriplets(SIDE))],
    ["a cube with a hub", () => withHub(stencilTriplets(SIDE))],
    ["a square", () => bilaplacian(150)],
  ])("predicts the factorization of %s about as its symbolic analysis does", async (_, make) => {
    const matrix = SparseMatrix.fromTriplets(make());
    const { operations } = await Workspace.scoped((arena) => {
      const loaded = BlockMatrix.load(arena, blockDataOf(matrix));
      return new Analysis(arena, loaded, orderRows(arena, loaded, {}, "nestedDissection").order);
    });
    const predicted = (await predictCosts(checkSystem(matrix).problem)).operations;
    expect(Math.abs(Math.log(predicted / operations))).toBeLessThan(Math.log(2.5));
  });
});

describe("classical coarsening", () => {
  it("needs a fraction of aggregation's iterations for anisotropy, with the same bits on any threads", async () => {
    const system = anisotropic(100);
    const run = (coarsening, threads) =>
      solveKnown(system, { method: { name: "multigrid", coarsening }, subdomains: 4, threads });
    const [one, three] = [await run("classical", 1), await run("classical", 3)];
    expect(three.x).toEqual(one.x);
    expect(2 * one.iterations).toBeLessThan((await run("aggregation", 1)).iterations);
  });

  it.each([
    ["a mass matrix, which has no strong coupling", () => planeStencil(60, 1, (x, y) => (x ? 1 : 4) * (y ? 1 : 4))],
    ["a hub", () => withHub(anisotropic(60))],
  ])("copes with %s", (_, make) =>
    solveKnown(make(), { method: { name: "multigrid", coarsening: "classical" }, subdomains: 2 }),
  );

  it("is refused for a solid", async () => {
    const system = assembledGrid({ cells: 3, truss: true });
    const method = { name: "multigrid", coarsening: "classical" };
    const error = await failureOf(solve(system, randomVector(system.matrix.size), { method }));
    expect(error).toMatchObject({ code: "invalidOption", message: expect.stringMatching(/one unknown/) });
  });
});

describe("p-coarsening", () => {
  /** A second-order mesh of the unit cube, each cell cut into tetrahedra or not. */
  function quadraticCube(cells, type) {
    const mesh = boxMesh(3, cells);
    const { nodes } = mesh.blocks.find((block) => block.type === "hexahedron");
    const around = [1, 2, 3, 7, 4, 5, 1];
    const tetrahedra = [];
    for (let first = 0; first < nodes.length; first += 8)
      for (let k = 0; k < 6; k++) tetrahedra.push(...[0, around[k], around[k + 1], 6].map((a) => nodes[first + a]));
    const block =
      type === "tetrahedra" ? { type: "tetra", nodes: Int32Array.from(tetrahedra) } : { type: "hexahedron", nodes };
    return secondOrderMesh({ points: mesh.points, blocks: [block], groups: [] });
  }

  /** Elements that join all their nodes alike, with a little mass. */
  function cliques({ points, blocks: [{ nodes }] }, size) {
    const values = Array.from({ length: size ** 2 }, (_, k) => (k % (size + 1) ? -1 : size - 0.99));
    const starts = Array.from({ length: nodes.length / size + 1 }, (_, e) => e * size);
    const elements = { starts, unknowns: [...nodes], values: starts.slice(1).flatMap(() => values) };
    return { size: points.length / 3, elements, coordinates: points };
  }

  const bend = (points) =>
    points.map((x, k) => Number((x + 0.1 * Math.sin(3 * points[k - (k % 3) + ((k + 1) % 3)])).toPrecision(7)));

  it.each([
    ["tetrahedra", 10, "elements", "bent", 1],
    ["tetrahedra", 10, "elements", "no", 0.9],
    ["tetrahedra", 10, "matrix", "bent", 1],
    ["tetrahedra", 10, "matrix", "no", 0.9],
    ["bricks", 27, "elements", "bent", 1],
    ["bricks", 27, "matrix", "bent", 1],
    ["bricks", 27, "matrix", "no", 0.25],
  ])("finds the midpoints of %s of %i nodes, as %s with %s coordinates", async (type, size, form, places, share) => {
    const mesh = quadraticCube(6, type);
    const { coordinates: points, ...bare } = cliques(mesh, size);
    const coordinates = places === "no" ? undefined : bend(points);
    const system = form === "matrix" ? { matrix: SparseMatrix.fromTriplets(tripletsOf(bare)) } : bare;
    const { problem } = checkSystem({ ...system, coordinates, unknownsPerNode: 1 });
    const ends = await Workspace.scoped((arena) => findMidpoints(arena, problem, true).copy());
    const found = Array.from({ length: bare.size }, (_, node) => node).filter((node) => ends[2 * node] >= 0);
    const offset = (node, axis) =>
      points[3 * ends[2 * node] + axis] + points[3 * ends[2 * node + 1] + axis] - 2 * points[3 * node + axis];
    expect(found.filter((node) => [0, 1, 2].some((axis) => Math.abs(offset(node, axis)) > 1e-12))).toEqual([]);
    expect(found.length).toBeGreaterThanOrEqual(share * (bare.size - 7 ** 3));
  });

  it("serves a solid without coordinates as well as one with them", async () => {
    const { system } = await assemble(quadraticCube(6, "tetrahedra"), {
      physics: "elasticity",
      materials: [{ young: 1, poissonRatio: 0.3 }],
    });
    const rhs = new Float64Array(system.size).fill(1);
    const unknowns = [...rhs.keys()].filter((i) => system.coordinates[i - (i % 3)] === 0);
    const held = { ...system, nullSpace: undefined, fixed: { unknowns, values: unknowns.map(() => 0) } };
    const options = { method: "multigrid", subdomains: 2 };
    const [given, bare] = [
      await solve(held, rhs, options),
      await solve({ ...held, coordinates: undefined }, rhs, options),
    ];
    expect(relativeError(bare.x, given.x)).toBeLessThan(1e-6);
    expect(bare.iterations).toBeLessThanOrEqual(given.iterations + 2);
  });
});
