import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { eigenpairs, SparseMatrix } from "substruct";
import { bucklingFactors } from "substruct/fem";
import { stencilTriplets } from "../support/matrices.js";
import { cantilever, floatingGrid, inUnits } from "../support/structures.js";
import { failureOf, gridSystem, heldAtWall, randomVector, subdomainsOf, tripletsOf } from "../support/systems.js";
import { denseValues, dot, expectPairs, expectValues, sparseOf, stencilValues, table } from "./reference.js";

const between = (min, max) => fc.integer({ min, max });
const forAll = (arbitraries, check) =>
  fc.assert(fc.asyncProperty(fc.record({ seed: between(1, 1e6), ...arbitraries }), check), {
    seed: 24,
    numRuns: 25,
    endOnFailure: true,
  });

/** BBᵀ for a random, partly sparse B of so many columns. */
function gramOf(size, rank, seed) {
  const noise = randomVector(size * rank + 9, seed).subarray(9);
  const rows = table(size, (i, j) => (j >= rank ? 0 : i === j ? 2 : (i + j) % 3 ? 0 : noise[i * rank + j] / 2));
  return table(size, (i, j) => dot(rows[i], rows[j]));
}

const MASSES = {
  full: (size, seed) => gramOf(size, size, seed),
  singular: (size, seed) => gramOf(size, Math.ceil(size / 2), seed),
  massless: (size) => table(size, (i, j) => (i === j && i % 3 === 0 ? 1 + i : 0)),
};
const laplacian = (side, dimension) => SparseMatrix.fromTriplets(stencilTriplets(side, { dimension }));

describe("against a dense solver", () => {
  const pencils = { size: between(1, 64), count: between(1, 30), kind: fc.constantFrom(...Object.keys(MASSES)) };

  it("finds the lowest, also below zero and where there are fewer than wanted", () =>
    forAll({ ...pencils, drop: fc.constantFrom(0, 0, 3) }, async ({ seed, size, count, kind, drop }) => {
      const [definite, m] = [gramOf(size, size, seed), MASSES[kind](size, seed + 1)];
      const k = table(size, (i, j) => definite[i][j] - drop * m[i][j]);
      const exact = denseValues(k, m, drop).slice(0, count);
      const result = await eigenpairs(sparseOf(k), { mass: sparseOf(m), count });
      expectValues(result.values, exact, 1e-9, drop);
      expectPairs(result, sparseOf(k), sparseOf(m), 1e-7, drop);
      expect(result.certified).toBe(true);
      expect(result.warnings.map(({ code }) => code)).toEqual(exact.length < count ? ["fewerEigenvalues"] : []);
    }));

  it("finds those near a value, which may be an eigenvalue", () =>
    forAll({ ...pencils, at: between(0, 99), hit: fc.boolean() }, async ({ seed, size, count, kind, at, hit }) => {
      const [k, m] = [gramOf(size, size, seed), MASSES[kind](size, seed + 1)];
      const all = denseValues(k, m, 0);
      const near = all[at % all.length] * (hit ? 1 : 1.0371);
      const exact = all.sort((a, b) => Math.abs(a - near) - Math.abs(b - near)).slice(0, count);
      const result = await eigenpairs(sparseOf(k), { mass: sparseOf(m), count, near });
      expectValues(
        result.values,
        exact.sort((a, b) => a - b),
        1e-9,
      );
      expectPairs(result, sparseOf(k), sparseOf(m), 1e-6);
      expect(result.certified).toBe(true);
    }));

  it("finds buckling factors of either sign", () =>
    forAll({ size: between(1, 64), count: between(1, 12) }, async ({ seed, size, count }) => {
      const [k, pull, push] = [size, Math.ceil(size / 3), size >> 2].map((rank, j) => gramOf(size, rank, seed + j));
      const g = table(size, (i, j) => pull[i][j] - 2 * push.at(-1 - i).at(-1 - j));
      const exact = denseValues(k, g, 0).map((value) => -value);
      const { factors, certified } = await bucklingFactors(sparseOf(k), sparseOf(g), { count });
      expectValues(factors, exact.sort((a, b) => Math.abs(a) - Math.abs(b)).slice(0, count), 1e-8);
      expect(certified).toBe(true);
    }));
});

