import { describe, expect, it } from "vitest";
import { createSolver, solve, SparseMatrix } from "substruct";
import { assembleCoupled, coupledSystem, geometricSchwarz, simplexMesh } from "substruct/fem";
import { algebraicSchwarz, reducedMatrix, schurComplement, stationaryIteration } from "substruct/methods";
import { algebraicRows } from "../../bindings/studies/shao-1993/algebraic.js";
import { coupledRows } from "../../bindings/studies/shao-1993/coupled.js";
import { judge } from "../../bindings/studies/verdict.js";
import { stencilTriplets, transposeOf } from "../support/matrices.js";
import { denseSolve, failureOf, randomVector, relativeError } from "../support/systems.js";

const { sin, cos, PI } = Math;
const BLOCKS = [7, 3, 5, 3, 5, 3, 7];
const all = [...Array(33).keys()];
const line = SparseMatrix.fromTriplets({
  size: 33,
  rows: [...all, ...all.slice(1)],
  columns: [...all, ...all.slice(0, -1)],
  values: [...all.map(() => 2), ...all.slice(1).map(() => -1)],
  triangle: "lower",
});
const exact = randomVector(33);
const load = line.multiply(exact);

describe("Schwarz with a geometric coarse space", () => {
  // Its solution is (s, 2s), with s = sin πx sin πy.
  const coupled = {
    diffusion: [
      [2, 0.5],
      [0.5, 1],
    ],
    convection: [
      [
        [3, 0],
        [0, 0],
      ],
      [
        [0, 0],
        [-2, 0],
      ],
    ],
    reaction: [
      [-60, 5],
      [-8, 1],
    ],
    load(x, y) {
      const s = sin(PI * x) * sin(PI * y);
      return [
        (6 * PI ** 2 - 50) * s + 3 * PI * cos(PI * x) * sin(PI * y),
        (5 * PI ** 2 - 6) * s - 2 * PI * sin(PI * x) * cos(PI * y),
      ];
    },
  };

  it.each([
    ["additive", false],
    ["multiplicative", false],
    ["additive", true],
  ])(
    "solves coupled equations in a count that ignores the mesh: %s, second order only %s",
    async (variant, standIn) => {
      const [counts, errors] = [[], []];
      for (const cells of [24, 48]) {
        const model = await assembleCoupled(simplexMesh(2, cells), coupled);
        const localMatrix = standIn ? await model.secondOrder() : undefined;
        const method = {
          ...(await geometricSchwarz(model, { boxes: cells / 4 })),
          variant,
          localMatrix,
          krylov: "gmres",
        };
        const { x, iterations } = await solve(model.system, model.rhs, { method, threads: cells / 24 });
        const { points } = model.mesh;
        const solution = x.map(
          (_, i) => (1 + (i % 2)) * sin(PI * points[3 * (i >> 1)]) * sin(PI * points[3 * (i >> 1) + 1]),
        );
        counts.push(iterations);
        errors.push(relativeError(x, solution));
      }
      expect(counts[1]).toBeLessThanOrEqual(counts[0] + 1);
      expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(2, 1);
    },
  );

  it("keeps to the bounds of its colours, and needs its coarse space", async () => {
    const model = await assembleCoupled(simplexMesh(2, 48), { diffusion: [[1]], load: [1] });
    const method = await geometricSchwarz(model, { boxes: 12, overlap: 2 });
    const run = (variant, levels?) => solve(model.system, model.rhs, { method: { ...method, variant }, levels });
    const [additive, multiplicative, alone] = [
      await run("additive"),
      await run("multiplicative"),
      await run("additive", 1),
    ];
    expect(additive.subdomains).toBe(288);
    expect(additive.eigenvalues.largest).toBeLessThan(new Set(method.colours).size + 1);
    expect(multiplicative.eigenvalues.largest).toBeLessThan(1 + 1e-5);
    expect(alone.conditionEstimate).toBeGreaterThan(5 * additive.conditionEstimate);
  });

  it("iterates by itself if multiplicative, and only when damped if additive", async () => {
    const subspaces = [all.slice(0, 22), all.slice(8, 26), all.slice(12)];
    const run = async (variant, relaxation) => {
      const solver = await createSolver(line, { method: { name: "schwarz", variant, subspaces, krylov: "gmres" } });
      return stationaryIteration(line, load, (r) => solver.precondition(r), { relaxation }).finally(() =>
        solver.dispose(),
      );
    };
    for (const { x } of [await run("multiplicative", 1), await run("additive", 0.5)])
      expect(relativeError(x, exact)).toBeLessThan(1e-5);
    expect((await failureOf(run("additive", 1))).message).toMatch(/diverges.*Lower the relaxation/);
  });

  it.each([1e-200, 1e200])("iterates on a load of %d", async (scale) => {
    using solver = await createSolver(line, { method: { name: "schwarz", subspaces: [all] } });
    const { x } = await stationaryIteration(
      line,
      load.map((value) => value * scale),
      (r) => solver.precondition(r),
    );
    expect(
      relativeError(
        x.map((value) => value / scale),
        exact,
      ),
    ).toBeLessThan(1e-5);
  });

  it("names what is wrong", async () => {
    for (const [options, message] of [
      [{ subspaces: [[0, 1]] }, /Node 2 is in no subspace/],
      [{ subspaces: [[0, 0]] }, /twice/],
      [{ subspaces: [all], colours: [0, 1] }, /2 colours for 1/],
      [{ subspaces: [all], overlap: 2 }, /neither overlap/],
      [{ localMatrix: line }, /need subspaces/],
    ])
      expect((await failureOf(solve(line, load, { method: { name: "schwarz", ...options } }))).message).toMatch(
        message,
      );
    expect((await failureOf(assembleCoupled(simplexMesh(2, 2), { diffusion: [[1, 0]] }))).message).toMatch(/1×1/);
  });
});

