import { describe, expect, it } from "vitest";
import { createSolver, factorize, solve, SparseMatrix } from "substruct";
import { assemble, boxMesh, differenceSystem } from "substruct/fem";
import { bestCoarseGrid, decompose, spectrum } from "substruct/methods";
import { outputOf } from "../support/examples.js";
import {
  failureOf,
  gridSystem,
  heldAtWall,
  randomVector,
  relativeError,
  subdomainsOf,
  tripletsOf,
} from "../support/systems.js";

const smooth = (x, y) => Math.exp(3 * x * y);
const square = (options = {}) =>
  differenceSystem({ dimension: 2, cells: 24, parts: 3, coefficient: smooth, ...options });
const cube = (options = {}) => differenceSystem({ dimension: 3, cells: 12, parts: 2, coefficient: smooth, ...options });
const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);

function balancedLoad({ size, nullSpace }) {
  const load = randomVector(size);
  const mean = nullSpace ? load.reduce((sum, value) => sum + value) / size : 0;
  return load.map((value) => value - mean);
}

/** Compares with a factorization of the whole matrix, and bounds the steps. */
async function expectSolved(system, method, steps, options = {}, rhs = balancedLoad(system)) {
  const result = await solve(system, rhs, { method, tolerance: 1e-10, ...options });
  const exact = await solve(system, rhs, { method: "direct" });
  expect(relativeError(result.x, exact.x), JSON.stringify(method)).toBeLessThan(1e-7);
  expect(result.iterations, JSON.stringify(method)).toBeLessThanOrEqual(steps);
  return result;
}

/** Shaken triangles of a square with a hole, with their diagonals and orientations at random. */
function raggedMesh(cells) {
  const { points, blocks } = boxMesh(2, cells);
  const random = randomVector(points.length);
  const nodes = [];
  for (let cell = 0; cell < cells ** 2; cell++) {
    const [a, b, c, d] = blocks[0].nodes.subarray(4 * cell);
    if (Math.hypot(points[3 * a] - 0.5, points[3 * a + 1] - 0.4) > 0.15)
      nodes.push(...(random[cell] > 0 ? [a, b, c, a, d, c] : [a, b, d, b, c, d]));
  }
  const used = [...new Set(nodes)];
  const shaken = used.flatMap((n) =>
    [0, 1, 2].map(
      (k) => points[3 * n + k] + (Number.isInteger(points[3 * n + k]) ? 0 : (0.15 * random[3 * n + k]) / cells),
    ),
  );
  return {
    points: Float64Array.from(shaken),
    blocks: [{ type: "triangle", nodes: Int32Array.from(nodes, (n) => used.indexOf(n)) }],
    groups: [],
  };
}

function heldOnLeft(system, block = 1) {
  const unknowns = [...Array(system.size).keys()].filter((i) => system.coordinates[2 * Math.floor(i / block)] === 0);
  return { ...system, fixed: { unknowns, values: unknowns.map((i) => i % 3) } };
}

const BOUNDARY = [{ group: "boundary" }];

