import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createSolver, factorize, solve, SparseMatrix } from "substruct";
import { assembledGrid, stencilTriplets } from "../support/matrices.js";
import { floatingGrid, withoutMean } from "../support/structures.js";
import {
  denseSolve,
  failureOf,
  gridSystem,
  heldAtWall,
  randomVector,
  relativeError,
  subdomainsOf,
  tripletsOf,
} from "../support/systems.js";

/** From rows that are lists of [unknown, coefficient]. */
function constraintsOf(size, rows, values) {
  const entries = rows.flatMap((row, r) => row.map(([unknown, value]) => [r, unknown, value]));
  const [own, columns, coefficients] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
  return {
    matrix: SparseMatrix.fromTriplets({ shape: [rows.length, size], rows: own, columns, values: coefficients }),
    values,
  };
}

/** The saddle-point system by Gaussian elimination, with a row of its own for each support. */
function bordered(triplets, rhs, rows, values = rows.map(() => 0), fixed = { unknowns: [], values: [] }) {
  const all = [...rows, ...fixed.unknowns.map((unknown) => [[unknown, 1]])];
  const { size } = triplets;
  const whole = {
    size: size + all.length,
    rows: [...triplets.rows],
    columns: [...triplets.columns],
    values: [...triplets.values],
  };
  all.forEach((row, r) =>
    row.forEach(([unknown, value]) => {
      whole.rows.push(size + r, unknown);
      whole.columns.push(unknown, size + r);
      whole.values.push(value, value);
    }),
  );
  const solution = denseSolve(whole, [...rhs, ...values, ...fixed.values]);
  const reactions = solution.subarray(size + rows.length).map((force) => -force);
  return { x: solution.subarray(0, size), multipliers: solution.subarray(size, size + rows.length), reactions };
}

function expectLike(result, expected, tolerance = 1e-7) {
  for (const key of ["x", "multipliers", "reactions"].filter((own) => expected[own].length > 0))
    expect(relativeError(result[key], expected[key]), key).toBeLessThan(tolerance);
}

const truss = gridSystem({ cells: 3, truss: true, held: (x, y, z, c) => (x === 0 ? 0.1 * c * y : undefined) });
const { size, fixed, elements, ...hints } = truss;
const triplets = tripletsOf(truss);
const FORMS = {
  elements: { size, elements, ...hints },
  matrix: { matrix: SparseMatrix.fromTriplets(triplets), ...hints },
  subdomains: { size, subdomains: subdomainsOf(truss, (e) => Math.floor(e / 9), 3), ...hints },
};

describe.each([
  ["elements", ["direct", "multigrid", "bddc", "fetidp", "schwarz"]],
  ["matrix", ["direct", "multigrid", "schwarz"]],
  ["subdomains", ["direct", "multigrid", "bddc"]],
])("a system of the form %s", (form, methods) => {
  const rhs = randomVector(size);

  it("takes fixed values, and gives the reactions", async () => {
    const expected = bordered(triplets, rhs, [], [], fixed);
    for (const method of methods)
      expectLike(await solve({ ...FORMS[form], fixed }, rhs, { method, tolerance: 1e-11 }), expected);
    using factor = await factorize({ ...FORMS[form], fixed });
    expectLike(factor.solveWithReactions(rhs), expected, 1e-11);
    expect(factor.inertia).toEqual({ positive: size - fixed.unknowns.length, negative: 0, zero: 0 });
  });

  it("meets random constraints, which chain, reach supports and may be dense, as a bordered dense solve does", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 1e6 }), fc.constantFrom(...methods), async (seed, method) => {
        const numbers = [...randomVector(2000, seed).subarray(5)];
        const free = [...rhs.keys()].filter((i) => !fixed.unknowns.includes(i));
        const anyOf = (list) => list[Math.floor(((numbers.pop() + 1) / 2) * list.length)];
        const few = [...free.slice(0, 20), ...fixed.unknowns.slice(0, 9)];
        const rows = Array.from({ length: 14 }, (_, r) => [
          [free[r], 3],
          ...[0, 1].map(() => [anyOf(few), numbers.pop()]),
        ]);
        for (let k = 0; k < seed % 3; k++)
          rows.splice(
            3,
            0,
            Array.from(rhs, (_, i) => [i, numbers.pop()]),
          );
        const values = rows.map(() => numbers.pop());
        const system = { ...FORMS[form], fixed, constraints: constraintsOf(size, rows, values) };
        const expected = bordered(triplets, rhs, rows, values, fixed);
        expectLike(await solve(system, rhs, { method, tolerance: 1e-11 }), expected);
        using factor = await factorize(system);
        expectLike(factor.solveWithReactions(rhs), expected, 1e-10);
      }),
      { seed: 5, numRuns: 5 },
    ));
});

