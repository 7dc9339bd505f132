import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as main from "substruct";
import { factorizeSync, SolverError, solveSync, SparseMatrix } from "substruct/sync";
import { assembledGrid, RANDOM_MATRICES, stencilTriplets } from "../support/matrices.js";
import { floatingGrid, withoutMean } from "../support/structures.js";
import { denseSolve, gridSystem, randomVector, relativeError, subdomainsOf, tripletsOf } from "../support/systems.js";

const matrixOf = (triplets) => SparseMatrix.fromTriplets(triplets);
const withValues = (triplets, value) => ({
  ...triplets,
  values: triplets.values.map((entry, e) => value(entry, triplets.rows[e], triplets.columns[e])),
});

it("shares its classes with the main entry", () => {
  expect(SparseMatrix).toBe(main.SparseMatrix);
  expect(SolverError).toBe(main.SolverError);
});

it.each(Object.keys(RANDOM_MATRICES))("solves a %s matrix as a dense solve does", (kind) =>
  fc.assert(
    fc.property(fc.integer({ min: 3, max: 60 }), fc.nat(1e4), (size, seed) => {
      const { triplets } = RANDOM_MATRICES[kind](size, 3, seed);
      const rhs = matrixOf(triplets).multiply(randomVector(size, seed + 1));
      expect(relativeError(solveSync(matrixOf(triplets), rhs).x, denseSolve(triplets, rhs))).toBeLessThan(1e-7);
    }),
    { seed: 1, numRuns: 10 },
  ),
);

describe("gives what solve gives", () => {
  const truss = gridSystem({ cells: 3, truss: true, held: (x) => (x === 0 ? 0.1 : undefined) });
  const free = gridSystem({ cells: 3, truss: true });
  const stencil = stencilTriplets(6, { dimension: 2 });
  const floating = floatingGrid(6, 2);
  const tie = {
    matrix: SparseMatrix.fromTriplets({ shape: [1, 36], rows: [0, 0], columns: [7, 30], values: [1, -2] }),
    values: [1],
  };
  const long = stencilTriplets(12, { dimension: 2 });
  const noise = (size) => randomVector(size, 5);
  const balanced = (size) => withoutMean(noise(size));

  it.each([
    ["elements with supports", truss, noise],
    ["subdomains", { size: truss.size, subdomains: subdomainsOf(truss, (e) => e % 3, 3), fixed: truss.fixed }, noise],
    ["a negative definite matrix", matrixOf(withValues(stencil, (value) => -value)), noise],
    ["identity rows", matrixOf(withValues(stencil, (value, i, j) => (i < 6 ? Number(i === j) : -value))), noise],
    [
      "supports and a tie",
      { matrix: matrixOf(stencil), fixed: { unknowns: [3], values: [2] }, constraints: tie },
      noise,
    ],
    [
      "a mean value",
      { matrix: matrixOf(long), constraints: { matrix: SparseMatrix.from([Array(144).fill(1)]) } },
      noise,
    ],
    ["a pure Neumann problem", matrixOf(floating), balanced],
    ["a free body", free, (size) => matrixOf(tripletsOf(free)).multiply(noise(size)), { findNullSpace: true }],
    ["no load", matrixOf(stencil), (size) => new Float64Array(size)],
  ])("for %s", async (_, system, loadOf, options = undefined) => {
    const rhs = loadOf(system.size ?? system.matrix.size);
    const [result, expected] = [solveSync(system, rhs, options), await main.solve(system, rhs, options)];
    for (const key of ["x", "reactions", "multipliers"])
      expect(result[key] && [...result[key]]).toEqual(
        expected[key] && Array.from(expected[key], (value) => expect.closeTo(value, 9)),
      );
    for (const key of ["warnings", "stop", "iterations", "history", "method"])
      expect(result[key]).toEqual(expected[key]);
    expect(result.residual).toBeLessThan(1e-12);
    expect(result.residual > 0).toBe(expected.residual > 0);
    expect(result.conditionEstimate / expected.conditionEstimate).toBeCloseTo(1, 3);
  });

  it.each([
    ["an unbalanced load", matrixOf(floating), noise(36), {}],
    [
      "a mechanism",
      SparseMatrix.from([
        [1, 2],
        [2, 4],
      ]),
      [1, 1],
      {},
    ],
    ["a short load", matrixOf(stencil), [1], {}],
    ["a bad tolerance", matrixOf(stencil), noise(36), { tolerance: 2 }],
  ])("as the error for %s", async (_, system, rhs, options) => {
    const { code, message } = await main.solve(system, rhs, options).catch((error) => error);
    expect(() => solveSync(system, rhs, options)).toThrow(expect.objectContaining({ code, message }));
  });
});

