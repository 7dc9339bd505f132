import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { createSolver, solve, SparseMatrix } from "substruct";
import { assemble, assembleMaxwell, boxMesh, maxwellBddc, patchMethod, simplexMesh } from "substruct/fem";
import { command, reportOf, scratch } from "../cli/command.js";
import { outputOf } from "../support/examples.js";
import { failureOf, randomVector, relativeError, tripletsOf } from "../support/systems.js";

const { sin, cos, PI } = Math;
const fixed = [{ group: "boundary" }];
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const minus = (a, b) => a.map((value, i) => value - b[i]);
const cross = (a, b) => [1, 2, 0].map((i) => a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i]);
const direct = async ({ system, rhs }) => (await solve(system, rhs, { method: "direct" })).x;

/** With its inner points moved, so that no two cells are alike. */
function shakenMesh(cells) {
  const mesh = simplexMesh(3, cells);
  const shifts = randomVector(mesh.points.length);
  return { ...mesh, points: mesh.points.map((x, i) => (Number.isInteger(x) ? x : x + (0.15 * shifts[i]) / cells)) };
}

describe("edge elements", () => {
  it("converge at first order in H(curl)", async () => {
    const field = (x, y, z) => [sin(PI * y) * sin(PI * z), 0, 0];
    const curl = (x, y, z) => [0, PI * sin(PI * y) * cos(PI * z), -PI * cos(PI * y) * sin(PI * z)];
    const load = (...point) => field(...point).map((value) => (2 * 2 * PI ** 2 + 3) * value);
    const errors = [];
    for (const cells of [6, 12]) {
      const model = await assembleMaxwell(simplexMesh(3, cells), { materials: [{ alpha: 2, beta: 3 }], load, fixed });
      const [x, { points, blocks }] = [await direct(model), model.mesh];
      const values = new Map(Array.from(x, (value, e) => [model.edges.slice(2 * e, 2 * e + 2).join(), value]));
      let sum = 0;
      for (let at = 0; at < blocks[0].nodes.length; at += 4) {
        const nodes = [...blocks[0].nodes.slice(at, at + 4).sort()];
        const p = nodes.map((node) => [...points.slice(3 * node, 3 * node + 3)]);
        const gradients = p.map((own, a) => {
          const [q, r, s] = p.toSpliced(a, 1);
          const normal = cross(minus(r, q), minus(s, q));
          return normal.map((value) => value / dot(normal, minus(own, q)));
        });
        // At the corners, where a linear error is largest.
        p.forEach((corner, c) => {
          let [inField, inCurl] = [field(...corner), curl(...corner)];
          for (let b = 1; b < 4; b++) {
            for (let a = 0; a < b; a++) {
              const value = values.get(`${nodes[a]},${nodes[b]}`);
              inField = inField.map(
                (rest, i) => rest - value * ((c === a) * gradients[b][i] - (c === b) * gradients[a][i]),
              );
              inCurl = minus(
                inCurl,
                cross(gradients[a], gradients[b]).map((entry) => 2 * value * entry),
              );
            }
          }
          sum += dot(inField, inField) + dot(inCurl, inCurl);
        });
      }
      errors.push(Math.sqrt(sum / cells ** 3));
    }
    expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(1, 1);
  });

  it("have the gradients in the kernel of the curl matrix", async () => {
    const mesh = shakenMesh(3);
    const { system, edges } = await assembleMaxwell(mesh, { materials: [{ alpha: 1, beta: 1e-300 }] });
    const [matrix, potential] = [SparseMatrix.fromTriplets(tripletsOf(system)), randomVector(64)];
    const gradient = new Float64Array(system.size).map((_, e) => potential[edges[2 * e + 1]] - potential[edges[2 * e]]);
    expect(Math.hypot(...matrix.multiply(gradient))).toBeLessThan(
      1e-13 * Math.hypot(...matrix.multiply(gradient.map(Math.abs))),
    );
  });

  it("give a rigid rotation and its curl exactly", async () => {
    const rotation = (...point) => minus(cross([1, 2, 3], point), [1, 0, 2]);
    const model = await assembleMaxwell(shakenMesh(3), {
      load: rotation,
      fixed: [{ group: "boundary", value: rotation }],
    });
    const [field, curl] = await model.fields(await direct(model));
    const { points } = model.mesh;
    expect(
      relativeError(
        field.values,
        points.map((_, i) => rotation(...points.slice(i - (i % 3)).slice(0, 3))[i % 3]),
      ),
    ).toBeLessThan(1e-10);
    expect(
      relativeError(
        curl.values,
        points.map((_, i) => 2 + 2 * (i % 3)),
      ),
    ).toBeLessThan(1e-10);
  });

  it("name what is wrong", async () => {
    const mesh = simplexMesh(3, 1);
    for (const [given, problem, message] of [
      [boxMesh(3, 1), {}, /tetra, not hexahedron/],
      [mesh, { materials: [{ alpha: 1, beta: 0 }] }, /beta must be/],
      [mesh, { load: [1] }, /3 are expected/],
      [{ ...mesh, points: mesh.points.map((x, i) => (i % 3) * x) }, {}, /is flat/],
    ])
      expect((await failureOf(assembleMaxwell(given, problem))).message).toMatch(message);
  });

  it("serve a Gmsh mesh from the command line, by three methods", async () => {
    const [path, line] = [
      scratch(),
      "solve examples/bracket.msh --physics maxwell --fix bolts --load 0,1,1 --threads 1",
    ];
    const { compliance } = await reportOf(`${line} --out`, [path("field.vtu")]);
    expect(readFileSync(path("field.vtu"), "latin1")).toMatch(/Name="field".*Name="curl"/s);
    for (const method of ["bddc", "vertexPatches"]) {
      const report = await reportOf(`${line} --method ${method} --subdomains 12`);
      expect(report.compliance / compliance).toBeCloseTo(1, 7);
      expect(report.iterations).toBeLessThan(70);
    }
    expect((await command(`${line} --young 1`)).status).toBe(2);
  });

  it("run the examples", () => {
    const [first, second] = outputOf("examples/maxwell.mjs").match(/energy \S+/g);
    expect(first).toBe(second);
  });
});