describe("the awkward cases", () => {
  it("finds every copy of a repeated eigenvalue", async () => {
    const matrix = laplacian(8, 3);
    const result = await eigenpairs(matrix, { count: 40 });
    expectValues(result.values, stencilValues(8, 3).slice(0, 40), 1e-11);
    expectPairs(result, matrix, undefined, 1e-8);
    expect(result).toMatchObject({ method: "lanczos", certified: true });
  });

  it("is sent back by the inertia for copies that one block cannot hold", async () => {
    const diagonal = Array.from({ length: 600 }, (_, i) => (i < 14 ? 1 : 1 + i / 100));
    const matrix = sparseOf(table(600, (i, j) => (i === j ? diagonal[i] : 0)));
    expectValues((await eigenpairs(matrix, { count: 16 })).values, diagonal.slice(0, 16), 1e-12);
  });

  it("tells a tight cluster apart, and copes with one eigenvalue alone", async () => {
    const diagonal = Array.from({ length: 200 }, (_, i) => (i < 9 ? 1 + 1e-9 * i : i));
    const matrix = sparseOf(table(200, (i, j) => (i === j ? diagonal[i] : 0)));
    expectValues((await eigenpairs(matrix, { count: 11 })).values, diagonal.slice(0, 11), 1e-13);
    expectValues((await eigenpairs(matrix, { mass: diagonal, count: 7 })).values, new Array(7).fill(1), 1e-13);
  });

  it("gives a free body six zeros, in every form", async () => {
    const system = gridSystem({ cells: 2, truss: true });
    const matrix = SparseMatrix.fromTriplets(tripletsOf(system));
    const unit = table(system.size, (i, j) => Number(i === j));
    const exact = denseValues(
      unit.map((column) => matrix.multiply(column)),
      unit,
      1,
    );
    for (const form of [system, matrix, { size: system.size, subdomains: subdomainsOf(system, (e) => e % 2, 2) }]) {
      const result = await eigenpairs(form);
      expect([...result.values.subarray(0, 6)]).toEqual([0, 0, 0, 0, 0, 0]);
      expectValues(result.values, exact.slice(0, 10), 1e-10, 1);
      expectPairs(result, matrix, undefined, 1e-9, 1);
      expect(Math.max(...result.residuals)).toBeLessThan(1e-9);
    }
    expect([...(await eigenpairs(system, { count: 3 })).values]).toEqual([0, 0, 0]);
    expect((await eigenpairs(system, { count: 7, near: 0 })).values[6]).toBeCloseTo(exact[6], 10);
  });

  it("counts an unknown without stiffness as a rigid motion", async () => {
    const { values } = await eigenpairs(SparseMatrix.fromTriplets(floatingGrid(30, 1, () => 1, 2)), { count: 4 });
    expectValues(values, [0, 0, 0, 4 * Math.sin(Math.PI / 60) ** 2], 1e-11);
  });

  it("keeps fixed unknowns at zero, and out of the spectrum", async () => {
    const held = (x, y, z, c) => (x === 0 || (z === 0 && c === 1) ? 0.3 : undefined);
    const system = gridSystem({ cells: 2, truss: true, held });
    const matrix = SparseMatrix.fromTriplets(tripletsOf(system));
    const free = [...Array(system.size).keys()].filter((i) => !system.fixed.unknowns.includes(i));
    const columns = table(system.size, (i, j) => Number(i === j)).map((column) => matrix.multiply(column));
    const parts = [(i, j) => columns[free[i]][free[j]], (i, j) => Number(i === j)];
    const { values, vectors } = await eigenpairs(system, { count: 100 });
    expectValues(values, denseValues(...parts.map((entry) => table(free.length, entry)), 0), 1e-10);
    expect(vectors.every((x) => system.fixed.unknowns.every((i) => x[i] === 0))).toBe(true);
  });

  it("closes a chain into a ring by a constraint", async () => {
    const matrix = SparseMatrix.fromTriplets(floatingGrid(41, 1, () => 1));
    const tie = SparseMatrix.fromTriplets({ shape: [1, 41], rows: [0, 0], columns: [0, 40], values: [1, -1] });
    const mass = Array.from({ length: 41 }, (_, i) => (i % 40 ? 1 : 0.5));
    const { values, vectors } = await eigenpairs({ matrix, constraints: { matrix: tie } }, { mass, count: 5 });
    expectValues(
      values,
      [0, 1, 1, 2, 2].map((k) => 4 * Math.sin((Math.PI * k) / 40) ** 2),
      1e-11,
    );
    for (const x of vectors) expect([x[40], dot(x, x) - x[0] ** 2]).toEqual([x[0], expect.closeTo(1, 10)]);
  });

  it.each([1e-30, 1, 1e30])("does not depend on units, with a stiffness of %d", async (unit) => {
    const triplets = stencilTriplets(12, { dimension: 2 });
    const scales = randomVector(144).map((power) => 10 ** (8 * power));
    const mass = scales.map((scale) => scale ** 2 / unit);
    const exact = stencilValues(12, 2).map((value) => value * unit);
    expectValues((await eigenpairs(inUnits(triplets, scales), { mass })).values, exact.slice(0, 10), 1e-11);
  });

  it("finds a slender cantilever's frequencies with massless rotations", async () => {
    const count = 400;
    const mass = Array.from({ length: 2 * count }, (_, i) => (i % 2 ? 0 : i === 2 * count - 2 ? 0.5 : 1) / count);
    const matrix = SparseMatrix.fromTriplets(cantilever(count, 1, 1).triplets);
    const { values, certified } = await eigenpairs(matrix, { mass, count: 3 });
    expectValues(
      values,
      [1.8751040687, 4.694091133, 7.8547574382].map((root) => root ** 4),
      1e-4,
    );
    expect(certified).toBe(true);
  });

  it("takes supports by penalty, and by multipliers", async () => {
    const chain = (i, j) => (i === j ? 2 : Math.abs(i - j) === 1 ? -1 : 0);
    const exact = stencilValues(39, 1).slice(0, 5);
    const penalized = table(40, (i, j) => (i + j === 0 ? 1e30 : chain(i, j)));
    expectValues((await eigenpairs(sparseOf(penalized), { count: 5 })).values, exact, 1e-11);
    const bordered = sparseOf(table(41, (i, j) => (Math.max(i, j) < 40 ? chain(i, j) : Number(i * j === 0))));
    const mass = [...new Array(40).fill(1), 0];
    expectValues((await eigenpairs(bordered, { mass, count: 5 })).values, exact, 1e-11);
    expectValues((await eigenpairs(bordered, { mass, count: 41 })).values, stencilValues(39, 1), 1e-10);
  });
});

