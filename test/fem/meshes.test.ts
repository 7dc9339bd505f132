import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { solve } from "substruct";
import { assemble, boxMesh } from "substruct/fem";
import { readGmsh } from "substruct/io";
import { failureOf, relativeError } from "../support/systems.js";

const none = new Int32Array(0);
const nodesOf = ({ points }) => Array.from({ length: points.length / 3 }, (_, n) => points.subarray(3 * n, 3 * n + 3));
const moved = (mesh, move) => ({ ...mesh, points: Float64Array.from(nodesOf(mesh).flatMap((p) => move(...p))) });

async function solved(mesh, problem) {
  const model = await assemble(mesh, problem);
  return { model, ...(await solve(model.system, model.rhs, { method: "direct", tolerance: 1e-12 })) };
}

/** The unit square in 2 × 2 cells, with the groups "left" and "right". */
function square() {
  const mesh = boxMesh(2, 2);
  mesh.blocks.push({ type: "line", nodes: Int32Array.of(0, 3, 3, 6, 2, 5, 5, 8) });
  mesh.groups = [
    { dimension: 1, tag: 1, name: "left", cells: [none, Int32Array.of(0, 1)] },
    { dimension: 1, tag: 2, name: "right", cells: [none, Int32Array.of(2, 3)] },
  ];
  return mesh;
}

it("passes the patch test on mixed blocks, and holds an unused node at 0", async () => {
  const points = Float64Array.of(...boxMesh(2, 2).points, 7, 7, 0);
  points.set([0.4, 0.65], 3 * 4);
  const blocks = [
    { type: "quad", nodes: Int32Array.of(0, 1, 4, 3, 4, 7, 8, 5) },
    { type: "triangle", nodes: Int32Array.of(1, 2, 5, 1, 4, 5, 3, 4, 7, 3, 7, 6) },
  ];
  const fixed = [{ group: "boundary", value: (x, y) => 1 + x + 2 * y }];
  const { model, x } = await solved({ points, blocks, groups: [] }, { physics: "poisson", fixed });
  expect(model.freeUnknowns).toBe(1);
  expect(model.measure).toBeCloseTo(1, 13);
  expect(x[4]).toBeCloseTo(2.7, 12);
  expect(x[9]).toBe(0);
});

it("diffuses along a folded surface as along a flat one", async () => {
  const mesh = moved(square(), (x, y) => [Math.min(x, 0.5), y, Math.max(x - 0.5, 0)]);
  const { x } = await solved(mesh, { physics: "poisson", load: 2, fixed: [{ group: "left" }] });
  expect(
    relativeError(
      x,
      Float64Array.from(nodesOf(square()), ([s]) => s * (2 - s)),
    ),
  ).toBeLessThan(1e-12);
});

it("cuts a curved surface into as many subdomains as asked for", async () => {
  const mesh = moved(boxMesh(2, 12), (x, y) => [Math.cos(2 * x), y, Math.sin(2 * x)]);
  const { model, x } = await solved(mesh, { physics: "poisson", load: 1, fixed: [{ group: "boundary" }] });
  const result = await solve(model.system, model.rhs, { method: "bddc", subdomains: 4 });
  expect(result.subdomains).toBe(4);
  expect(relativeError(result.x, x)).toBeLessThan(1e-7);
});

it.each([1e-9, 1, 1e9])("leaves one translation free on rollers, at a length of %d", async (length) => {
  const { model, x } = await solved(
    moved(square(), (x, y) => [(x + 100) * length, y * length, length]),
    {
      physics: "elasticity",
      materials: [{ young: 2, poissonRatio: 0.25 }],
      fixed: [{ group: "left", components: [0] }],
      tractions: [{ group: "right", value: [4, 0, 0] }],
    },
  );
  expect(model.system.nullSpace).toHaveLength(1);
  const exact = nodesOf(square()).flatMap(([x, y]) => [2 * x * length, -0.5 * (y - 0.5) * length]);
  expect(relativeError(x, Float64Array.from(exact))).toBeLessThan(1e-10);
});

it("names the one loose part of a mesh", async () => {
  const mesh = square();
  mesh.points = Float64Array.of(...mesh.points, 5, 0, 0, 6, 0, 0, 5, 1, 0);
  mesh.blocks.push({ type: "triangle", nodes: Int32Array.of(9, 10, 11) });
  const failure = await failureOf(assemble(mesh, { physics: "poisson", load: 1, fixed: [{ group: "left" }] }));
  expect(failure).toMatchObject({ code: "singular", message: expect.stringMatching(/\(5, 0, 0\) is not held/) });
});

describe("refusals", () => {
  const held = { fixed: [{ group: "left" }] };
  const withCells = (cells) => ({ ...square(), groups: [{ dimension: 1, tag: 1, name: "left", cells }] });
  const closed = {
    points: Float64Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1),
    blocks: [{ type: "triangle", nodes: Int32Array.of(0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3) }],
    groups: [],
  };

  it.each([
    [/groups\[0\]\.cells\[1\]\[0\] is 9/, withCells([none, Int32Array.of(9)]), held],
    [/groups\[0\]\.cells must/, withCells([none, none, none]), held],
    [/groups\[0\]\.cells must/, withCells(undefined), held],
    [/"left" has no cells/, withCells([none, none]), held],
    [/blocks\[0\] has the unknown type/, { ...square(), blocks: [null] }, held],
    [/fixed must be an array/, square(), { fixed: { group: "left" } }],
    [/materials must be an array/, square(), { materials: { conductivity: 1 } }],
    [/material must be an object/, square(), { materials: [null] }],
    [/closed surface/, closed, { fixed: [{ group: "boundary" }] }],
  ])("says %s", async (message, mesh, problem) => {
    const failure = await failureOf(assemble(mesh, { physics: "poisson", ...problem }));
    expect(failure).toMatchObject({ code: "invalidInput", message: expect.stringMatching(message) });
  });
});

it("gives straight cells in a short form that solves a patch test with curved ones among them", async () => {
  const read = await readGmsh(readFileSync("examples/bracket.msh"));
  const cells = read.blocks.find(({ type }) => type === "tetra10").nodes;
  const points = read.points.slice();
  const linear = (x, y, z) => [0.1 * x - y, 2 * z + 0.3 * y, x - z];
  const materials = [{ young: 3, poissonRatio: 0.2 }];
  const problem = { physics: "elasticity", materials, fixed: [{ group: "boundary", value: linear }] };
  const straight = await assemble(read, problem);
  const inner = cells.find((node, k) => k % 10 > 3 && !straight.system.fixed.unknowns.includes(3 * node));
  points[3 * inner] += 1e-5;
  const { system, rhs } = await assemble({ ...read, points }, problem);
  expect(new Set(system.elements.terms)).toEqual(new Set([0, 9]));
  const exact = Array.from({ length: system.size / 3 }, (_, node) =>
    linear(...points.subarray(3 * node, 3 * node + 3)),
  ).flat();
  // A copy of the values is not shared, so each rank gets its own.
  const copied = { ...system, elements: { ...system.elements, values: Float64Array.from(system.elements.values) } };
  const { x } = await solve(copied, rhs, { method: "bddc", threads: 2, tolerance: 1e-12 });
  expect(relativeError(x, exact)).toBeLessThan(1e-8);
});
