import { describe, expect, it } from "vitest";
import { createSolver, factorize, solve, SparseMatrix } from "substruct";
import {
  denseSolve,
  failureOf,
  gridSystem,
  heldAtWall,
  randomVector,
  relativeError,
  tripletsOf,
} from "../support/systems.js";

const grid = gridSystem({ cells: 5, held: heldAtWall });
const rhs = randomVector(grid.size);
const exact = denseSolve(tripletsOf(grid), rhs, grid.fixed);
const scaled = (factor) => ({ ...grid, elements: { ...grid.elements, scales: new Array(125).fill(factor) } });
const matrixOf = (rows) => {
  const size = rows.length;
  const index = [...rows.flat().keys()];
  return SparseMatrix.fromTriplets({
    size,
    rows: index.map((k) => Math.floor(k / size)),
    columns: index.map((k) => k % size),
    values: rows.flat(),
  });
};

/** The grid's matrix plus `amount` on the diagonal at the given unknowns. */
function shifted(unknowns, amount) {
  const { size, rows, columns, values } = tripletsOf(grid);
  return {
    size,
    rows: [...rows, ...unknowns],
    columns: [...columns, ...unknowns],
    values: [...values, ...unknowns.map(() => amount)],
  };
}

describe.each([
  { method: "direct" },
  ...["bddc", "multigrid", "schwarz"].map((method) => ({ method, threads: 2, subdomains: 4 })),
])("with %j", (options) => {
  it.each([1e-30, 1, 1e30])("is as accurate at a scale of %d", async (factor) => {
    const { x, residual } = await solve(
      scaled(factor),
      rhs.map((b) => b / factor),
      options,
    );
    expect(
      relativeError(
        x.map((value) => value * factor ** 2),
        exact,
      ),
    ).toBeLessThan(1e-7);
    expect(residual).toBeLessThanOrEqual(1e-8);
  });

  it("solves again, from a guess, for no load, and after an update", async () => {
    const solver = await createSolver(grid, options);
    const [first, zero] = await Promise.all([solver.solve(rhs), solver.solve(rhs.map(() => 0))]);
    expect(relativeError(first.x, exact)).toBeLessThan(1e-7);
    expect(zero.x.every((value) => value === 0)).toBe(true);
    expect((await solver.solve(rhs, { initialGuess: exact })).iterations).toBe(0);
    await solver.update(scaled(2));
    const second = await solver.solve(rhs);
    expect(
      relativeError(
        second.x.map((value) => 2 * value),
        exact,
      ),
    ).toBeLessThan(1e-7);
    expect(second.phases.order).toBe(0);
    expect(second.bytes).toBe(first.bytes);
    expect((await failureOf(solver.update(gridSystem({ cells: 4, held: heldAtWall })))).code).toBe("invalidInput");
    solver.dispose();
    expect((await failureOf(solver.solve(rhs))).code).toBe("disposed");
  });

  it("returns the solution orthogonal to a given kernel, and refuses a load out of balance", async () => {
    const floating = { ...grid, fixed: undefined, nullSpace: [rhs.map(() => 1)] };
    const mean = rhs.reduce((sum, b) => sum + b) / rhs.length;
    const expected = rhs.map((value) => value - mean);
    const { x } = await solve(floating, SparseMatrix.fromTriplets(tripletsOf(grid)).multiply(expected), options);
    expect(relativeError(x, expected)).toBeLessThan(1e-6);
    expect((await failureOf(solve(floating, rhs, options))).code).toBe("singular");
  });

  it("stops at the rounding limit of an unreachable tolerance", async () => {
    const result = await solve(grid, rhs, { ...options, tolerance: 1e-19 });
    expect(result).toMatchObject({ converged: true, stop: "roundingLimit" });
    expect(relativeError(result.x, exact)).toBeLessThan(1e-12);
  });

  const withEntry = (value) => ({
    ...grid,
    elements: { ...grid.elements, values: Float64Array.from(grid.elements.values).with(124 * 64 + 7, value) },
  });

  it("names an element with NaN above its diagonal", async () => {
    expect(await failureOf(solve(withEntry(NaN), rhs, options))).toMatchObject({
      code: "invalidInput",
      message: expect.stringMatching(/element 124/),
    });
  });

  it("solves for an element that is not symmetric, or names it and a method that does", async () => {
    const system = withEntry(0.1);
    if (["direct", "multigrid", "schwarz", "bddc"].includes(options.method)) {
      const { x } = await solve(system, rhs, options);
      expect(relativeError(x, denseSolve(tripletsOf(system), rhs, grid.fixed))).toBeLessThan(1e-7);
    } else {
      expect(await failureOf(solve(system, rhs, options))).toMatchObject({
        code: "notSymmetric",
        message: expect.stringMatching(/element 124.*"direct"/),
      });
    }
  });

  it("keeps its preconditioner for a new matrix, and then sets up anew", async () => {
    using solver = await createSolver(grid, options);
    const stiffness = (x, y) => 1 + (x + y) / 10;
    const next = gridSystem({ cells: 5, held: heldAtWall, stiffness });
    const expected = denseSolve(tripletsOf(next), rhs, grid.fixed);
    await solver.update(next, { keepPreconditioner: true });
    const kept = await solver.solve(rhs);
    await solver.update(next);
    const fresh = await solver.solve(rhs);
    for (const { x } of [kept, fresh]) expect(relativeError(x, expected)).toBeLessThan(1e-7);
    expect(kept.reason).toMatch(/kept/);
    expect(kept.iterations).toBeGreaterThan(fresh.iterations);
  });
});

