// The ways in which BDDC solves its local problems.
import { describe, expect, it, vi } from "vitest";
import { solve } from "substruct";
import { assemble } from "substruct/fem";
import { Subdomain } from "../../bindings/distributed/subdomain.js";
import { SingleCholesky } from "../../bindings/linear/single-cholesky.js";
import { meshOf, nodesWhere } from "../fem/cells.js";
import { failureOf, relativeError } from "../support/systems.js";

function solid(type, cells, { move, poissonRatio = 0.3, fixed } = {}) {
  const mesh = meshOf(type, cells, move);
  return assemble(mesh, {
    physics: "elasticity",
    materials: [{ young: 1, poissonRatio }],
    fixed: fixed?.(mesh) ?? [{ nodes: nodesWhere(mesh, (x) => x === 0) }],
    load: [0, -1, 0].slice(0, type === "quad" ? 2 : 3),
  });
}

const bddc = ({ system, rhs }, settings, options) =>
  solve(system, rhs, { method: { name: "bddc", ...settings }, subdomains: 8, threads: 1, ...options });

describe("first-order Neumann problems", () => {
  it.each([
    ["tetra10", 6],
    ["hexahedron20", 6],
    ["hexahedron27", 5],
  ])("solve %s cells in less memory, and at most twice the iterations", async (type, cells) => {
    const model = await solid(type, cells);
    const [exact, inexact] = [await bddc(model, { local: "exact" }), await bddc(model, { local: "firstOrder" })];
    expect(relativeError(inexact.x, exact.x)).toBeLessThan(1e-6);
    expect(inexact.iterations).toBeLessThanOrEqual(2 * exact.iterations);
    expect(inexact.bytes).toBeLessThan(0.8 * exact.bytes);
  });

  it("take rollers and three levels, with the same bits on any threads", async () => {
    const fixed = (mesh) =>
      [0, 1, 2].map((c) => ({ nodes: nodesWhere(mesh, (...place) => place[c] === 0), components: [c] }));
    const model = await solid("tetra10", 6, { fixed });
    const run = (threads) => bddc(model, { local: "firstOrder" }, { subdomains: 27, levels: 3, threads });
    const [one, three] = [await run(1), await run(3)];
    expect(three.x).toEqual(one.x);
    expect(relativeError(one.x, (await solve(model.system, model.rhs, { method: "direct" })).x)).toBeLessThan(1e-6);
  });

  it("are the exact ones for first-order cells, and are refused with adaptive constraints", async () => {
    const model = await solid("hexahedron", 6);
    expect((await bddc(model, { local: "firstOrder" })).x).toEqual((await bddc(model, { local: "exact" })).x);
    expect((await failureOf(bddc(model, { local: "firstOrder", adaptive: true }))).code).toBe("invalidOption");
  });
});

describe("Neumann factors that are computed in single precision", () => {
  it.each([
    ["a cube", undefined, 0.3, true],
    ["a bar of flat cells", ([x, y, z]) => [3 * x, y, z], 0.3, true],
    ["a cube that is nearly incompressible", undefined, 0.499999, false],
  ])("keep the iterations of double precision on %s", async (_, move, poissonRatio, isSingle) => {
    const model = await solid("hexahedron", 16, { move, poissonRatio });
    const solves = vi.spyOn(SingleCholesky.prototype, "forward");
    const options = { tolerance: 1e-6 };
    const [single, double] = [await bddc(model, {}, options), await bddc(model, { precision: "double" }, options)];
    expect(solves.mock.calls.length > 0).toBe(isSingle);
    expect(relativeError(single.x, double.x)).toBeLessThan(1e-5);
    expect(single.iterations).toBeLessThanOrEqual(1.1 * double.iterations + 1);
  });
});

it("takes both local problems of a plane subdomain from one factorization", async () => {
  const model = await solid("quad", 60);
  const [once, twice] = ["factorToInterface", "factorInterior"].map((name) => vi.spyOn(Subdomain.prototype, name));
  const { x, iterations } = await bddc(model, {}, { subdomains: 9 });
  expect([once.mock.calls.length, twice.mock.calls.length]).toEqual([9, 0]);
  expect(relativeError(x, (await solve(model.system, model.rhs, { method: "direct" })).x)).toBeLessThan(1e-7);
  expect(iterations).toBeLessThan(14);
});
