import { describe, expect, it } from "vitest";
import { createSolver, factorize, solve, SparseMatrix } from "substruct";
import { emptyTriplets, stencilTriplets } from "../support/matrices.js";
import { floatingGrid, withoutMean } from "../support/structures.js";
import { failureOf, gridSystem, heldAtWall, randomVector, relativeError, tripletsOf } from "../support/systems.js";

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const altered = (matrix, change) => SparseMatrix.fromCsr({ ...matrix, values: matrix.values.map(change) });

describe("a pure Neumann problem", () => {
  it.each([
    [4, 1],
    [20, 1],
    [20, -1],
    [34, 1],
  ])("is solved on a cube of side %i with the sign %i, and says that it is singular", async (side, sign) => {
    const matrix = altered(SparseMatrix.fromTriplets(floatingGrid(side, 3)), (value) => sign * value);
    const exact = withoutMean(randomVector(matrix.size));
    const result = await solve(matrix, matrix.multiply(exact));
    expect(relativeError(result.x, exact)).toBeLessThan(1e-5);
    expect(codesOf(result)).toEqual(["singular"]);
  });

  it("is solved on each of two bodies, from elements, and refused for a load that moves one", async () => {
    const system = gridSystem({ cells: 5, keep: (x) => x !== 2 });
    const half = system.size / 2;
    const exact = Float64Array.of(...withoutMean(randomVector(half)), ...withoutMean(randomVector(half, 5)));
    const rhs = SparseMatrix.fromTriplets(tripletsOf(system)).multiply(exact);
    using solver = await createSolver(system, { method: "bddc" });
    expect(relativeError((await solver.solve(rhs)).x, exact)).toBeLessThan(1e-6);
    const shifted = rhs.map((value, i) => value + (i < half ? 1 : -1));
    expect(await failureOf(solver.solve(shifted))).toMatchObject({
      code: "singular",
      message: expect.stringMatching(/balance/),
    });
  });

  it("needs no warning once the caller has named the kernel", async () => {
    const matrix = SparseMatrix.fromTriplets(floatingGrid(4, 2));
    const result = await solve({ matrix, nullSpace: [new Array(16).fill(1)] }, withoutMean(randomVector(16)));
    expect(result.warnings).toEqual([]);
  });
});

describe("a matrix that is singular to the digits stored", () => {
  const stiffness = (x, y, z) => 2 + Math.sin(x + 3 * y + 7 * z);
  const bodyOf = (options) =>
    SparseMatrix.fromTriplets(tripletsOf(gridSystem({ cells: 4, truss: true, stiffness, ...options })));

  it.each([
    ["8 digits", (value) => Number(value.toPrecision(8))],
    ["single precision", Math.fround],
  ])("is solved with a warning, in %s", async (_, round) => {
    const matrix = altered(bodyOf(), round);
    const rhs = bodyOf().multiply(randomVector(matrix.size));
    const result = await solve(matrix, rhs);
    expect(relativeError(matrix.multiply(result.x), rhs)).toBeLessThan(1e-8);
    expect(codesOf(result)).toEqual(["nearlySingular"]);
  });

  it("is told from one that is held, and from a hinge by its factor", async () => {
    const grounded = (nodes) => {
      const triplets = tripletsOf(gridSystem({ cells: 4, truss: true, stiffness }));
      const values = triplets.values.map((value, e) =>
        triplets.rows[e] === triplets.columns[e] && triplets.rows[e] < 3 * nodes ? 2 * value : value,
      );
      return altered(SparseMatrix.fromTriplets({ ...triplets, values }), (value) => Number(value.toPrecision(8)));
    };
    const warningsFor = async (matrix) => codesOf(await solve(matrix, matrix.multiply(randomVector(matrix.size))));
    expect([await warningsFor(grounded(8)), await warningsFor(grounded(2))]).toEqual([[], ["nearlySingular"]]);
  });
});