describe("an assembled matrix", () => {
  it("may impose values by a penalty", async () => {
    const { unknowns } = grid.fixed;
    const load = rhs.map((b, i) => (unknowns.includes(i) ? 1e20 : b));
    const { x } = await solve(SparseMatrix.fromTriplets(shifted(unknowns, 1e20)), load);
    expect(
      relativeError(
        x,
        exact.map((value) => value + 1),
      ),
    ).toBeLessThan(1e-10);
  });

  it("may be indefinite", async () => {
    const triplets = shifted([...rhs.keys()], -0.7);
    const { x } = await solve(SparseMatrix.fromTriplets(triplets), rhs, { tolerance: 1e-12 });
    expect(relativeError(x, denseSolve(triplets, rhs))).toBeLessThan(1e-9);
  });

  it("may have size 0 or 1", async () => {
    expect((await solve(matrixOf([]), [])).x).toHaveLength(0);
    expect([...(await solve(matrixOf([[4]]), [2])).x]).toEqual([0.5]);
  });

  it("is factored, refactored and disposed", async () => {
    const [first, second] = [1, 3].map((amount) => shifted([...rhs.keys()], amount));
    const factor = await factorize(SparseMatrix.fromTriplets(first));
    expect(relativeError(factor.solve(rhs), denseSolve(first, rhs))).toBeLessThan(1e-13);
    factor.refactorize(SparseMatrix.fromTriplets(second));
    expect(relativeError(factor.solve(rhs), denseSolve(second, rhs))).toBeLessThan(1e-13);
    factor.dispose();
    expect(() => factor.solve(rhs)).toThrow(/disposed/);
  });
});