it("takes fixed values on a matrix whose rows there are identity rows, or that is negative or not symmetric", async () => {
  const supports = { unknowns: [0, 7, 20], values: [1, -2, 3] };
  const rhs = randomVector(64);
  const tie = [
    [
      [30, 1],
      [50, -2],
    ],
  ];
  for (const [wind, sign] of [
    [0, 1],
    [0, -1],
    [2, 1],
  ]) {
    const given = stencilTriplets(4, { wind });
    given.values = given.values.map((value, e) =>
      given.rows[e] === 7 ? Number(given.columns[e] === 7) : sign * value,
    );
    const system = { matrix: SparseMatrix.fromTriplets(given), fixed: supports };
    expectLike(await solve(system, rhs), bordered(given, rhs, [], [], supports));
    expectLike(
      await solve({ ...system, constraints: constraintsOf(64, tie, [1]) }, rhs),
      bordered(given, rhs, tie, [1], supports),
    );
    using factor = await factorize(system);
    const adjoint = denseSolve({ ...given, rows: given.columns, columns: given.rows }, rhs, {
      ...supports,
      values: [0, 0, 0],
    });
    expect(relativeError(factor.solve(rhs, { transpose: true }), adjoint)).toBeLessThan(1e-12);
  }
});

describe("constraints that depend on each other", () => {
  const chain = stencilTriplets(10, { dimension: 1 });
  const system = (rows, values, supports) => ({
    matrix: SparseMatrix.fromTriplets(chain),
    fixed: supports,
    constraints: constraintsOf(10, rows, values),
  });
  const link = (i, j, scale = 1) => [
    [i, scale],
    [j, -scale],
  ];
  const loop = [link(1, 4), link(7, 8), link(4, 6, 1e9), link(6, 1, 0.3)];
  const rhs = randomVector(10);

  it("are dropped where they repeat others", async () => {
    const { x, multipliers } = await solve(system(loop, [1, 0, 2e9, -0.9]), rhs);
    const expected = bordered(chain, rhs, loop.slice(0, 3), [1, 0, 2e9]);
    expectLike({ x, multipliers }, { ...expected, multipliers: Float64Array.of(...expected.multipliers, 0) });
  });

  it.each([
    [system(loop, [1, 0, 2e9, 1]), /Rows 0, 2, 3 of the constraints contradict each other:/],
    [
      system([link(7, 8), link(1, 4)], [0, 0], { unknowns: [1, 4], values: [0, 1] }),
      /Row 1 .* contradicts the fixed values/,
    ],
    [system([[]], [1]), /Row 0 .* has a value but no coefficient/],
    [system([link(1, 2)], [1, 2]), /constraints.values has 2 entries/],
    [{ ...system([]), constraints: constraintsOf(9, [link(1, 2)]) }, /9 columns, but the system has 10/],
  ])("are named where they cannot hold (%#)", async (given, message) => {
    expect(await failureOf(solve(given, rhs))).toMatchObject({
      code: "invalidInput",
      message: expect.stringMatching(message),
    });
  });
});

