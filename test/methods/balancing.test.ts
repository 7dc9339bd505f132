import { afterEach, describe, expect, it, vi } from "vitest";
import { balanceInterface, createSolver, solve } from "substruct";
import { assemble, sliceCells } from "substruct/fem";
import { Subdomain } from "../../bindings/distributed/subdomain.js";
import { atCentres, gridMesh, withNodeGroups } from "../../bindings/studies/grids.js";
import { largestDifference, withElements } from "../../bindings/studies/interface-runs.js";
import { clampedSquare, roof } from "../../bindings/studies/shells.js";
import { failureOf, relativeError } from "../support/systems.js";

const STEEL = { physics: "elasticity", materials: [{ young: 1, poissonRatio: 0.3 }], load: [0.2, 0.1, -1] };
const run = ({ system, rhs }, method, options = {}) => solve(system, rhs, { method, threads: 1, ...options });

async function cut(cells, cuts, problem, groups = { left: (x) => x === 0 }) {
  const mesh = withNodeGroups(gridMesh(cells), groups);
  return withElements(await assemble(mesh, problem), { parts: sliceCells(mesh, cuts) });
}

const beam = await cut([9, 4, 4], [3, 2, 2], { ...STEEL, fixed: [{ group: "left" }] });
const exact = (await run(beam, "direct")).x;

afterEach(() => vi.restoreAllMocks());

it.each([
  ...["enhanced", "full", "adef2", "rbnn2", "def1", "additive"].map((form) => ({ name: "bdd", form })),
  ...["kernel", "corners", "cornerLoads"].map((coarse) => ({ name: "bdd", coarse })),
  ...["counting", "coefficient", "schur"].map((weights) => ({ name: "bdd", weights })),
  ...["gmres", "minres", "bicgstab"].map((krylov) => ({ name: "bdd", krylov })),
  ...["regularized", "pseudoinverse", "diagonal", "identity"].map((local) => ({ name: "neumann", local })),
  { name: "bdd", local: "blind", schur: "explicit" },
  { name: "bdd", shift: 0.01, exponent: 0.5 },
])("%j agrees with a factorization", async (method) => {
  const { x, iterations } = await run(beam, method);
  expect(relativeError(x, exact)).toBeLessThan(1e-7);
  expect(iterations).toBeLessThan(method.name === "bdd" && method.form !== "additive" ? 35 : 150);
});

it("takes one Dirichlet solve a step in the enhanced form and two in A-DEF2, for the same iterates", async () => {
  const products = vi.spyOn(Subdomain.prototype, "applySchur");
  const histories = [];
  for (const [form, solves] of Object.entries({ enhanced: 1, adef2: 2 })) {
    products.mockClear();
    const { iterations, subdomains, history } = await run(beam, { name: "bdd", form });
    expect(products).toHaveBeenCalledTimes(solves * iterations * subdomains);
    histories.push(history);
  }
  expect(histories[0]).toHaveLength(histories[1].length);
  expect(largestDifference(...histories)).toBeLessThan(1e-10);
});

it("carries the interiors through conjugate gradients, for the same iterates without a closing solve", async () => {
  const plain = await run(beam, "neumann");
  const closing = vi.spyOn(Subdomain.prototype, "extend");
  const carried = await run(beam, { name: "neumann", carry: true });
  expect(closing).not.toHaveBeenCalled();
  expect(relativeError(carried.x, exact)).toBeLessThan(1e-7);
  expect(largestDifference(plain.history, carried.history)).toBeLessThan(1e-7);
  expect((await run(beam, { name: "neumann", carry: true }, { threads: 2 })).x).toEqual(carried.x);
});

it.each(["full", "additive"])(
  "takes inexact coarse solves in the %s form, and gains from better ones",
  async (form) => {
    const steps = [];
    for (const coarseSweeps of [1, 1000, undefined]) {
      const { x, iterations } = await run(beam, { name: "bdd", form, coarseSweeps });
      expect(relativeError(x, exact)).toBeLessThan(1e-7);
      steps.push(iterations);
    }
    expect(steps[0]).toBeGreaterThan(steps[1]);
    expect(Math.abs(steps[1] - steps[2])).toBeLessThanOrEqual(1);
    const error = await failureOf(run(beam, { name: "bdd", form: "enhanced", coarseSweeps: 1 }));
    expect(error.message).toMatch(/relies on exact coarse solves/);
  },
);