describe("edge, vertex and coarse blocks", () => {
  it.each(["dirichlet", "neumann"])("combine freely with a %s boundary", async (boundary) => {
    const system = square({ boundary });
    for (const edges of ["exact", "probed", "chan"])
      for (const vertices of ["none", "diagonal", "tangential", "exact", "fourier", "probed", "crossProbed"])
        await expectSolved(system, { name: "vertexSpace", edges, vertices, overlap: 2 }, 40);
    for (const edges of ["dryja", "golubMayers", "bps", "bjorstadWidlund"])
      await expectSolved(system, { name: "bps", edges }, 45);
    await expectSolved(system, { name: "bps", variant: "blockJacobi" }, 70);
    await expectSolved(system, { name: "bps", scaling: "scalar", coarse: "laplacian", iterateOn: "whole" }, 50);
  });

  it("are exact on two strips, where Chan's symbol is the Schur complement", async () => {
    const system = square({ coefficient: undefined });
    const parts = Array.from({ length: 24 ** 2 }, (_, cell) => Number(cell % 24 >= 7));
    for (const edges of ["chan", "exact"])
      await expectSolved({ ...system, elements: { ...system.elements, parts } }, { name: "bps", edges }, 1);
  });

  it("copy the fifth probe from a five-point matrix without loss", async () => {
    const parts = await decompose(square());
    const r = randomVector(parts.unknowns.length);
    const apply = async (probes) =>
      (await parts.preconditioner({ name: "vertexSpace", vertices: "crossProbed", probes }))(r);
    expect(relativeError(await apply("four"), await apply("six"))).toBeLessThan(1e-12);
    parts.dispose();
  });

  it("serve ragged subdomains of triangles, held on all of the boundary or on part", async () => {
    const { system } = await assemble(raggedMesh(30), { physics: "poisson", fixed: BOUNDARY });
    for (const held of [system, heldOnLeft(system)]) {
      for (const kind of ["exact", "probed"])
        await expectSolved(held, { name: "vertexSpace", edges: kind, vertices: kind }, 35, { subdomains: 11 });
      await expectSolved(held, "vertexSpace", 50, { subdomains: 11 });
      for (const method of ["chebyshev", "boundaryMean"]) await expectSolved(held, method, 110, { subdomains: 11 });
    }
  });

  it("serve an island, single cells and a single subdomain", async () => {
    const system = square({ cells: 12 });
    const island = Array.from({ length: 144 }, (_, cell) =>
      Number(Math.hypot((cell % 12) - 5, Math.floor(cell / 12) - 6) < 3),
    );
    const cases = [
      { ...system, elements: { ...system.elements, parts: island } },
      square({ cells: 5, parts: 5 }),
      square({ parts: 1 }),
      square({ cells: 1, parts: 1, boundary: "neumann" }),
    ];
    for (const each of cases)
      for (const method of [
        "vertexSpace",
        { name: "vertexSpace", edges: "probed", vertices: "probed" },
        "chebyshev",
        "boundaryMean",
      ])
        await expectSolved(each, method, 50);
  });

  it("serve plane elasticity", async () => {
    const { system } = await assemble(raggedMesh(20), {
      physics: "elasticity",
      materials: [{ young: 1e9, poissonRatio: 0.3 }],
      fixed: BOUNDARY,
    });
    await expectSolved(heldOnLeft(system, 2), "vertexSpace", 55, { subdomains: 6 });
  });

  it("keep the condition number in space as subdomains are added", async () => {
    for (const boundary of ["dirichlet", "neumann"]) {
      const estimates = [];
      for (const parts of [3, 5])
        estimates.push(
          (await expectSolved(cube({ cells: 3 * parts, parts, boundary, coefficient: undefined }), "vertexSpace", 40))
            .conditionEstimate,
        );
      expect(estimates[1] / estimates[0]).toBeLessThan(1.25);
    }
  });

  it("solve a free solid, whose kernel is the six rigid motions", async () => {
    const system = gridSystem({ cells: 6, truss: true });
    const motion = (k) =>
      Float64Array.from({ length: system.size }, (_, i) => {
        const [c, point] = [i % 3, system.coordinates.slice(i - (i % 3))];
        return k < 3 ? Number(c === k) : c === k % 3 ? point[(k + 1) % 3] : c === (k + 1) % 3 ? -point[k % 3] : 0;
      });
    const free = { ...system, nullSpace: [0, 1, 2, 3, 4, 5].map(motion) };
    const rhs = SparseMatrix.fromTriplets(tripletsOf(system)).multiply(randomVector(system.size));
    for (const method of ["vertexSpace", "schwarz"]) await expectSolved(free, method, 80, { subdomains: 8 }, rhs);
  });

  it("report a probed block that is not positive definite", async () => {
    // Unknowns in wildly different units leave the matrix definite, but entries far from the band are no longer small.
    const system = square();
    const { unknowns, values } = system.elements;
    const units = randomVector(system.size).map((value) => 1e3 ** value);
    const unitOf = (k, local) => units[unknowns[4 * (k >> 4) + local]];
    const scaled = {
      ...system,
      elements: {
        ...system.elements,
        values: values.map((value, k) => value * (unitOf(k, k % 4) * unitOf(k, (k >> 2) % 4))),
      },
    };
    (await createSolver(scaled, { method: { name: "bps", edges: "exact" } })).dispose();
    const error = await failureOf(createSolver(scaled, { method: { name: "bps", edges: "probed" } }));
    expect(error.code).toBe("notPositiveDefinite");
    expect(error.message).toMatch(/probed edge block at unknown \d+/);
  });
});

describe("Chebyshev iteration", () => {
  it.each(["identity", "boundaryMean", "bps"])("solves with the inner preconditioner %s", async (inner) => {
    for (const boundary of ["dirichlet", "neumann"])
      await expectSolved(square({ boundary, coefficient: undefined }), { name: "chebyshev", inner }, 28);
  });

  it("has an error within the bound of its degree", async () => {
    const parts = await decompose(square({ cells: 16, parts: 4 }));
    const build = (degree) => parts.preconditioner({ name: "chebyshev", inner: "boundaryMean", degree });
    const [inverse, cubic, chosen] = [await build(60), await build(3), await build()];
    const r = randomVector(parts.unknowns.length);
    const root = Math.sqrt(cubic.polynomial.largest / cubic.polynomial.smallest);
    const error = Math.abs(dot(r, await cubic(r)) / dot(r, await inverse(r)) - 1);
    expect(error).toBeGreaterThan(0);
    expect(error).toBeLessThan(2 * ((root - 1) / (root + 1)) ** 4);
    expect(chosen.polynomial.degree).toBe(Math.floor(1 + root));
    parts.dispose();
  });
});

