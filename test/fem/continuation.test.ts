import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { factorize, SparseMatrix } from "substruct";
import { followBranch, overlappingStrips, switchBranch, twoStripSolver, vonKarmanPlate } from "substruct/fem";
import { command, reportOf, scratch } from "../cli/command.js";
import { outputOf } from "../support/examples.js";
import { failureOf, randomVector, relativeError } from "../support/systems.js";

async function trace(system, start, options) {
  const points = [];
  for await (const point of followBranch(system, start, options)) points.push(point);
  return points;
}

const events = (points) => points.filter(({ kind }) => kind !== "regular");
const critical = (lines) => 16 * Math.sin(Math.PI / (4 * lines)) ** 2 * (2 * lines) ** 2;

/** Equations that each have one unknown. */
const separate = (f, slope) => ({
  residual: (u, lambda) => u.map((value) => f(value, lambda)),
  jacobian: (u, lambda) =>
    SparseMatrix.fromTriplets({
      size: u.length,
      rows: [...u.keys()],
      columns: [...u.keys()],
      values: u.map((value) => slope(value, lambda)),
    }),
});

describe("continuation", () => {
  const circle = separate(
    (u, lambda) => u * u + lambda * lambda - 1,
    (u) => 2 * u,
  );

  it("goes round a circle, through both folds and a mark", async () => {
    const points = await trace(circle, { u: [1.2], lambda: 0 }, { maxSteps: 38, marks: [(u) => u[0] + 0.6] });
    for (const { u, lambda } of points) expect(Math.hypot(u[0], lambda)).toBeCloseTo(1, 10);
    const expected = [
      ["fold", 1],
      ["mark", 0.8],
      ["mark", -0.8],
      ["fold", -1],
    ];
    expect(events(points).map(({ kind, lambda }) => [kind, lambda])).toEqual(
      expected.map(([kind, at]) => [kind, expect.closeTo(at, 7)]),
    );
  });

  it("finds where a branch crosses a curved one, and follows both its halves", async () => {
    const system = separate(
      (u, l) => (u - l * l) * (u - 3 + 2 * l),
      (u, l) => 2 * u - l * l - 3 + 2 * l,
    );
    const [point, ...others] = events(await trace(system, { u: [0], lambda: 0 }, { maxSteps: 14, maxStep: 0.3 }));
    expect([point.kind, point.lambda, others]).toEqual(["bifurcation", expect.closeTo(1, 6), []]);
    const sides = [];
    for (const step of [0.1, -0.1]) {
      const { u, lambda } = (await trace(system, switchBranch(point), { step, maxSteps: 3 })).at(-1);
      expect(u[0]).toBeCloseTo(3 - 2 * lambda, 8);
      sides.push(Math.sign(lambda - 1));
    }
    expect(sides.sort()).toEqual([-1, 1]);
  });

  it("sees a double eigenvalue, at which the determinant keeps its sign", async () => {
    const system = separate(
      (u, l) => u * (1 - l) + u ** 3,
      (u, l) => 1 - l + 3 * u * u,
    );
    const found = events(await trace(system, { u: [0, 0], lambda: 0 }, { maxSteps: 6 }));
    expect(found.map(({ lambda }) => lambda)).toEqual([expect.closeTo(1, 8)]);
  });

  it("finds the fold of the Bratu problem", () => {
    const [, lambda] = /^fold at λ = (\S+)$/.exec(outputOf("examples/bratu.mjs"));
    expect(Math.abs(Number(lambda) / 6.808 - 1)).toBeLessThan(1e-3);
  });

  it("names what is wrong", async () => {
    const root = separate(
      (u, lambda) => u - Math.sqrt(1 - lambda) ** 3,
      () => 1,
    );
    for (const [system, start, options, message] of [
      [circle, { u: [1], lambda: 2 }, {}, /no regular solution/],
      [root, { u: [1], lambda: 0 }, { maxSteps: 1000 }, /branch ends/],
      [circle, { u: [1], lambda: 0 }, { step: 0 }, /step must be/],
      [circle, { u: [1], lambda: 0 }, { steps: 1 }, /no key "steps"/],
      [{ ...circle, jacobian: () => [[1]] }, { u: [2], lambda: 0 }, {}, /SparseMatrix of size 1/],
    ])
      expect((await failureOf(trace(system, start, options))).message).toMatch(message);
    expect(() => switchBranch({ kind: "fold" })).toThrow(/bifurcation/);
  });
});