describe("a solve that cannot go on", () => {
  const bddc = { method: "bddc", threads: 2, subdomains: 8 };

  it("rejects with its partial result at the iteration limit", async () => {
    const { code, result } = await failureOf(solve(grid, rhs, { ...bddc, maxIterations: 1 }));
    expect([code, result.stop, result.iterations, result.converged]).toEqual([
      "notConverged",
      "maxIterations",
      1,
      false,
    ]);
  });

  it.each(["partition", "factor", "coarse", "iterate"])("is aborted in the phase %s", async (during) => {
    const controller = new AbortController();
    const onProgress = ({ phase }) => phase === during && controller.abort();
    expect((await failureOf(solve(grid, rhs, { ...bddc, onProgress, signal: controller.signal }))).code).toBe(
      "aborted",
    );
  });

  it("leaves the solver usable when only that solve was aborted", async () => {
    const controller = new AbortController();
    const solver = await createSolver(grid, {
      ...bddc,
      onProgress: ({ iteration }) => iteration === 2 && controller.abort(),
    });
    expect((await failureOf(solver.solve(rhs, { signal: controller.signal }))).code).toBe("aborted");
    expect(relativeError((await solver.solve(rhs)).x, exact)).toBeLessThan(1e-7);
    solver.dispose();
  });

  it("rejects when the solver is disposed under it", async () => {
    const solver = await createSolver(grid, {
      ...bddc,
      onProgress: ({ iteration }) => iteration === 1 && solver.dispose(),
    });
    expect((await failureOf(solver.solve(rhs))).code).toBe("disposed");
  });

  it("rejects when a worker dies", async () => {
    process.once("worker", (worker) => void worker.terminate());
    expect((await failureOf(solve(grid, rhs, bddc))).code).toBe("workerFailed");
  });
});

it.each([
  ["invalidOption", /Did you mean "tolerance"/, grid, rhs, { tolerence: 1e-3 }],
  ["invalidOption", /Did you mean "bddc"/, grid, rhs, { method: "bdc" }],
  ["invalidOption", /threads/, grid, rhs, { threads: 0 }],
  ["invalidOption", /assembled/, matrixOf([[1]]), [1], { method: "bddc" }],
  ["invalidInput", /216 are expected/, grid, [1, 2], {}],
  ["invalidInput", /rhs\[3\] is NaN/, grid, rhs.with(3, NaN), {}],
  [
    "invalidInput",
    /start at 1/,
    { ...grid, elements: { ...grid.elements, unknowns: grid.elements.unknowns.map((i) => i + 1) } },
    rhs,
    {},
  ],
  ["invalidInput", /must be a SparseMatrix/, null, [], {}],
  ["singular", /unknown 216 belongs to no element/, { size: 217, elements: grid.elements }, [...rhs, 0], {}],
  [
    "notSymmetric",
    /triangle/,
    matrixOf([
      [2, 0, 0],
      [1, 2, 0],
      [0, 1, 2],
    ]),
    [1, 1, 1],
    { method: "cg" },
  ],
  ["notPositiveDefinite", /"direct"/, scaled(-1), rhs, { method: "bddc" }],
])("refuses with %s and %s", async (code, message, system, load, options) => {
  const error = await failureOf(solve(system, load, options));
  expect(error.code).toBe(code);
  expect(error.message).toMatch(message);
});

describe("elements of any size", () => {
  const chain = (size) => Array.from({ length: size ** 2 }, (_, k) => (k % (size + 1) === 0 ? 2 : 1 / (1 + size)));
  const systemOf = (sizes, values = sizes.flatMap(chain)) => ({
    size: Math.max(...sizes),
    elements: {
      starts: sizes.reduce((starts, size) => [...starts, starts.at(-1) + size], [0]),
      unknowns: sizes.flatMap((size) => [...Array(size).keys()]),
      values,
    },
  });

  it("are summed, from none to hundreds of unknowns", async () => {
    const system = systemOf([3, 0, 140, 2, 210, 0, 5]);
    const load = randomVector(system.size);
    const { x } = await solve(system, load);
    expect(relativeError(x, denseSolve(tripletsOf(system), load))).toBeLessThan(1e-12);
  });

  it("are each checked, also after an empty one", async () => {
    const system = systemOf([2, 0, 2], Float64Array.of(...chain(2), 2, NaN, 0, 2));
    expect((await failureOf(solve(system, [1, 1]))).message).toMatch(/element 2 .*NaN/);
  });
});