it("gives the same bits on two threads, and takes new values", async () => {
  const one = await run(beam, "bdd");
  using solver = await createSolver(beam.system, { method: "bdd", threads: 2 });
  expect((await solver.solve(beam.rhs)).x).toEqual(one.x);
  await solver.update(withElements(beam, { scales: new Array(144).fill(4) }).system);
  const { x } = await solver.solve(beam.rhs);
  expect(
    relativeError(
      x.map((u) => 4 * u),
      exact,
    ),
  ).toBeLessThan(1e-7);
});

it("is a symmetric preconditioner", async () => {
  using solver = await createSolver(beam.system, { method: "bdd", threads: 1 });
  const [u, v] = [1, 2].map((rate) => beam.rhs.map((_, i) => (exact[i] ? Math.sin(rate * i * i) : 0)));
  const dot = (a, b) => a.reduce((sum, entry, i) => sum + entry * b[i], 0);
  expect(dot(u, await solver.precondition(v)) / dot(v, await solver.precondition(u))).toBeCloseTo(1, 9);
});

// The far half of a bar is held as given, which leaves it so many rigid motions.
it.each([
  [6, () => false, undefined],
  [5, (x, y, z) => x === 4 && y + z === 0, [2]],
  [3, (x, y, z) => x === 4 && y + z === 0, undefined],
  [1, (x, y) => x === 4 && y === 0, undefined],
  [0, (x) => x === 4, undefined],
])("finds a kernel of dimension %i", async (dimension, far, components) => {
  const fixed = [{ group: "left" }, ...(dimension < 6 ? [{ group: "far", components }] : [])];
  const bar = await cut([4, 2, 2], [2], { ...STEEL, fixed }, { left: (x) => x === 0, far });
  expect((await run(bar, { name: "bdd", coarse: "kernel" })).coarse.unknowns).toBe(dimension);
});

it("relaxes two mirrored subdomains in one step, and by halves at a relaxation of ½", async () => {
  const halves = await cut([8, 4], [2], { physics: "poisson", load: (x, y) => x * y, fixed: [{ group: "boundary" }] });
  expect((await run(halves, { name: "neumann", relaxation: 1 })).iterations).toBe(1);
  const { history } = await run(halves, { name: "neumann", relaxation: 0.5 });
  expect(history[3] / history[0]).toBeCloseTo(1 / 8, 10);
});

it.each([1e-30, 1e30])("does not depend on a scale of %d", async (scale) => {
  const scaled = withElements(beam, { scales: new Array(144).fill(scale) });
  expect((await run(scaled, "bdd")).iterations).toBe((await run(beam, "bdd")).iterations);
});

it.each([1, 1000])("solves with %i subdomains asked for", async (subdomains) => {
  const whole = withElements(beam, { parts: undefined });
  for (const method of subdomains === 1 ? ["bdd", "neumann"] : ["bdd"])
    expect(relativeError((await run(whole, method, { subdomains })).x, exact)).toBeLessThan(1e-6);
});

it("finds the motions that the modes lack", async () => {
  const system = { ...beam.system, coordinates: undefined };
  const result = await run({ system, rhs: beam.rhs }, "bdd");
  expect(relativeError(result.x, exact)).toBeLessThan(1e-7);
  expect(result.iterations).toBeLessThan(40);
});

it("solves a free body under a balanced load, and refuses one that nobody declared free", async () => {
  const free = await cut([8, 8], [4, 4], { physics: "poisson", load: (x) => x - 4 });
  expect(relativeError((await run(free, "bdd")).x, (await run(free, "direct")).x)).toBeLessThan(1e-7);
  const loose = { system: { ...free.system, nullSpace: undefined }, rhs: free.rhs.map(() => 1) };
  expect(await failureOf(run(loose, "bdd"))).toMatchObject({ code: "singular" });
});

