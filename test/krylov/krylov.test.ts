import { describe, expect, it } from "vitest";
import { solve, SparseMatrix } from "substruct";
import { emptyTriplets, stencilTriplets, transposeOf } from "../support/matrices.js";
import { denseSolve, failureOf, randomVector, relativeError } from "../support/systems.js";

const KINDS = { definite: {}, indefinite: { shift: 1.3 }, nonsymmetric: { wind: 3 } };
const rhs = randomVector(343);
const GENERAL = [
  { name: "gmres", restart: false },
  { name: "gmres", restart: 40, side: "left" },
  { name: "gmres", restart: 40, flexible: true },
  { name: "bicg" },
  { name: "bicgstab" },
  { name: "bicgstab", halfSteps: true },
];
const SYMMETRIC = [{ name: "minres" }, { name: "minres", norm: "preconditioned" }];
const DEFINITE = [
  { name: "cg" },
  { name: "cg", reorthogonalize: true, norm: "preconditioned" },
  { name: "cg", reorthogonalize: 5, norm: "energy" },
  { name: "gmres", restart: 4 },
];

describe.each([
  ["definite", [...DEFINITE, ...SYMMETRIC, ...GENERAL]],
  ["indefinite", [...SYMMETRIC, ...GENERAL]],
  ["nonsymmetric", GENERAL],
])("on a %s matrix", (kind, methods) => {
  const triplets = stencilTriplets(7, KINDS[kind]);
  const [matrix, transposed] = [triplets, transposeOf(triplets)].map((entries) => SparseMatrix.fromTriplets(entries));
  const exact = denseSolve(triplets, rhs);

  it.each(methods)("%j solves from the entries, and from the caller's functions", async (method) => {
    const options = { method, tolerance: 1e-10 };
    const fromEntries = await solve(matrix, rhs, options);
    const preconditioner = async (r, z) => r.forEach((value, i) => (z[i] = value / (2 + (i % 2))));
    const system = {
      size: 343,
      operator: (x) => matrix.multiply(x),
      preconditioner,
      transposed: { operator: transposed },
    };
    for (const { x, method: name } of [fromEntries, await solve(system, rhs, options)]) {
      expect(relativeError(x, exact)).toBeLessThan(1e-7);
      expect(name).toBe(method.name);
    }
  });
});

function diagonal(entries) {
  const { triplets, add } = emptyTriplets(entries.length);
  entries.forEach((entry, i) => add(i, i, entry));
  return SparseMatrix.fromTriplets(triplets);
}

it.each(["cg", "minres", "gmres", "bicg", "bicgstab"])(
  "%s ends in as many steps as there are distinct eigenvalues",
  async (name) => {
    const matrix = diagonal(Array.from(rhs, (_, i) => 1 + (i % 5)));
    expect((await solve(matrix, rhs, { method: { name, preconditioner: "none" } })).iterations).toBe(5);
  },
);

it("MINRES and full GMRES find the same least residuals", async () => {
  const matrix = SparseMatrix.fromTriplets(stencilTriplets(7, KINDS.indefinite));
  const [first, second] = await Promise.all(
    [{ name: "minres" }, { name: "gmres", restart: false }].map((method) => solve(matrix, rhs, { method })),
  );
  expect(first.history.slice(0, 20)).toEqual(second.history.slice(0, 20).map((value) => expect.closeTo(value, 9)));
});

it("reorthogonalization restores the finite end that rounding takes from CG", async () => {
  const matrix = diagonal(Array.from({ length: 48 }, (_, i) => 1e-3 + (i / 47) * 1e3 * 0.8 ** (47 - i)));
  const steps = async (reorthogonalize) =>
    (await solve(matrix, rhs.subarray(0, 48), { method: { name: "cg", preconditioner: "none", reorthogonalize } }))
      .iterations;
  const [plain, capped, full] = [await steps(false), await steps(20), await steps(true)];
  expect(full).toBeLessThanOrEqual(48);
  expect(capped).toBeLessThan(plain);
  expect(plain).toBeGreaterThan(2 * full);
});

it("stops by the energy of the error when asked", async () => {
  const matrix = SparseMatrix.fromTriplets(stencilTriplets(20, { dimension: 2 }));
  const exact = randomVector(400).map((value) => value + 1);
  const energy = (v) => Math.sqrt(matrix.multiply(v).reduce((sum, value, i) => sum + value * v[i], 0));
  const { x } = await solve(matrix, matrix.multiply(exact), {
    method: { name: "cg", norm: "energy" },
    tolerance: 1e-4,
  });
  const share = energy(x.map((value, i) => value - exact[i])) / energy(exact);
  expect(share).toBeLessThan(1e-4);
  expect(share).toBeGreaterThan(1e-6);
});

it("flexible GMRES takes a preconditioner that is itself a rough solve", async () => {
  const triplets = stencilTriplets(7, KINDS.nonsymmetric);
  const operator = SparseMatrix.fromTriplets(triplets);
  const preconditioner = async (r) => (await solve(operator, r, { method: "bicgstab", tolerance: 0.05 })).x;
  const { x, iterations } = await solve({ size: 343, operator, preconditioner }, rhs, {
    method: { name: "gmres", flexible: true },
  });
  expect(relativeError(x, denseSolve(triplets, rhs))).toBeLessThan(1e-7);
  expect(iterations).toBeLessThan(8);
});

it("incomplete Cholesky is exact on a tridiagonal matrix, and beats Jacobi on a grid", async () => {
  const steps = async (triplets, preconditioner) =>
    (
      await solve(SparseMatrix.fromTriplets(triplets), randomVector(triplets.size), {
        method: { name: "cg", preconditioner },
      })
    ).iterations;
  expect(await steps(stencilTriplets(50, { dimension: 1 }), "incompleteCholesky")).toBe(1);
  const grid = stencilTriplets(30, { dimension: 2 });
  expect(await steps(grid, "incompleteCholesky")).toBeLessThan(0.5 * (await steps(grid, "jacobi")));
});

const identity = { size: 2, operator: (x) => x };
it.each([
  [
    "notPositiveDefinite",
    /"direct"/,
    SparseMatrix.from([
      [1, 3],
      [3, 1],
    ]),
    "cg",
  ],
  [
    "notSymmetric",
    /\(0, 1\) is 3.*"gmres"/,
    SparseMatrix.from([
      [1, 3],
      [2, 1],
    ]),
    "minres",
  ],
  [
    "singular",
    /singular/,
    SparseMatrix.from([
      [1, 1],
      [1, 1],
    ]),
    "gmres",
  ],
  ["invalidOption", /needs the entries/, identity, "direct"],
  ["invalidOption", /"transposed"/, identity, "bicg"],
  ["invalidOption", /norm cannot be "energy"/, identity, { name: "minres", norm: "energy" }],
  ["invalidOption", /right side/, identity, { name: "gmres", side: "left", flexible: true }],
  ["invalidInput", /operator\[0\] is NaN/, { size: 2, operator: (_, y) => y.fill(NaN) }, "gmres"],
])("refuses with %s and %s", async (code, message, system, method) => {
  expect(await failureOf(solve(system, [1, -2], { method }))).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});
