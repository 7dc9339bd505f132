import { describe, expect, it } from "vitest";
import { solve } from "substruct";
import {
  denseSolve,
  failureOf,
  gridSystem,
  heldAtWall,
  randomVector,
  relativeError,
  tripletsOf,
} from "../support/systems.js";

const grid = gridSystem({ cells: 6, held: heldAtWall, stiffness: (x, y) => 1 + x * y });
const rhs = randomVector(grid.size);
const exact = denseSolve(tripletsOf(grid), rhs, grid.fixed);

async function iterationsOf(method, options = { subdomains: 8 }) {
  const { x, iterations } = await solve(grid, rhs, { method, ...options });
  expect(relativeError(x, exact)).toBeLessThan(1e-6);
  return iterations;
}

describe.each(["direct", "multigrid", "schwarz", "bddc", "fetidp", "bdd"])("%s", (name) => {
  it.each(["cg", "minres", "gmres", "bicg", "bicgstab"])("runs under %s", async (krylov) => {
    expect(await iterationsOf({ name, krylov }, name === "direct" ? {} : undefined)).toBeLessThan(
      name === "direct" ? 2 : 40,
    );
  });
});

it("runs a multigrid cycle as a stationary iteration, which is slower than under CG", async () => {
  const stationary = await iterationsOf({ name: "multigrid", krylov: "richardson" }, {});
  expect(stationary).toBeGreaterThan(await iterationsOf("multigrid", {}));
});

describe("a method within another", () => {
  const INNER = ["jacobi", "incompleteCholesky", "multigrid", { name: "schwarz", subdomains: 2, local: "multigrid" }];

  it.each(INNER)("solves Schwarz's subdomains: %j", async (local) => {
    const threads = { subdomains: 8, threads: 2 };
    expect(await iterationsOf({ name: "schwarz", local }, threads)).not.toBe(await iterationsOf("schwarz"));
  });

  it.each([...INNER, { name: "bdd", subdomains: 3 }, { name: "bddc", subdomains: 4, coarse: "jacobi" }])(
    "solves BDDC's coarse problem, with the same bits on any threads: %j",
    async (coarse) => {
      const [one, three] = await Promise.all(
        [1, 3].map((threads) => solve(grid, rhs, { method: { name: "bddc", coarse }, subdomains: 27, threads })),
      );
      expect(relativeError(one.x, exact)).toBeLessThan(1e-6);
      expect(one.iterations).toBeGreaterThan(await iterationsOf("bddc", { subdomains: 27 }));
      expect(three.x).toEqual(one.x);
    },
  );

  it.each([
    [{ name: "schwarz", local: "bddc" }, /needs element or subdomain matrices/],
    [{ name: "schwarz", local: { name: "multigrid", krylov: "cg" } }, /no key "krylov"/],
  ])("is refused as %j", async (method, message) => {
    expect((await failureOf(solve(grid, rhs, { method }))).message).toMatch(message);
  });
});

it("weighs by the coefficient in BDDC as in balancing, also where the elements have no scales", async () => {
  const checkerboard = (x, y, z) => ((Math.floor(x / 3) + Math.floor(y / 3) + Math.floor(z / 3)) % 2 ? 1e5 : 1);
  const system = gridSystem({ cells: 9, held: heldAtWall, stiffness: checkerboard });
  const conditionOf = async (name, weights) =>
    (await solve(system, randomVector(system.size), { method: { name, weights }, subdomains: 27 })).conditionEstimate;
  for (const name of ["bddc", "bdd"]) expect(await conditionOf(name, "coefficient")).toBeLessThan(2);
  expect(await conditionOf("bddc", "counting")).toBeGreaterThan(1000);
});