describe("BDDC for H(curl)", () => {
  it.each([
    [{ boxes: 2 }, "deluxe"],
    [{ subdomains: 11 }, "economicDeluxe"],
  ])("solves with fixed values on %o", async (cut, weights) => {
    const materials = [{ alpha: 1000, beta: 1 }];
    const model = await assembleMaxwell(simplexMesh(3, 8), {
      materials,
      load: [1, 2, 3],
      fixed: [{ group: "boundary", value: (x, y, z) => [y * z, x, 1] }],
    });
    const { system, method, load, restore } = await maxwellBddc(model, cut);
    const { x, conditionEstimate } = await solve(system, load(model.rhs), {
      method: { ...method, weights },
      tolerance: 1e-11,
    });
    expect(relativeError(restore(x), await direct(model))).toBeLessThan(1e-7);
    expect(conditionEstimate).toBeLessThan(15);
  });
});

describe("a system that names its edges", () => {
  const problem = { load: [1, 2, 3], fixed: [{ group: "boundary", value: (x, y, z) => [y * z, x, 1] }] };

  it.each(["auto", "fetidp"])("gets the change of basis from %s, on any number of threads", async (method) => {
    const model = await assembleMaxwell(shakenMesh(7), problem);
    const options = { method, subdomains: 9, tolerance: 1e-10 };
    const [one, two] = await Promise.all(
      [1, 2].map((threads) => solve(model.system, model.rhs, { ...options, threads })),
    );
    expect(two.x).toEqual(one.x);
    expect(relativeError(one.x, await direct(model))).toBeLessThan(1e-7);
    expect(one.conditionEstimate).toBeLessThan(15);
    expect(one.residual).toBeLessThan(1e-10);
  });

  it("keeps that basis through an update, whatever the numbers of its points", async () => {
    const mesh = shakenMesh(6);
    const [first, second] = await Promise.all(
      [1, 50].map((alpha) => assembleMaxwell(mesh, { ...problem, materials: [{ alpha, beta: 1 }] })),
    );
    const edges = first.edges.map((point) => 1e6 * point);
    const solver = await createSolver({ ...first.system, edges }, { subdomains: 8 });
    await solver.update({ ...second.system, edges });
    const { x, iterations } = await solver.solve(second.rhs);
    solver.dispose();
    expect(relativeError(x, await direct(second))).toBeLessThan(1e-5);
    expect(iterations).toBeLessThan(35);
  });

  it("may have constraints", async () => {
    const { system, rhs } = await assembleMaxwell(simplexMesh(3, 5), problem);
    const held = new Set(system.fixed.unknowns);
    const free = [...rhs.keys()].filter((edge) => !held.has(edge));
    const entries = { rows: [0, 0], columns: [free[10], free[300]], values: [1, -1] };
    const tied = {
      ...system,
      constraints: { matrix: SparseMatrix.fromTriplets({ shape: [1, system.size], ...entries }) },
    };
    const { x, method } = await solve(tied, rhs, { subdomains: 8 });
    expect(method).toBe("bddc");
    expect(relativeError(x, await direct({ system: tied, rhs }))).toBeLessThan(1e-5);
  });

  it("is factored while it is small, and refused if the edges do not fit", async () => {
    const { system, rhs } = await assembleMaxwell(simplexMesh(3, 2), problem);
    expect(await solve(system, rhs)).toMatchObject({
      method: "direct",
      reason: expect.stringMatching(/edge elements/),
    });
    expect((await failureOf(solve({ ...system, edges: [0, 1] }, rhs))).message).toMatch(/two points for each unknown/);
    const loops = system.edges.map(() => 3);
    expect((await failureOf(solve({ ...system, edges: loops }, rhs))).message).toMatch(/point 3 at both ends/);
  });
});