describe("inexact subdomain solves", () => {
  it.each(["exact", "vCycle", "sine", "incompleteCholesky", "gaussSeidel"])(
    "give a symmetric method with %s",
    async (subdomainSolver) => {
      const methods = [
        [cube({ cells: 13 }), { name: "boundaryMean" }],
        [cube(), { name: "boundaryMean", form: "elimination" }],
        [square({ boundary: "neumann" }), { name: "vertexSpace", coarse: "rediscretized" }],
      ];
      for (const [system, method] of methods) {
        await expectSolved(system, { ...method, subdomainSolver }, 130);
        const solver = await createSolver(system, { method: { ...method, subdomainSolver } });
        const [x, y] = [randomVector(system.size, 5), randomVector(system.size, 7)];
        expect(dot(x, await solver.precondition(y)) / dot(y, await solver.precondition(x))).toBeCloseTo(1, 9);
        solver.dispose();
      }
    },
  );

  it("invert the boundary-mean form", async () => {
    const weight = (x, y) => 10 ** (Math.floor(3 * x) - Math.floor(3 * y));
    const system = square({ cells: 9, coefficient: weight });
    const free = randomVector(100).map((value, node) => (system.fixed.unknowns.includes(node) ? 0 : value));
    // The form's own definition: the gradient of Σ a (u − mean)² on the boundaries, and a Laplacian of u − mean inside.
    const load = new Float64Array(100);
    for (let s = 0; s < 9; s++) {
      const [left, bottom] = [3 * (s % 3), 3 * Math.floor(s / 3)];
      const a = weight((left + 1) / 9, (bottom + 1) / 9);
      const nodes = Array.from({ length: 16 }, (_, k) => left + (k % 4) + 10 * (bottom + (k >> 2)));
      const inside = [5, 6, 9, 10].map((k) => nodes[k]);
      const around = nodes.filter((node) => !inside.includes(node));
      const mean = around.reduce((sum, node) => sum + free[node], 0) / 12;
      for (const node of around) load[node] += a * (free[node] - mean);
      inside.forEach((node, k) => {
        const force = a * (4 * free[node] - free[inside[k ^ 1]] - free[inside[k ^ 2]] - 2 * mean);
        load[node] += force;
        for (const other of around) load[other] -= force / 12;
      });
    }
    const solver = await createSolver(system, { method: "boundaryMean" });
    expect(relativeError(await solver.precondition(load), free)).toBeLessThan(1e-11);
    solver.dispose();
  });

  it("need no coarse problem for a short time step", async () => {
    const estimates = [];
    for (const parts of [3, 9]) {
      const cells = 8 * parts;
      const method = { name: "boundaryMean", form: "parabolic", subdomainSolver: "vCycle" };
      estimates.push(
        (await expectSolved(square({ cells, parts, coefficient: undefined, reaction: cells ** 2 / 4 }), method, 60))
          .conditionEstimate,
      );
    }
    expect(estimates[1] / estimates[0]).toBeLessThan(1.1);
  });

  it("take the caller's function, on one thread", async () => {
    const factors = [];
    const subdomainSolver = async (matrix) => {
      const factor = await factorize(matrix);
      factors.push(factor);
      return (load) => factor.solve(load);
    };
    const method = { name: "boundaryMean", subdomainSolver };
    const own = await expectSolved(cube(), method, 100);
    expect(own.history.slice(0, 8)).toEqual(
      (await expectSolved(cube(), "boundaryMean", 100)).history.slice(0, 8).map((norm) => expect.closeTo(norm, 8)),
    );
    expect(factors).toHaveLength(8);
    for (const factor of factors) factor.dispose();
    expect((await failureOf(createSolver(cube(), { method, threads: 2 }))).message).toMatch(/Set threads to 1/);
  });
});