describe("the coupled model system", () => {
  it("has a Schur complement whose inverse is a block of the whole inverse", async () => {
    const [triplets, kept, x] = [stencilTriplets(4, { wind: 0.7, dimension: 2 }), [9, 2, 7], [1, -2, 3]];
    const complement = await schurComplement(SparseMatrix.fromTriplets(triplets), kept);
    for (const [product, whole] of [
      [complement.multiply, triplets],
      [complement.multiplyTransposed, transposeOf(triplets)],
    ]) {
      const image = await product(x);
      const solution = denseSolve(
        whole,
        Array.from({ length: 16 }, (_, i) => image[kept.indexOf(i)] ?? 0),
      );
      expect(
        relativeError(
          kept.map((i) => solution[i]),
          x,
        ),
      ).toBeLessThan(1e-12);
    }
    complement.dispose();
  });

  it.each([
    [300, 40, "exact"],
    [300, -40, "exact"],
    [-300, -40, "exact"],
    [300, 0, "exact"],
    [300, 40, { basis: "scaledWaves" }],
    [300, -40, { basis: "scaledWaves", blocks: 2 }],
  ])("is solved in one step for a = %d, b = %d by %o", async (a, b, preconditioner) => {
    const system = coupledSystem({ nodes: 10, a, b, below: 3 });
    const solution = randomVector(200);
    const { x, iterations } = await system.solve(system.matrix.multiply(solution), { preconditioner });
    expect([iterations, relativeError(x, solution)]).toEqual([1, expect.closeTo(0, 9)]);
  });

  it.each(["nodes", "waves"])("is solved although its probed matrix in the basis %s is singular", async (basis) => {
    const system = coupledSystem({ nodes: 25, a: 1e4, b: -1e4 });
    const solution = randomVector(1250);
    const { x, warnings } = await system.solve(system.matrix.multiply(solution), { preconditioner: { basis } });
    expect(relativeError(x, solution)).toBeLessThan(1e-7);
    expect(warnings).toMatchObject([{ code: "singularPreconditioner" }]);
  });

  it("meets the first published counts", async () => {
    const rows = [];
    for await (const row of coupledRows()) if (rows.push(row) === 40) break;
    expect(rows.filter((row) => judge("shao-1993", row).verdict === "fails")).toEqual([]);
  });
});

describe("algebraic Schwarz", () => {
  const run = async (local, options) => {
    const method = await algebraicSchwarz(line, { blocks: BLOCKS, local });
    return method.solve(load, options).finally(method.dispose);
  };
  const chaotic = [{ pieces: [2] }, { pieces: [0, 3], delays: [0, 2, 1, 0] }, { pieces: [1, 2], delays: [3, 1, 0, 2] }];

  it("has the spectra that the theorems give", async () => {
    const rows = [];
    for await (const row of algebraicRows()) rows.push(row);
    expect([rows.length, rows.filter((row) => judge("shao-1993", row).verdict === "fails")]).toEqual([7, []]);
  });

  it.each(["exact", "steepestDescent", "richardson", "jacobi", "sor"])(
    "converges on every schedule with %s",
    async (local) => {
      for (const schedule of ["cyclic", "simultaneous", chaotic])
        expect(relativeError((await run(local, { schedule, relaxation: 0.9 })).x, exact)).toBeLessThan(1e-5);
    },
  );

  it("reads old values where a step says so", async () => {
    const stale = [0, 1, 2, 3].map((piece) => ({ pieces: [piece], delays: Array(4).fill(piece) }));
    expect((await run("exact", { schedule: stale })).history).toEqual(
      (await run("exact", { schedule: "simultaneous" })).history,
    );
  });

  it("is fastest at the best factor", async () => {
    const [low, best, high] = await Promise.all(
      [1.25, 1.346635, 1.45].map((relaxation) => run("exact", { relaxation })),
    );
    expect(best.iterations).toBeLessThan(Math.min(low.iterations, high.iterations));
  });

  it("trims the end blocks", async () => {
    const { matrix, unknowns } = await reducedMatrix(line, BLOCKS, true);
    // Springs in series: 7 to the wall, and 4 across the overlap.
    expect([unknowns[0], unknowns.length, matrix.values[0]]).toEqual([6, 12, expect.closeTo(1 / 7 + 1 / 4, 12)]);
  });

  it("names what is wrong", async () => {
    for (const [options, message] of [
      [{ schedule: [{ pieces: [0, 1] }, { pieces: [3] }] }, /starves piece 2/],
      [{ schedule: "simultaneous", relaxation: 1.346635 }, /diverges.*factor is too large/],
      [{ maxIterations: 2 }, /too slow/],
      [{ relaxation: [1] }, /4 are expected/],
    ])
      expect((await failureOf(run("exact", options))).message).toMatch(message);
    expect((await failureOf(algebraicSchwarz(line, { blocks: [7, 3, 5] }))).message).toMatch(/15 unknowns/);
  });
});
