import { eigs } from "mathjs";
import { expect, it } from "vitest";
import { solve } from "substruct";
import { RootSource } from "../../bindings/distributed/root-source.js";
import { prepare } from "../../bindings/input/prepare.js";
import { Ranks } from "../../bindings/parallel/ranks.js";
import { completePlan, createPreconditioner } from "../../bindings/solver/catalogue/index.js";
import { Workspace } from "../../bindings/wasm/workspace.js";
import { denseSolve, gridSystem, heldAtWall, randomVector, relativeError, tripletsOf } from "../support/systems.js";

const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);

/** The eigenvalues of M·A on the system that a method hands to its Krylov method, from the two as dense matrices. */
async function spectrumOf(system, plan) {
  const context = { ranks: Ranks.inline(), workspace: await Workspace.open() };
  const prepared = prepare(system);
  const method = createPreconditioner(context, completePlan(plan, prepared));
  const { system: whole, solveReduced } = await method.setup(new RootSource(context, prepared.problem));
  const vector = (contents) => context.workspace.home.doubles(contents);
  let values;
  const run = async ({ space, operator, preconditioner }) => {
    const apply = async (own, x) => {
      const y = vector(space.size);
      await own(vector(x), y);
      return [...y.view];
    };
    // A basis of the range of M that is orthonormal in A, in which A·M·A has the eigenvalues of M·A.
    const [basis, images] = [[], []];
    for (let j = 0; j < space.size; j++) {
      let v = await apply(preconditioner, await apply(operator, new Float64Array(space.size).with(j, 1)));
      const before = dot(v, await apply(operator, v));
      for (const k of [...basis.keys(), ...basis.keys()]) {
        const along = dot(v, images[k]);
        v = v.map((value, i) => value - along * basis[k][i]);
      }
      const image = await apply(operator, v);
      const energy = dot(v, image);
      if (!(energy > 1e-12 * before && energy > 1e-12)) continue;
      basis.push(v.map((value) => value / Math.sqrt(energy)));
      images.push(image.map((value) => value / Math.sqrt(energy)));
    }
    const responses = [];
    for (const image of images) responses.push(await apply(preconditioner, image));
    const reduced = images.map((_, i) => images.map((_, j) => dot(images[Math.max(i, j)], responses[Math.min(i, j)])));
    values = eigs(reduced, { eigenvectors: false }).values;
    return { stop: "converged", norms: [], eigenvalues: null };
  };
  await solveReduced(vector(randomVector(whole.space.size)), vector(whole.space.size), { run });
  context.workspace.dispose();
  return values.filter((value) => Math.abs(value - 1) > 1e-6 && value > 1e-6).sort((a, b) => a - b);
}

it.each([
  [{ constraints: ["corners"], weights: "counting" }],
  [{ constraints: ["corners", "edges"], weights: "deluxe" }],
])("has BDDC's eigenvalues, other than 0 and 1, with %j", async (settings) => {
  const system = gridSystem({ cells: 4, held: heldAtWall, stiffness: (x, y, z) => 1 + x + 2 * y * z });
  const primal = await spectrumOf(system, { name: "bddc", precision: "double", subdomains: 8, ...settings });
  expect(primal.length).toBeGreaterThan(10);
  expect(await spectrumOf(system, { name: "fetidp", subdomains: 8, ...settings })).toEqual(
    primal.map((value) => expect.closeTo(value, 7)),
  );
});

it("solves a truss as a dense solve does, with the same bits on any threads", async () => {
  const system = gridSystem({ cells: 5, truss: true, held: (x, y, z, c) => (x === 0 ? 0.1 * c * y : undefined) });
  const rhs = randomVector(system.size);
  const [one, three] = await Promise.all(
    [1, 3].map((threads) => solve(system, rhs, { method: "fetidp", subdomains: 6, threads })),
  );
  expect(relativeError(one.x, denseSolve(tripletsOf(system), rhs, system.fixed))).toBeLessThan(1e-7);
  expect(three.x).toEqual(one.x);
});

it("solves a nonsymmetric system", async () => {
  const grid = gridSystem({ cells: 5, held: heldAtWall });
  const values = grid.elements.values.map((value, k) => value + (k % 64 === 4 ? 0.05 : k % 64 === 32 ? -0.05 : 0));
  const system = { ...grid, elements: { ...grid.elements, values } };
  const rhs = randomVector(system.size);
  const { x } = await solve(system, rhs, { method: "fetidp", subdomains: 8 });
  expect(relativeError(x, denseSolve(tripletsOf(system), rhs, system.fixed))).toBeLessThan(1e-7);
});