describe("refusals", () => {
  const matrix = laplacian(30, 1);
  const tridiagonal = (beside) => sparseOf(table(30, (i, j) => (i === j ? 1 : Math.abs(i - j) === 1 ? beside : 0)));
  const skew = SparseMatrix.fromTriplets(stencilTriplets(30, { dimension: 1, wind: 1 }));

  it.each([
    ["notPositiveDefinite", /mass matrix.*row 3/, { mass: Array.from({ length: 30 }, (_, i) => (i === 3 ? -1 : 1)) }],
    ["notPositiveDefinite", /mass matrix/, { mass: tridiagonal(0.55) }],
    ["invalidInput", /mass matrix has 29 rows, but the system has 30/, { mass: laplacian(29, 1) }],
    ["invalidInput", /mass has 2 entries/, { mass: [1, 2] }],
    ["invalidInput", /mass matrix/, { mass: null }],
    ["notSymmetric", /symmetric mass matrix/, { mass: skew }],
    ["invalidOption", /count/, { count: 0 }],
    ["invalidOption", /near/, { near: NaN }],
    ["invalidOption", /Did you mean "count"/, { cont: 3 }],
    ["aborted", /aborted/, { signal: AbortSignal.abort() }],
  ])("%s: %s", async (code, message, options) => {
    expect(await failureOf(eigenpairs(matrix, options))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  it("names a stiffness that is not symmetric, and a motion without stiffness or mass", async () => {
    expect((await failureOf(eigenpairs(skew))).message).toMatch(/symmetric stiffness matrix/);
    const loose = SparseMatrix.fromTriplets(floatingGrid(3, 1, () => 1, 1));
    expect(await failureOf(eigenpairs(loose, { mass: [1, 1, 1, 0] }))).toMatchObject({ code: "singular", unknown: 3 });
  });

  it("hands over the pairs that did converge", async () => {
    const error = await failureOf(eigenpairs(laplacian(500, 1), { count: 30, maxIterations: 10 }));
    const { length } = error.eigenpairs.values;
    expect([error.code, length > 0, length < 30]).toEqual(["notConverged", true, true]);
    expectValues(error.eigenpairs.values, stencilValues(500, 1).slice(0, length), 1e-10);
  });

  it("reports progress, and stops when it is told to", async () => {
    const controller = new AbortController();
    const onProgress = ({ iteration }) => iteration === 2 && controller.abort();
    const system = gridSystem({ cells: 5, held: heldAtWall });
    expect((await failureOf(eigenpairs(system, { onProgress, signal: controller.signal }))).code).toBe("aborted");
  });
});