it("refuses an operator, and the options of the iterative methods", () => {
  expect(() => solveSync({ size: 1, operator: (x) => x }, [1])).toThrow(/needs the entries/);
  expect(() => solveSync(SparseMatrix.from([[1]]), [1], { method: "cg" })).toThrow(/no key "method"/);
});

describe("a repeated factorization", () => {
  const { matrix: truss } = assembledGrid({ cells: 2, truss: true });
  const rows = Array.from(truss.columns, (_, e) => truss.rowStarts.findIndex((start) => start > e) - 1);
  const PATTERNS = {
    scalar: stencilTriplets(6, { dimension: 2 }),
    blocks: { size: truss.size, rows, columns: [...truss.columns], values: [...truss.values] },
  };
  const CHANGES = {
    stiffer: (value, i, j) => value * (2 + Math.sin(i)) * (2 + Math.sin(j)),
    rounded: (value, i, j) => value * (i < j ? 1 + 4e-16 : 1),
    indefinite: (value, i, j) => (i === j && i % 5 === 0 ? -value : value),
    skewed: (value, i, j) => (i < j ? 0.5 * value : value),
    barelySkewed: (value, i, j) => (i < j ? (1 + 1e-7) * value : value),
    diagonal: (value, i, j) => (i === j ? value : 0),
  };

  it.each(Object.keys(PATTERNS))("follows any series of values and supports on a %s pattern", (name) => {
    const first = PATTERNS[name];
    const step = fc.tuple(
      fc.constantFrom("stiffer", ...Object.keys(CHANGES)),
      fc.constantFrom(undefined, undefined, [1], [0, 1, 2, 10]),
    );
    const rhs = randomVector(first.size, 3);
    const property = fc.property(fc.array(step, { minLength: 4 }), (steps) => {
      using factor = factorizeSync(matrixOf(first));
      // Each step comes twice, so that the second is a repeat.
      steps
        .flatMap((own) => [own, own])
        .forEach(([change, unknowns], k) => {
          const triplets = withValues(first, (...entry) => (1 + k) * CHANGES[change](...entry));
          const fixed = unknowns && { unknowns, values: unknowns.map(() => k) };
          factor.refactorize(fixed ? { matrix: matrixOf(triplets), fixed } : matrixOf(triplets));
          expect(relativeError(factor.solve(rhs), denseSolve(triplets, rhs, fixed))).toBeLessThan(1e-10);
          expect(factor.kind).toBe(/skewed/i.test(change) ? "lu" : change === "indefinite" ? "ldl" : "cholesky");
        });
    });
    fc.assert(property, { seed: 2, numRuns: 8 });
  });

  it("follows new element matrices, also when they lose their symmetry", () => {
    const held = (x, y, z, component) => (x === 0 || (z === 0 && component === 2) ? 0.1 * y : undefined);
    const first = gridSystem({ cells: 2, truss: true, held });
    const rhs = randomVector(first.size, 4);
    using factor = factorizeSync(first);
    [0, 0, 0.01, 0.02, 0].forEach((skew, k) => {
      const system = gridSystem({ cells: 2, truss: true, held, stiffness: (x, y) => 1 + k * x + y });
      system.elements.values[system.elements.values.length - 2] += skew;
      factor.refactorize(system);
      expect(factor.kind).toBe(skew ? "lu" : "cholesky");
      expect(relativeError(factor.solve(rhs), denseSolve(tripletsOf(system), rhs, system.fixed))).toBeLessThan(1e-11);
    });
  });

  it("notices when the values turn singular, and goes on afterwards", () => {
    const floating = floatingGrid(7, 2);
    const held = (spring) =>
      matrixOf(floating).add(SparseMatrix.fromTriplets({ size: 49, rows: [0], columns: [0], values: [spring] }));
    using factor = factorizeSync(held(1));
    factor.refactorize(held(2));
    expect(() => factor.refactorize(held(0))).toThrow(expect.objectContaining({ code: "singular" }));
    expect(() => factor.solve(new Float64Array(49))).toThrow(/last refactorization failed/);
    factor.refactorize(held(4));
    expect(factor.solve(new Float64Array(49).fill(1))[0]).toBeCloseTo(49 / 4, 10);
  });
});