describe("the von Kármán plate", () => {
  const plate = vonKarmanPlate({ lines: 11 });
  const [u, v] = [1, 2].map((seed) => Float64Array.from(randomVector(plate.size, seed)));

  it("has the Jacobian of its residual", () => {
    // The residual is quadratic, so a central difference is exact.
    const [above, below] = [1, -1].map((sign) =>
      plate.residual(
        u.map((value, i) => value + sign * v[i]),
        30,
      ),
    );
    expect(
      relativeError(
        plate.jacobian(u, 30).multiply(v),
        above.map((value, i) => (value - below[i]) / 2),
      ),
    ).toBeLessThan(1e-12);
  });

  it.each([
    [{ name: "fourier", lambda: 25 }, 1],
    [{ name: "infiniteStrips", lambda: 25 }, 6],
    [{ name: "banded", bandwidth: 2 }, 22],
    [{ name: "blocks", bandwidths: [2, 1] }, 22],
  ])("solves on two strips with %o", async (preconditioner, most) => {
    const [matrix, x] = [plate.linearized(25), v.subarray(0, 121)];
    const solver = await twoStripSolver(plate, matrix, { preconditioner, below: 3 });
    expect(relativeError(await solver.solve(matrix.multiply(x)), x)).toBeLessThan(1e-6);
    expect(solver.last.iterations).toBeLessThanOrEqual(most);
    solver.dispose();
  });

  it("follows one branch with the strips and with a factorization", async () => {
    const bent = vonKarmanPlate({ lines: 7, imperfection: 1e-4 });
    const start = { u: new Float64Array(bent.size), lambda: 30 };
    const ends = [];
    for (const solver of [factorize, (jacobian) => twoStripSolver(bent, jacobian)])
      ends.push((await trace(bent, start, { solver, step: 2, maxSteps: 4, bifurcations: false })).at(-1).u);
    expect(relativeError(...ends)).toBeLessThan(1e-7);
  });

  it("refuses strips that do not fit", async () => {
    expect(() => overlappingStrips(plate, [4, 5])).toThrow(/12 lines, not 11/);
    expect((await failureOf(twoStripSolver(plate, plate.linearized(0), { below: 9 }))).message).toMatch(
      /no second strip/,
    );
  });

  it("writes its branch and diagram from the command line", async () => {
    const path = scratch();
    const { points } = await reportOf("model von-karman --cells 23 --steps 3 --out", [path("branch.csv")]);
    expect(events(points).map(({ lambda }) => lambda)).toEqual([expect.closeTo(critical(23), 6)]);
    // Near a pitchfork the load rises as the square of the deflection.
    const [first, second] = points.slice(-2).map(({ lambda, deflection }) => (lambda - critical(23)) / deflection ** 2);
    expect(first).toBeGreaterThan(1);
    expect(first / second).toBeCloseTo(1, 1);
    expect(readFileSync(path("branch.csv"), "utf8").trim().split("\n")).toHaveLength(points.length + 1);
    expect(readFileSync(path("branch.svg"), "utf8")).toMatch(/<polyline points="[\d., ]+".*bifurcation, λ = 39.4631/s);
    for (const flags of ["--out a.vtu", "--method bddc", "--cells 1"])
      expect((await command(`model von-karman ${flags}`)).status).toBe(2);
  });
});