describe("as methods of the solver", () => {
  const METHODS = [
    { name: "vertexSpace", variant: "PVS" },
    { name: "chebyshev" },
    { name: "boundaryMean", subdomainSolver: "vCycle" },
  ];

  it.each(METHODS)("$name gives the same bits on any number of threads", async (method) => {
    const system = square({ boundary: "neumann" });
    const [one, three] = [
      await solve(system, balancedLoad(system), { method, threads: 1 }),
      await solve(system, balancedLoad(system), { method, threads: 3 }),
    ];
    expect(three.x).toEqual(one.x);
  });

  it.each(METHODS)("$name takes new values at any scale, or preconditions them", async (method) => {
    const rhs = randomVector(25 ** 2);
    const solver = await createSolver(square(), { method });
    const first = await solver.solve(rhs);
    await solver.update(square({ coefficient: (x, y) => 2 ** -80 * smooth(x, y) }));
    const second = await solver.solve(rhs);
    expect(second.iterations).toBe(first.iterations);
    expect(
      relativeError(
        second.x.map((value) => value * 2 ** -80),
        first.x,
      ),
    ).toBeLessThan(1e-7);
    const other = square({ coefficient: (x, y) => 2 ** -80 * (1 + x) * smooth(x, y) });
    await solver.update(other, { keepPreconditioner: true });
    expect(relativeError((await solver.solve(rhs)).x, (await solve(other, rhs)).x)).toBeLessThan(1e-6);
    solver.dispose();
  });

  it("say what they need", async () => {
    const solid = gridSystem({ cells: 4, held: heldAtWall });
    const { system: triangles } = await assemble(raggedMesh(12), { physics: "poisson", fixed: BOUNDARY });
    for (const [system, method, message] of [
      [SparseMatrix.fromTriplets(tripletsOf(solid)), "bps", /element or subdomain matrices/],
      [{ size: solid.size, subdomains: subdomainsOf(solid, (e) => e % 2, 2) }, "bps", /needs elements/],
      [{ ...solid, coordinates: undefined }, "vertexSpace", /coordinates/],
      [solid, "chebyshev", /in 2 dimensions/],
      [solid, { name: "bps", edges: "probed" }, /"probed" needs a plane problem/],
      [gridSystem({ cells: 4, truss: true, held: heldAtWall }), "boundaryMean", /one unknown for each node/],
      [gridSystem({ cells: 6, held: heldAtWall, keep: (x, y, z) => x + y + z < 13 }), "vertexSpace", /boxes of a grid/],
      [triangles, { name: "boundaryMean", subdomainSolver: "vCycle" }, /"vCycle" needs subdomains that are boxes/],
      [square(), { name: "bps", vertices: "crossProbed", overlap: 5 }, /at most half an edge/],
      [square(), { name: "bps", subdomainSolver: "sine", iterateOn: "interface" }, /needs exact subdomain solves/],
      [square(), { name: "bps", edges: "drya" }, /Did you mean "dryja"/],
    ])
      expect((await failureOf(createSolver(system, { method }))).message).toMatch(message);
  });
});

describe("decompose", () => {
  it("reduces a system to its interface and back", async () => {
    const system = heldOnLeft(square());
    const rhs = randomVector(system.size);
    const parts = await decompose(system);
    expect([parts.edges.length, parts.vertices.length]).toEqual([21, 12]);
    const { x } = await solve({ size: parts.unknowns.length, operator: parts.schur }, await parts.condense(rhs), {
      method: "cg",
      tolerance: 1e-12,
    });
    expect(relativeError(await parts.extend(rhs, x), (await solve(system, rhs)).x)).toBeLessThan(1e-8);
    parts.dispose();
    expect((await failureOf(parts.schur(x))).code).toBe("disposed");
  });
});

it("finds the spectrum of a preconditioned operator", async () => {
  const values = await spectrum({
    size: 2,
    operator: ([a, b]) => [2 * a - b, 2 * b - a],
    preconditioner: ([a, b]) => [a, 4 * b],
  });
  expect(relativeError(values, [5 - Math.sqrt(13), 5 + Math.sqrt(13)])).toBeLessThan(1e-14);
  expect((await failureOf(spectrum({ size: 2, operator: ([a, b]) => [a + b, b] }))).code).toBe("notSymmetric");
});

it("chooses the coarse grid by its cost", async () => {
  const model = { cells: 4096, dimension: 3, work: 6 };
  expect(bestCoarseGrid(model).cells / (0.5 * 4096 ** 6) ** (1 / 9)).toBeCloseTo(1, 6);
  for (const schedule of ["coarseAfter", "coarseBeside"])
    expect(bestCoarseGrid({ ...model, schedule }).cells).toBeCloseTo(64, 4);
  const work = (m) => m ** 3 + 20 * m * m * Math.log(m + 1);
  const costs = Array.from({ length: 512 }, (_, k) => (k + 1) ** 2 * work(512 / (k + 1)) + work(k + 1));
  expect(Math.round(bestCoarseGrid({ cells: 512, dimension: 2, work }).cells)).toBe(
    1 + costs.indexOf(Math.min(...costs)),
  );
  expect(() => bestCoarseGrid({ ...model, work: () => NaN })).toThrow(/finite number/);
});

it("has an example of a heat flow that decays at the rate of the exact solution", () => {
  const [, ours, exact] = /centre (\S+), exact (\S+)$/.exec(outputOf("examples/heat.mjs"));
  expect(ours / exact).toBeCloseTo(1, 2);
});