describe("vertex patches", () => {
  const elasticity = { physics: "elasticity", materials: [{ young: 1, poissonRatio: 0.3 }], load: [0, 0, 1], fixed };
  const models = {
    elasticity: (mesh) => assemble(mesh, elasticity),
    maxwell: (mesh) => assembleMaxwell(mesh, { load: [0, 0, 1], fixed }),
  };

  it.each([
    ["elasticity", { boxes: 2, coarsened: true }],
    ["maxwell", { boxes: 2, coarsened: true }],
    ["elasticity", { subdomains: 9 }],
    ["maxwell", { boxes: 3 }],
  ])("give the same bits for %s with %o on any number of threads", async (physics, options) => {
    const model = await models[physics](simplexMesh(3, 8));
    const method = await patchMethod(model, options);
    const [one, three] = await Promise.all(
      [1, 3].map((threads) => solve(model.system, model.rhs, { method, threads })),
    );
    expect(three.x).toEqual(one.x);
    expect(relativeError(one.x, await direct(model))).toBeLessThan(1e-7);
    expect(one.conditionEstimate).toBeLessThan(25);
  });

  // tridiag(−1, 2, −1), with node 2 between two subdomains.
  const matrix = SparseMatrix.fromTriplets({
    size: 5,
    rows: [0, 1, 2, 3, 4, 1, 2, 3, 4],
    columns: [0, 1, 2, 3, 4, 0, 1, 2, 3],
    values: [2, 2, 2, 2, 2, -1, -1, -1, -1],
    triangle: "lower",
  });
  const method = {
    name: "vertexPatches",
    interiors: [
      [0, 1],
      [3, 4],
    ],
    patches: [[0, 1, 2, 3, 4]],
  };

  it("invert an assembled matrix when one patch holds it all", async () => {
    const solver = await createSolver(matrix, { method });
    expect(relativeError(await solver.precondition(matrix.multiply([1, 5, 2, 4, 3])), [1, 5, 2, 4, 3])).toBeLessThan(
      1e-6,
    );
    solver.dispose();
  });

  it("name what is wrong", async () => {
    for (const [change, message] of [
      [{ patches: [[0, 1]] }, /node 2 is in no patch/],
      [{ patches: [[2, 5]] }, /lists node 5/],
      [{ interiors: [[0, 1], [1]] }, /two interiors/],
      [{ patches: undefined }, /patchMethod/],
      [{ prolongation: { starts: [0, 1], columns: [0], values: [1] } }, /has 1 rows/],
      [{ patches: [[2]], gradings: [{ starts: [0, 1], columns: [0], values: [2] }] }, /function of its own/],
    ])
      expect((await failureOf(solve(matrix, [1, 1, 1, 1, 1], { method: { ...method, ...change } }))).message).toMatch(
        message,
      );
    const model = await models.maxwell(simplexMesh(3, 3));
    expect((await failureOf(patchMethod(model, { boxes: 1, coarsened: true }))).message).toMatch(/even number/);
  });
});
