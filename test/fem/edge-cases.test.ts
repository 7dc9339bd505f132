import { expect, it } from "vitest";
import { solve, SparseMatrix } from "substruct";
import {
  assemble,
  assembleFlow,
  assembleShell,
  assembleTree,
  boxMesh,
  followBranch,
  reactions,
  treeMesh,
} from "substruct/fem";
import { stationaryIteration } from "substruct/methods";
import { failureOf } from "../support/systems.js";

const single = (value) => SparseMatrix.fromTriplets({ size: 1, rows: [0], columns: [0], values: [value] });

it("raises two hexahedra to second order whose lowest nodes lie on their shared face", async () => {
  const square = (z) => [0, 0, z, 1, 0, z, 1, 1, z, 0, 1, z];
  const nodes = Int32Array.of(4, 5, 6, 7, 0, 1, 2, 3, 0, 1, 2, 3, 8, 9, 10, 11);
  const mesh = {
    points: Float64Array.from([1, 0, 2].flatMap(square)),
    blocks: [{ type: "hexahedron", nodes }],
    groups: [],
  };
  const model = await assembleFlow(mesh, { physics: "stokes", viscosity: 1 });
  expect([model.mesh.points.length / 3, model.measure]).toEqual([45, expect.closeTo(2, 12)]);
});

const PLATE = { physics: "plate", materials: [{ thickness: 0.1, young: 1, poissonRatio: 0 }] };

it.each([
  [{ physics: "poisson", fixed: [{ group: "loose" }] }, assemble],
  [{ physics: "poisson", fixed: [{ group: "boundary" }], fluxes: [{ group: "loose", value: 1 }] }, assemble],
  [{ ...PLATE, fixed: [{ group: "boundary" }], supported: [{ group: "loose" }] }, assembleShell],
])("refuses %j on a line with nodes of its own", async (problem, build) => {
  const { points, blocks } = boxMesh(2, 1);
  const mesh = {
    points: Float64Array.of(...points, ...points.subarray(0, 6)),
    blocks: [...blocks, { type: "line", nodes: Int32Array.of(4, 5) }],
    groups: [{ dimension: 1, tag: 1, name: "loose", cells: [new Int32Array(), Int32Array.of(0)] }],
  };
  expect((await failureOf(build(mesh, problem))).message).toMatch(/no cell uses/);
});

it("does not count a junction of three branches as boundary", async () => {
  const star = {
    points: Float64Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1),
    blocks: [{ type: "line", nodes: Int32Array.of(0, 1, 0, 2, 0, 3) }],
    groups: [],
  };
  const { system, rhs } = await assemble(star, { physics: "poisson", load: 1, fixed: [{ group: "boundary" }] });
  // Each branch has u = (1 − s²)/2.
  expect([...(await solve(system, rhs)).x]).toEqual([expect.closeTo(0.5, 12), 0, 0, 0]);
});

it("refuses a box of one dimension, and the reactions of a tree", async () => {
  expect(() => boxMesh(1, 2)).toThrow(/must be 2 or 3/);
  const problem = { physics: "poisson", load: 1, fixed: [{ group: "boundary" }] };
  const model = await assembleTree(treeMesh(2, 2).refine([5]), problem);
  expect(() => reactions(model, problem, model.rhs)).toThrow(/Reactions need/);
});

it("finds a fold in the first step of a branch that is resumed", async () => {
  const parabola = {
    size: 1,
    residual: ([u], lambda) => [u * u + lambda - 1],
    jacobian: ([u]) => single(2 * u),
    derivative: () => [1],
  };
  const points = [];
  for await (const point of followBranch(parabola, { u: [1], lambda: 0 }, { step: 0.2, maxSteps: 40 }))
    points.push(point);
  const before = points[points.findIndex(({ kind }) => kind === "fold") - 1];
  const folds = [];
  for await (const { kind, lambda } of followBranch(parabola, before, { step: 0.2, maxSteps: 10 }))
    if (kind === "fold") folds.push(lambda);
  expect(folds).toEqual([expect.closeTo(1, 6)]);
});

it.each([1e-170, 1e170])("relaxes a load of %d", async (load) => {
  const { x } = await stationaryIteration(single(2), [load], (r) => r.map((value) => value / 4));
  expect(x[0] / load).toBeCloseTo(0.5, 7);
});

it("gives a hexahedron that is collapsed to a prism no stress from its collapsed corners", async () => {
  const { points, blocks } = boxMesh(3, 1);
  const [a, b, c, d, e, f, g, h] = blocks[0].nodes;
  const nodes = Int32Array.of(a, b, c, c, e, f, g, g, c, d, a, a, g, h, e, e);
  const mesh = {
    points: points.map((x, i) => 0.3 * x + 0.07 * Math.sin(i)),
    blocks: [{ type: "hexahedron", nodes }],
    groups: [],
  };
  const model = await assemble(mesh, { physics: "elasticity", materials: [{ young: 1, poissonRatio: 0 }] });
  const [, stress] = await model.fields(mesh.points.map((x, i) => (i % 3 === 0 ? x : 0)));
  expect([...stress.values]).toEqual(Array.from({ length: 48 }, (_, k) => expect.closeTo(k % 6 === 0 ? 1 : 0, 10)));
});
