import { describe, expect, it } from "vitest";
import { solve } from "substruct";
import { assemble, assembleTree, boxMesh, prescribedMesh, treeMesh } from "substruct/fem";
import { failureOf } from "../support/systems.js";

const AXES = { 2: [0, 1], 3: [0, 1, 2] };
const SIDES = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];
const [LAMBDA, MU] = [2, 1];
const MATERIAL = { young: 8 / 3, poissonRatio: 1 / 3 };
const sum = (list, term) => list.reduce((total, item) => total + term(item), 0);
const solved = async (model, options = { method: "direct" }) =>
  (await solve(model.system, model.rhs, { tolerance: 1e-12, ...options })).x;

/** Three levels, with faces and lone edges that hang, inside and on the boundary. */
function raggedMesh(dimension) {
  return treeMesh(dimension, 1).refine([0, 3]).refine([1]);
}

/** The problem whose solution has the components Πᵢ (1 + aᵢxᵢ)^degree, with loads on all sides but one. */
function polynomialCase(dimension, degree, physics) {
  const axes = AXES[dimension];
  const rows = physics === "poisson" ? [0] : axes;
  const derivative = (c, at, ...along) =>
    axes.reduce((product, i) => {
      const rate = 0.3 + 0.2 * i - 0.45 * c;
      const order = along.filter((axis) => axis === i).length;
      return (
        product * [1, degree, degree * (degree - 1)][order] * rate ** order * (1 + rate * at[i]) ** (degree - order)
      );
    }, 1);
  const stress = (i, j, at, ...more) =>
    physics === "poisson"
      ? derivative(0, at, j, ...more)
      : (i === j ? LAMBDA * sum(axes, (k) => derivative(k, at, k, ...more)) : 0) +
        MU * (derivative(i, at, j, ...more) + derivative(j, at, i, ...more));
  const field =
    (entry) =>
    (...at) =>
      physics === "poisson" ? entry(0, at) : rows.map((c) => entry(c, at));
  const exact = {
    value: field((c, at) => derivative(c, at)),
    gradient: (...at) => rows.flatMap((c) => axes.map((j) => derivative(c, at, j))),
  };
  const sideLoads = SIDES.slice(0, 2 * dimension)
    .map((group, side) => ({ group, value: field((i, at) => (side % 2 ? 1 : -1) * stress(i, side >> 1, at)) }))
    .slice(1);
  const problem = {
    physics,
    load: field((i, at) => -sum(axes, (j) => stress(i, j, at, j))),
    fixed: [{ group: "xmin", value: exact.value }],
    ...(physics === "poisson" ? { fluxes: sideLoads } : { tractions: sideLoads, materials: [MATERIAL] }),
    ...(rows.length === 2 && { plane: "strain" }),
  };
  return { problem, exact, stress };
}