describe("a floating body", () => {
  it.each(["direct", "multigrid"])(
    "is held by its mean value alone, which %s keeps out of the matrix",
    async (method) => {
      const matrix = SparseMatrix.fromTriplets(floatingGrid(14, 3));
      const exact = withoutMean(randomVector(matrix.size)).map((value) => value + 5);
      const constraints = constraintsOf(matrix.size, [Array.from(exact, (_, i) => [i, 1 / exact.length])], [5]);
      const rhs = matrix.multiply(exact).map((force) => force + 2);
      const { x, multipliers, residual, bytes, warnings } = await solve({ matrix, constraints }, rhs, { method });
      expect(relativeError(x, exact)).toBeLessThan(1e-6);
      expect(multipliers[0] / exact.length).toBeCloseTo(2, 7);
      expect([residual < 2e-8, bytes < 2e7, warnings]).toEqual([true, true, []]);
    },
  );

  it("stays singular with periodic ends, and is solved orthogonal to the constants", async () => {
    const matrix = SparseMatrix.fromTriplets(floatingGrid(9, 1, () => 1));
    const exact = withoutMean(randomVector(9).with(8, randomVector(1)[0]));
    const result = await solve(
      {
        matrix,
        constraints: constraintsOf(9, [
          [
            [8, 1],
            [0, -1],
          ],
        ]),
      },
      matrix.multiply(exact),
    );
    expect(relativeError(result.x, exact)).toBeLessThan(1e-12);
    expect(result.warnings).toMatchObject([{ code: "singular" }]);
  });

  it("is refused where a dense constraint does not hold it", async () => {
    const matrix = SparseMatrix.fromTriplets(floatingGrid(6, 3, (i) => (i % 6 === 3 ? 0 : 1)));
    const constraints = constraintsOf(216, [Array.from({ length: 216 }, (_, i) => [i, 1])]);
    expect((await failureOf(solve({ matrix, constraints }, randomVector(216)))).code).toBe("singular");
  });
});

it("carries a load through a reference node without stiffness: rigidly, and spread over a face", async () => {
  const body = gridSystem({ cells: 4, truss: true, held: heldAtWall });
  const reference = body.size;
  const system = { ...body, size: reference + 3, coordinates: [...body.coordinates, 6, 2, 2] };
  const face = [...Array(reference / 3).keys()].filter((node) => body.coordinates[3 * node] > 0);
  const rhs = new Float64Array(system.size).fill(1, reference);
  const rigid = face.slice(-30).flatMap((node) =>
    [0, 1, 2].map((c) => [
      [3 * node + c, 1],
      [reference + c, -1],
    ]),
  );
  const spread = [0, 1, 2].map((c) => [...face.map((node) => [3 * node + c, 1 / face.length]), [reference + c, -1]]);
  for (const rows of [rigid, spread]) {
    const result = await solve({ ...system, constraints: constraintsOf(system.size, rows) }, rhs, {
      method: "multigrid",
      tolerance: 1e-10,
    });
    expectLike(result, bordered(tripletsOf(system), rhs, rows, undefined, system.fixed));
  }
});

it("takes about the iterations of one body for two that are tied, and follows an update of the ties", async () => {
  const whole = assembledGrid({ cells: 10, truss: true });
  const parted = gridSystem({
    cells: 11,
    truss: true,
    held: heldAtWall,
    keep: (x, y, z) => x !== 5 && y < 10 && z < 10,
  });
  const points = Array.from({ length: parted.size / 3 }, (_, node) => parted.coordinates.slice(3 * node, 3 * node + 3));
  const nodeAt = new Map(points.map((point, node) => [`${point}`, node]));
  const ties = points.flatMap(([x, y, z], node) =>
    x === 6
      ? [0, 1, 2].map((c) => [
          [3 * node + c, 1],
          [3 * nodeAt.get(`${[5, y, z]}`) + c, -1],
        ])
      : [],
  );
  const coordinates = points.flatMap(([x, y, z]) => [x > 5 ? x - 1 : x, y, z]);
  const system = { ...parted, coordinates, constraints: constraintsOf(parted.size, ties) };
  const rhs = new Float64Array(parted.size).fill(1);
  using solver = await createSolver(system, { method: "multigrid" });
  const one = await solve(whole, new Float64Array(whole.matrix.size).fill(1), { method: "multigrid" });
  expect((await solver.solve(rhs)).iterations).toBeLessThan(1.3 * one.iterations);
  const fewer = { ...system, constraints: constraintsOf(parted.size, ties.slice(90)) };
  await solver.update(fewer);
  expect(relativeError((await solver.solve(rhs)).x, (await solve(fewer, rhs, { method: "direct" })).x)).toBeLessThan(
    1e-6,
  );
});