describe("findNullSpace", () => {
  it("is named where unknowns have no stiffness, and then solves for the others", async () => {
    const matrix = SparseMatrix.fromTriplets({ ...stencilTriplets(4), size: 70 });
    const exact = randomVector(70).fill(0, 64);
    const rhs = matrix.multiply(exact);
    expect(await failureOf(solve(matrix, rhs))).toMatchObject({
      code: "singular",
      message: expect.stringMatching(/findNullSpace/),
    });
    for (const method of ["auto", "multigrid", "cg"])
      expect(relativeError((await solve(matrix, rhs, { method, findNullSpace: true })).x, exact)).toBeLessThan(1e-6);
    expect(await failureOf(solve(matrix, rhs.with(66, 1e-3), { findNullSpace: true }))).toMatchObject({
      code: "singular",
      unknown: 66,
    });
  });

  it("solves an unloaded mechanism beside fixed values, from elements", async () => {
    const hinged = gridSystem({ cells: 4, truss: true, held: heldAtWall, keep: (x, y) => x < 2 === y < 2 });
    const system = { ...hinged, size: hinged.size + 3, coordinates: [...hinged.coordinates, 9, 9, 9] };
    const matrix = SparseMatrix.fromTriplets(tripletsOf(system));
    const free = (vector) => vector.map((value, i) => (system.fixed.unknowns.includes(i) ? 0 : value));
    const rhs = free(matrix.multiply(free(randomVector(system.size))));
    expect((await failureOf(solve(system, rhs))).message).toMatch(/findNullSpace/);
    for (const method of ["direct", "bddc", "multigrid"]) {
      const { x } = await solve(system, rhs, { method, findNullSpace: true });
      expect(relativeError(free(matrix.multiply(x)), rhs)).toBeLessThan(1e-7);
    }
  });

  it.each([1, -1])("finds the kernel of many islands and unused vertices, for the sign %i", async (sign) => {
    const cut = (i, j) => (i - j > 1 || i % 10 === 0 ? 0 : sign * (1 + (i % 3)));
    const matrix = SparseMatrix.fromTriplets(floatingGrid(60, 2, cut, 500));
    using factor = await factorize(matrix, { findNullSpace: true });
    const regular = matrix.size - 860;
    expect(factor.inertia).toEqual({ positive: sign > 0 ? regular : 0, negative: sign > 0 ? 0 : regular, zero: 860 });
    const load = matrix.multiply(randomVector(matrix.size));
    expect(relativeError(matrix.multiply(factor.solve(load)), load)).toBeLessThan(1e-12);
  });

  it("needs no factorization for a large body with unused vertices", async () => {
    const matrix = SparseMatrix.fromTriplets(floatingGrid(36, 3, undefined, 7));
    const exact = Float64Array.from([...withoutMean(randomVector(36 ** 3)), ...new Array(7).fill(0)]);
    const { x, method } = await solve(matrix, matrix.multiply(exact), { findNullSpace: true });
    expect([method, relativeError(x, exact) < 1e-5]).toEqual(["multigrid", true]);
  });
});

describe("a nonsymmetric matrix with the constants for its kernel", () => {
  /** Upwind transport in a closed line. Its left kernel falls by the factor 1 + wind from each cell to the next. */
  function closedLine(size, wind) {
    const { triplets, add } = emptyTriplets(size);
    for (let i = 1; i < size; i++) {
      add(i, i, 1);
      add(i, i - 1, -1);
      add(i - 1, i - 1, 1 + wind);
      add(i - 1, i, -1 - wind);
    }
    return SparseMatrix.fromTriplets(triplets);
  }

  it.each([
    [50, 0.1, "direct"],
    [200, 1, "direct"],
    [200, 1, "schwarz"],
    [31_000, 1e-4, "direct"],
  ])("judges the load by the left kernel, with %i cells, a wind of %d and %s", async (size, wind, method) => {
    const matrix = closedLine(size, wind);
    const exact = withoutMean(randomVector(size));
    const rhs = matrix.multiply(exact);
    for (const system of [matrix, { matrix, nullSpace: [exact.map(() => 1)] }])
      expect(relativeError((await solve(system, rhs, { method })).x, exact)).toBeLessThan(1e-5);
    const orthogonalToConstants = withoutMean(rhs.map((_, i) => i));
    expect((await failureOf(solve(matrix, orthogonalToConstants, { method }))).message).toMatch(/not in balance/);
  });
});
