import { expect, it } from "vitest";
import { eigenpairs, SparseMatrix } from "substruct";
import { assemble } from "substruct/fem";
import { meshOf, nodesWhere } from "../fem/cells.js";
import { stencilTriplets } from "../support/matrices.js";
import { failureOf, gridSystem, heldAtWall, tripletsOf } from "../support/systems.js";
import { expectPairs, expectValues, stencilValues } from "./reference.js";

const LOBPCG = { method: "lobpcg", preconditioner: "multigrid" };
const laplacian = (side, options) => SparseMatrix.fromTriplets(stencilTriplets(side, options));

async function expectLanczosValues(system, options, floor = 0) {
  const result = await eigenpairs(system, { ...LOBPCG, ...options });
  const { values } = await eigenpairs(system, { mass: options.mass, count: options.count, method: "lanczos" });
  expectValues(result.values, values, 1e-9, floor);
  expect(result).toMatchObject({ method: "lobpcg", certified: false });
  return result;
}

it("finds repeated eigenvalues, also beyond one window", async () => {
  const matrix = laplacian(10);
  const result = await eigenpairs(matrix, { ...LOBPCG, count: 27 });
  expectValues(result.values, stencilValues(10, 3).slice(0, 27), 1e-10);
  expectPairs(result, matrix, undefined, 1e-6);
});

it.each(["bddc", "schwarz", "direct"])("takes %s for its preconditioner", async (preconditioner) => {
  const system = gridSystem({ cells: 5, truss: true, held: heldAtWall });
  await expectLanczosValues(system, {
    preconditioner,
    count: 3,
    ...(preconditioner !== "direct" && { subdomains: 4 }),
  });
});

it("gives the same bits on any number of threads, for a solid with its mass and rollers", async () => {
  const mesh = meshOf("tetra10", 3, ([x, y, z]) => [3 * x, y, 0.7 * z]);
  const fixed = [0, 2].map((axis) => ({
    nodes: nodesWhere(mesh, (...p) => p[axis] === 0),
    components: axis ? [2] : [0, 1],
  }));
  const materials = [{ young: 2e11, poissonRatio: 0.3, density: 7800 }];
  const model = await assemble(mesh, { physics: "elasticity", materials, fixed });
  const options = { mass: await model.mass(), count: 5, subdomains: 3 };
  const one = await expectLanczosValues(model.system, { ...options, threads: 1 });
  const three = await eigenpairs(model.system, { ...LOBPCG, ...options, threads: 3 });
  expect([three.threads, three.values, three.vectors]).toEqual([3, one.values, one.vectors]);
  expect(one.iterations).toBeLessThan(40);
});

it("gives a free body six zeros", async () => {
  const system = gridSystem({ cells: 5, truss: true, stiffness: (x, y, z) => 1 + x + y * z });
  const result = await expectLanczosValues(system, { count: 9, threads: 2, tolerance: 1e-8 });
  expect([...result.values.subarray(0, 6)]).toEqual([0, 0, 0, 0, 0, 0]);
  expectPairs(result, SparseMatrix.fromTriplets(tripletsOf(system)), undefined, 1e-7, 1e-3);
  expect([...(await eigenpairs(system, { ...LOBPCG, count: 2 })).values]).toEqual([0, 0]);
});

it("copes with massless unknowns", async () => {
  await expectLanczosValues(laplacian(9), { mass: Array.from({ length: 729 }, (_, i) => i % 2), count: 4 });
});

it("finds a mode that the coarse level cannot show", async () => {
  const triplets = stencilTriplets(10);
  for (const [key, entry] of Object.entries({ rows: 1000, columns: 1000, values: 0.6 })) triplets[key].push(entry);
  const { values } = await eigenpairs(SparseMatrix.fromTriplets({ ...triplets, size: 1001 }), { ...LOBPCG, count: 6 });
  expectValues(values, [...stencilValues(10, 3).slice(0, 4), 0.6, stencilValues(10, 3)[4]], 1e-10);
});

it.each([4, 7])("takes an operator on a cube of side %d", async (side) => {
  const matrix = laplacian(side);
  const { values, method } = await eigenpairs({ size: matrix.size, operator: (x) => matrix.multiply(x) }, { count: 4 });
  expectValues(values, stencilValues(side, 3).slice(0, 4), 1e-10);
  expect(method).toBe(side === 4 ? "lanczos" : "lobpcg");
  const skew = laplacian(side, { wind: 1 });
  expect((await failureOf(eigenpairs({ size: skew.size, operator: skew }))).code).toBe("notSymmetric");
});

it("leaves an indefinite matrix to Lanczos, and says so", async () => {
  const result = await eigenpairs(laplacian(8, { shift: 2 }), { preconditioner: "multigrid", count: 4 });
  expectValues(
    result.values,
    stencilValues(8, 3)
      .slice(0, 4)
      .map((value) => value - 2),
    1e-10,
  );
  expect(result).toMatchObject({ method: "lanczos", reason: expect.stringMatching(/indefinite/) });
});

it("refuses what it cannot do, hands over what has converged, and can be aborted", async () => {
  const matrix = laplacian(9);
  expect((await failureOf(eigenpairs(matrix, { ...LOBPCG, near: 1 }))).code).toBe("invalidOption");
  const mass = laplacian(9, { shift: 1 });
  expect((await failureOf(eigenpairs(matrix, { ...LOBPCG, mass }))).message).toMatch(/mass matrix is not positive/);
  const { iterations } = await eigenpairs(matrix, LOBPCG);
  const { code, eigenpairs: partial } = await failureOf(
    eigenpairs(matrix, { ...LOBPCG, maxIterations: iterations - 2 }),
  );
  expect([code, partial.values[0]]).toEqual(["notConverged", expect.closeTo(stencilValues(9, 3)[0], 10)]);
  const controller = new AbortController();
  const onProgress = ({ iteration }) => iteration === 2 && controller.abort();
  const options = { ...LOBPCG, threads: 2, onProgress, signal: controller.signal };
  expect((await failureOf(eigenpairs(matrix, options))).code).toBe("aborted");
});
