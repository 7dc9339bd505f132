import { describe, expect, it } from "vitest";
import { createSolver, solve, SparseMatrix } from "substruct";
import { additive, coarseCorrection, compose, localSolves, multiplicative } from "substruct/methods";
import {
  denseSolve,
  failureOf,
  gridSystem,
  heldAtWall,
  randomVector,
  relativeError,
  tripletsOf,
} from "../support/systems.js";

describe("a composition on given spaces", () => {
  // tridiag(−1, 2 + i/10, −1), two overlapping subdomains, and the constants and a ramp for a coarse space.
  const size = 12;
  const all = [...Array(size).keys()];
  const dense = all.map((i) => all.map((j) => (i === j ? 2 + i / 10 : -(Math.abs(i - j) === 1))));
  const matrix = SparseMatrix.from(dense);
  const subspaces = [all.slice(0, 7), all.slice(4)];
  const hats = [all.map((i) => 1 - i / 16), all.map((i) => i / 16)];
  const prolongation = {
    starts: [...all, size].map((i) => 2 * i),
    columns: all.flatMap(() => [0, 1]),
    values: all.flatMap((i) => [hats[0][i], hats[1][i]]),
  };

  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  const times = (x) => dense.map((row) => dot(row, x));
  const plus = (a, b, factor = 1) => a.map((value, i) => value + factor * b[i]);
  /** V (VᵀAV)⁻¹ Vᵀ, for the vectors of V. */
  const onSpan = (vectors) => (r) => {
    const pairs = vectors.flatMap((_, i) => vectors.map((_, j) => [i, j]));
    const [rows, columns] = [0, 1].map((k) => pairs.map((pair) => pair[k]));
    const values = pairs.map(([i, j]) => dot(vectors[i], times(vectors[j])));
    const y = denseSolve(
      { size: vectors.length, rows, columns, values },
      vectors.map((v) => dot(v, r)),
    );
    return all.map((i) =>
      dot(
        vectors.map((v) => v[i]),
        y,
      ),
    );
  };
  const [first, second] = subspaces.map((nodes) => onSpan(nodes.map((node) => all.map((i) => Number(i === node)))));
  const onHats = onSpan(hats);
  const zero = all.map(() => 0);
  const sum =
    (...terms) =>
    (r) =>
      terms.reduce((z, term) => plus(z, term(r)), zero);
  const product =
    (...terms) =>
    (r) =>
      terms.reduce((z, term) => plus(z, term(plus(r, times(z), -1))), zero);
  const half = (term) => (r) => plus(zero, term(r), 0.5);

  const [local, coarse] = [localSolves(), coarseCorrection(prolongation)];
  const [forward, backward] = ["forward", "backward"].map((sweep) => localSolves({ sweep }));
  const damped = localSolves({ relaxation: 0.5 });

  it.each([
    ["a sum", additive(local, coarse), sum(first, second, onHats)],
    ["a product", multiplicative(coarse, local, coarse), product(onHats, sum(first, second), onHats)],
    ["sweeps", multiplicative(backward, coarse, forward), product(second, first, onHats, first, second)],
    ["a sweep within a sum", additive(coarse, forward), sum(onHats, product(first, second))],
    [
      "nested, damped terms",
      multiplicative(damped, additive(multiplicative(coarse, damped), coarse)),
      product(half(sum(first, second)), sum(product(onHats, half(sum(first, second))), onHats)),
    ],
  ])("applies %s as its formula says", async (_, correction, formula) => {
    const solver = await createSolver({ matrix, unknownsPerNode: 1 }, { method: compose(correction, { subspaces }) });
    const r = randomVector(size);
    const z = await solver.precondition(r);
    solver.dispose();
    expect(relativeError(z, formula([...r]))).toBeLessThan(1e-5);
  });

  it.each([
    [compose(coarse), /needs a correction with local solves/],
    [compose(additive(local, multiplicative())), /at least one term/],
    [compose(additive(local, coarseCorrection())), /needs a space/],
    [compose(additive(local, coarseCorrection("geometric"))), /aggregation/],
    [compose(localSolves({ overlap: 2 })), /overlap/],
    [compose(multiplicative(coarse, local), { krylov: "cg" }), /not symmetric/],
    [compose(additive(local, coarseCorrection("gdsw")), { subspaces }), /our own subdomains/],
    [compose(additive(local, coarseCorrection({ starts: [0, 1], columns: [0], values: [1] }))), /has 1 rows/],
  ])("names what is wrong (%#)", async (method, message) => {
    const error = await failureOf(solve({ matrix, unknownsPerNode: 1 }, zero, { method }));
    expect([error.code, error.message]).toEqual(["invalidOption", expect.stringMatching(message)]);
  });
});

describe.each([false, true])("a composition on our subdomains, for a truss: %s", (truss) => {
  const grid = gridSystem({ cells: truss ? 5 : 7, truss, held: heldAtWall });
  const rhs = randomVector(grid.size);
  const exact = denseSolve(tripletsOf(grid), rhs, grid.fixed);
  const coarse = coarseCorrection("aggregation");

  async function run(correction, options, threads = 1) {
    const result = await solve(grid, rhs, { method: compose(correction, options), subdomains: 6, threads });
    expect(relativeError(result.x, exact)).toBeLessThan(1e-6);
    return result;
  }

  it("gains from aggregation, and has the same bits on any number of threads", async () => {
    const local = localSolves({ solver: "incompleteCholesky" });
    const correction = multiplicative(coarse, local, coarse);
    const [alone, one, two] = [await run(local), await run(correction), await run(correction, {}, 2)];
    expect([alone.levels, one.levels]).toEqual([1, 2]);
    expect(one.conditionEstimate).toBeLessThan(alone.conditionEstimate / 2);
    expect(two.x).toEqual(one.x);
  });

  it("takes GMRES where it is not symmetric", async () => {
    const correction = multiplicative(
      coarse,
      localSolves({ sweep: "restricted" }),
      localSolves({ solver: "multigrid" }),
    );
    expect((await run(correction, { overlap: 2 })).eigenvalues).toBeNull();
  });
});