describe("elements on trees", () => {
  const patches = [2, 3].flatMap((dimension) =>
    [1, 2, 3, 4].flatMap((degree) => ["poisson", "elasticity"].map((physics) => [dimension, degree, physics])),
  );

  it.each(patches)("are exact for polynomials across hanging faces: %iD, degree %i, %s", async (...choice) => {
    const [dimension, degree, physics] = choice;
    const { problem, exact, stress } = polynomialCase(...choice);
    const model = await assembleTree(raggedMesh(dimension), problem, { degree });
    const x = await solved(model);
    expect((await model.error(x, exact)).total).toBeLessThan(1e-9);
    expect((await model.estimate(x)).total).toBeLessThan(1e-8);

    const [values, stresses] = await model.fields(x);
    const { points } = model.mesh;
    let worst = 0;
    for (let node = 0; node < points.length / 3; node++) {
      const at = points.subarray(3 * node, 3 * node + 3);
      const misses = [exact.value(...at)].flat().map((u, c) => u - values.values[node * values.components + c]);
      if (physics === "elasticity")
        misses.push(stresses.values[6 * node + 1] - stress(1, 1, at), stresses.values[6 * node + 3] - stress(0, 1, at));
      worst = Math.max(worst, ...misses.map(Math.abs));
    }
    expect(worst).toBeLessThan(1e-8);
    expect((await assemble(model.mesh, { physics: "poisson" })).measure).toBeCloseTo(1, 12);
  });

  it.each([2, 3])("pass the patch test in every hanging configuration in %iD", async (dimension) => {
    const { problem, exact } = polynomialCase(dimension, 2, "poisson");
    const mesh = treeMesh(dimension, 3).refineWhere((x, y, z) => Math.sin(5e3 * x + 4e3 * y * y + 9e3 * z ** 3) > -0.3);
    const model = await assembleTree(mesh, problem, { degree: 2 });
    expect(new Set(model.system.elements.valueStarts).size).toBe(dimension === 2 ? 1 + 4 * 3 : 1 + 8 * 17);
    expect((await model.error(await solved(model), exact)).total).toBeLessThan(1e-9);
  });

  it.each([
    [2, 1, 2],
    [2, 2, 2],
    [2, 4, 1],
    [3, 1, 1],
    [3, 2, 0],
  ])("converge at the full order in %iD at degree %i, and so does the estimate", async (dimension, degree, extra) => {
    const exact = {
      value: (x, y, z) => Math.sin(2 * x + 3 * y + z),
      gradient: (x, y, z) => [2, 3, 1].slice(0, dimension).map((rate) => rate * Math.cos(2 * x + 3 * y + z)),
    };
    const load = (...at) => (dimension === 2 ? 13 : 14) * exact.value(...at);
    const problem = { physics: "poisson", load, fixed: [{ group: "boundary", value: exact.value }] };
    const norms = [];
    for (let mesh = raggedMesh(dimension), level = 0; level < extra + 2; level++, mesh = mesh.refineWhere(() => true)) {
      const model = await assembleTree(mesh, problem, { degree });
      const x = await solved(model);
      const all = [await model.error(x, { value: exact.value }), await model.error(x, exact), await model.estimate(x)];
      norms.unshift(all.map(({ total }) => total));
    }
    [degree + 1, degree, degree].forEach((order, k) =>
      expect(Math.abs(Math.log2(norms[1][k] / norms[0][k]) - order)).toBeLessThan(0.25),
    );
  });

  it("number the nodes that do not hang, once each", async () => {
    // One quarter split: 9 + 3 vertices and 12 + 6 edges that do not hang, and 7 cells.
    for (const degree of [1, 2, 4]) {
      const model = await assembleTree(treeMesh(2, 1).refine([0]), { physics: "poisson" }, { degree });
      expect(model.system.size).toBe(12 + 18 * (degree - 1) + 7 * (degree - 1) ** 2);
    }
  });

  it("give the compliance and stresses of ordinary assembly, with rollers in plane stress", async () => {
    const problem = {
      physics: "elasticity",
      materials: [MATERIAL],
      load: (x, y) => [y, -x],
      fixed: [{ group: "boundary", components: [1] }],
      tractions: [{ group: "boundary", value: [-1 / 8, 0] }],
    };
    const figures = [];
    for (const model of [await assemble(boxMesh(2, 8), problem), await assembleTree(treeMesh(2, 3), problem)]) {
      const x = await solved(model);
      figures.push([sum([...x.keys()], (i) => x[i] * model.rhs[i]), Math.max(...(await model.fields(x))[2].values)]);
    }
    expect(figures[1]).toEqual(figures[0].map((figure) => expect.closeTo(figure, 10)));
  });

  it("estimate as the formula does by hand", async () => {
    // u = |x − ½| with f = 1: h²‖f‖² = 1/16 in each cell, half of h‖2‖² on its inner face, and h‖1‖² on a free side.
    const model = await assembleTree(treeMesh(2, 1), { physics: "poisson", load: 1, fixed: [{ group: "xmin" }] });
    const x = model.rhs.map((_, node) => Math.abs(model.system.coordinates[2 * node] - 0.5));
    const squares = [...(await model.estimate(x)).cells].map((eta) => eta ** 2);
    expect(squares).toEqual([9 / 16, 13 / 16, 9 / 16, 13 / 16].map((square) => expect.closeTo(square, 12)));
  });

  it("take a coefficient for each cell", async () => {
    const problem = { physics: "poisson", fixed: [{ group: "xmin" }], fluxes: [{ group: "xmax", value: 1 }] };
    const model = await assembleTree(raggedMesh(3), problem, { coefficient: (x) => (x < 0.5 ? 1 : 100) });
    const x = await solved(model);
    expect((await model.error(x, { value: (t) => Math.min(t, 0.495 + t / 100) })).total).toBeLessThan(1e-10);
    expect((await model.estimate(x)).total).toBeLessThan(1e-9);
  });

  it("stay exact down to the deepest level", async () => {
    let mesh = treeMesh(2);
    for (let level = 0; level < 28; level++) mesh = mesh.refine([mesh.cellCount - 1]);
    const { problem, exact } = polynomialCase(2, 2, "poisson");
    const model = await assembleTree(mesh, problem, { degree: 2 });
    expect((await model.error(await solved(model), exact)).total).toBeLessThan(1e-9);
  });

  it.each(["poisson", "elasticity"])("solve by BDDC on parts of the Z-curve: %s", async (physics) => {
    const { problem, exact } = polynomialCase(3, 1, physics);
    const model = await assembleTree(prescribedMesh(3, { uniform: 2, sphere: 2, spot: 2 }), problem, { parts: 23 });
    const { x, subdomains } = await solve(model.system, model.rhs, { method: "bddc", tolerance: 1e-11 });
    expect(subdomains).toBeGreaterThanOrEqual(23);
    expect((await model.error(x, exact)).total).toBeLessThan(1e-7);
  });

  it("refuse bad input", async () => {
    const [mesh, problem] = [treeMesh(2, 1), { physics: "poisson", fixed: [{ group: "xmin" }] }];
    const model = await assembleTree(mesh, problem);
    for (const [call, code, text] of [
      [() => assembleTree(boxMesh(2, 2), problem), "invalidInput", "treeMesh"],
      [() => assembleTree(mesh, problem, { degree: 5 }), "invalidOption", "degree"],
      [() => assembleTree(mesh, problem, { order: 2 }), "invalidOption", "order"],
      [() => assembleTree(mesh, problem, { quadrature: 1 }), "invalidOption", "quadrature"],
      [() => assembleTree(mesh, problem, { coefficient: (x) => x - 0.5 }), "invalidOption", "coefficient"],
      [() => assembleTree(mesh, { ...problem, fixed: [{ group: "zmin" }] }), "invalidInput", "zmin"],
      [() => assembleTree(mesh, { ...problem, load: () => NaN }), "invalidInput", "The load"],
      [() => assembleTree(mesh, { ...problem, materials: [{ group: 1, conductivity: 2 }] }), "invalidInput", "groups"],
      [() => assembleTree(mesh, { physics: "poisson", load: 1 }), "singular", "not held"],
      [() => model.estimate([1, 2]), "invalidInput", "one for each unknown"],
      [() => model.error(model.rhs, { value: 0, gradient: () => [1] }), "invalidInput", "gradient"],
    ])
      expect(await failureOf(call())).toMatchObject({ code, message: expect.stringContaining(text) });
  });
});