it("is not slowed by jumps between subdomains", async () => {
  const plain = await cut([16, 16], [4, 4], { physics: "poisson", load: 1, fixed: [{ group: "boundary" }] });
  const scales = atCentres(gridMesh([16, 16]), (x, y) => 10 ** ((((x >> 2) * 5 + (y >> 2) * 3) % 7) - 3));
  const jumps = withElements(plain, { scales });
  expect((await run(jumps, "bdd")).conditionEstimate).toBeLessThan(4);
  expect((await run(jumps, { name: "bdd", weights: "counting" })).conditionEstimate).toBeGreaterThan(100);
});

describe.each([
  ["plate", await clampedSquare(24)],
  ["shell", await roof(24)],
])("a %s", (_, model) => {
  it.each(["bdd", { name: "bdd", coarse: "cornerLoads" }, "bddc"])("is solved by %j", async (method) => {
    const { x, iterations } = await run(model, method, { subdomains: 9 });
    expect(relativeError(x, (await run(model, "direct")).x)).toBeLessThan(1e-7);
    expect(iterations).toBeLessThan(60);
  });
});

it("gives corners to slices of a shell, which have no cross points", async () => {
  const model = await roof(12);
  const parts = Int32Array.from({ length: 288 }, (_, t) => Math.floor(t / 96));
  const { x, coarse } = await run(withElements(model, { parts }), "bdd");
  expect(coarse.unknowns).toBeGreaterThan(0);
  expect(relativeError(x, (await run(model, "direct")).x)).toBeLessThan(1e-7);
});

it.each([
  [/additive form/, { name: "bdd", form: "additive", local: "definite" }, {}],
  [/"corners" goes with/, { name: "bdd", coarse: "corners", local: "pseudoinverse" }, {}],
  [/only one of them/, { name: "neumann", relaxation: 1, krylov: "cg" }, {}],
  [/two levels/, "bdd", { levels: 3 }],
])("says %s", async (message, method, options) => {
  expect(await failureOf(run(beam, method, options))).toMatchObject({
    code: "invalidOption",
    message: expect.stringMatching(message),
  });
});

describe("the black box", () => {
  /** Springs in a row, each a subdomain that lists its ends backwards. The first and the last are tied to the ground. */
  const chain = (stiffness) =>
    stiffness.map((k, s) => {
      if (s === 0 || s === stiffness.length - 1)
        return { toGlobal: [Math.max(0, s - 1)], apply: ([u]) => [k * u], solve: ([f]) => [f / k], modes: [] };
      return {
        toGlobal: [s, s - 1],
        apply: async ([u, v]) => [k * (u - v), k * (v - u)],
        solve: ([f]) => [f / k + 7, 7],
        weights: [k, k],
      };
    });

  it("stretches a chain as springs in series", async () => {
    const stiffness = [1, 2, 40, 3, 500, 1, 6];
    using balanced = await balanceInterface(6, chain(stiffness));
    const { x } = await solve(balanced.system, [0, 0, 1, 0, 0, 0], { method: "cg" });
    const give = (springs) => springs.reduce((sum, k) => sum + 1 / k, 0);
    expect(x[2]).toBeCloseTo(1 / (1 / give(stiffness.slice(0, 3)) + 1 / give(stiffness.slice(3))), 8);
  });

  it("refuses an unknown of one subdomain, a wrong result, a short vector, and use after disposal", async () => {
    expect((await failureOf(balanceInterface(3, chain([1, 1, 1])))).message).toMatch(
      /Unknown 2 is not on the interface/,
    );
    const faulty = chain([1, 1, 1]).map((spring) => ({ ...spring, apply: () => [NaN] }));
    expect((await failureOf(balanceInterface(2, faulty))).message).toMatch(/subdomains\[0\]\.apply/);
    const balanced = await balanceInterface(2, chain([1, 1, 1]));
    expect(await failureOf(balanced.system.operator([1], new Float64Array(2)))).toMatchObject({ code: "invalidInput" });
    balanced.dispose();
    expect(await failureOf(solve(balanced.system, [1, 0], { method: "cg" }))).toMatchObject({ code: "disposed" });
  });
});
