// Large models keep no element matrices. The reference is the same model once a look at its matrices has stored them.
import { describe, expect, it } from "vitest";
import { solve } from "substruct";
import { assemble, reactions } from "substruct/fem";
import { solveSync } from "substruct/sync";
import { cellsBehind } from "../../bindings/input/cells.js";
import { failureOf, relativeError } from "../support/systems.js";
import { atNodes, meshOf, nodesWhere } from "./cells.js";

const STEEL = { young: 200, poissonRatio: 0.3 };
const curve = ([x, y, z]) =>
  [x, y + 0.1 * Math.sin(3 * x), z && z + 0.1 * x * y * z].map((place) => Number(place.toPrecision(7)));
const stored = (system) => ({ ...system, elements: { ...system.elements } });

function cantilever(type, cells, material = STEEL, more = {}) {
  const mesh = meshOf(type, cells, curve);
  const components = /^(triangle|quad)/.test(type) ? 2 : 3;
  const fixed = [{ nodes: nodesWhere(mesh, (x) => x === 0) }];
  const load = [0, -1, 0].slice(0, components);
  return [mesh, { physics: "elasticity", materials: [material], fixed, load, ...more }];
}

describe("cells that are integrated as they are summed", () => {
  it.each([
    ["tetra", 6, STEEL],
    ["tetra10", 6, STEEL],
    ["wedge", 8, STEEL],
    ["pyramid", 6, STEEL],
    ["hexahedron", 10, STEEL],
    ["hexahedron", 10, { ...STEEL, integration: "reduced" }],
    ["hexahedron", 10, { ...STEEL, integration: "incompatible" }],
    ["hexahedron", 10, { ...STEEL, volumetric: "reduced" }],
    ["hexahedron20", 10, STEEL],
    ["triangle6", 23, { ...STEEL, thickness: 0.1 }],
  ])("give the answer of stored matrices for %s cells, %i a side, of %j", async (type, cells, material) => {
    const { system, rhs } = await assemble(...cantilever(type, cells, material));
    const options = { method: "multigrid", subdomains: 4, tolerance: 1e-10 };
    const found = await solve(system, rhs, { ...options, threads: type === "hexahedron" ? 2 : 1 });
    expect(cellsBehind.has(system.elements)).toBe(true);
    const reference = await solve(stored(system), rhs, { ...options, threads: 1 });
    expect(cellsBehind.has(system.elements)).toBe(false);
    expect(relativeError(found.x, reference.x)).toBeLessThan(1e-9);
    expect(relativeError(found.reactions, reference.reactions)).toBeLessThan(1e-8);
  });

  it("pass the patch test of diffusion, where the fixed values are not zero", async () => {
    const mesh = meshOf("tetra10", 6, ([x, y, z]) => [x + 0.2 * y, y, 2 * z]);
    const linear = (x, y, z) => 1 + x - 2 * y + 0.5 * z;
    const nodes = nodesWhere(meshOf("tetra10", 6), (...place) => place.some((x) => x === 0 || x === 1));
    const problem = { physics: "poisson", materials: [{ conductivity: 3 }], fixed: [{ nodes, value: linear }] };
    const { system, rhs } = await assemble(mesh, problem);
    const { x } = await solve(system, rhs, { method: "bddc", threads: 2, tolerance: 1e-12 });
    expect(cellsBehind.has(system.elements)).toBe(true);
    expect(relativeError(x, atNodes(mesh, linear))).toBeLessThan(1e-10);
  });

  it("mix with springs and constraints, and balance the load", async () => {
    const [mesh, plain] = cantilever("tetra", 6);
    const [first, second, third] = nodesWhere(mesh, (x) => x === 1);
    const terms = [first, second].map((node, k) => ({ node, component: 1, coefficient: 1 - 2 * k }));
    const problem = { ...plain, springs: [{ nodes: [first, third], stiffness: 50 }], equations: [{ terms }] };
    const model = await assemble(mesh, problem);
    const { x, multipliers } = await solve(model.system, model.rhs);
    expect(reactions(model, problem, x, multipliers)[0].force[1]).toBeCloseTo(model.measure, 9);
    expect(cellsBehind.has(model.system.elements)).toBe(true);
    expect(relativeError(x, solveSync(model.system, model.rhs).x)).toBeLessThan(1e-9);
  });

  it("follow what the caller does to the matrices, and not what becomes of the mesh", async () => {
    const [mesh, problem] = cantilever("tetra", 6);
    const { system, rhs } = await assemble(mesh, problem);
    const { x } = await solve(system, rhs);
    mesh.points.fill(0);
    system.elements.scales = new Float64Array(system.elements.starts.length - 1).fill(2);
    system.elements.values.forEach((value, k, values) => (values[k] = 2 * value));
    const stiffer = await solve({ ...system, coordinates: undefined }, rhs);
    expect(
      relativeError(
        stiffer.x,
        x.map((value) => value / 4),
      ),
    ).toBeLessThan(1e-9);
  });

  it("are refused by assemble where one is flat", async () => {
    const [mesh, problem] = cantilever("tetra", 6);
    const { nodes } = mesh.blocks[0];
    nodes[4 * 700 + 3] = nodes[4 * 700];
    expect((await failureOf(assemble(mesh, problem))).message).toMatch(/cell number 700,.*degenerate/);
  });
});
