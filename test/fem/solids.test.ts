import { describe, expect, it } from "vitest";
import { assemble } from "substruct/fem";
import { failureOf, relativeError } from "../support/systems.js";
import { atNodes, facesWhere, meshOf, nodesWhere, PLANE, SOLID, solved } from "./cells.js";

const MATERIAL = { young: 2.5, poissonRatio: 0.25 };
const elastic = (material, rest) => ({ physics: "elasticity", materials: [{ ...MATERIAL, ...material }], ...rest });
const skew = ([x, y, z]) => [x + 0.2 * y + 0.3 * y * x, y - 0.1 * x + 0.3 * z * y, z * (1 + 0.3 * x)];
const stressOf = async ({ model, x }) => (await model.fields(x))[1].values;
const near = (values) => values.map((value) => expect.closeTo(value, 9));

/** Rollers on the planes through the origin. */
const rollers = (mesh, dimension) =>
  Array.from({ length: dimension }, (_, c) => ({ nodes: nodesWhere(mesh, (...p) => p[c] === 0), components: [c] }));

describe.each(["quad", "hexahedron"])("a %s", (type) => {
  const dimension = type === "quad" ? 2 : 3;

  it.each(["reduced", "incompatible"])("passes the patch test with %s integration", async (integration) => {
    const mesh = meshOf(type, 3, skew);
    const field = (x, y, z) => [x + 2 * y, 3 * y - x, 2 * z + x].slice(0, dimension);
    const result = await solved(mesh, elastic({ integration }, { fixed: [{ group: "boundary", value: field }] }));
    expect(relativeError(result.x, atNodes(mesh, field))).toBeLessThan(1e-10);
    const exact = dimension === 2 ? [14 / 3, 26 / 3, 0, 1, 0, 0] : [8, 12, 10, 1, 0, 1];
    expect(
      relativeError(
        await stressOf(result),
        atNodes(mesh, () => exact),
      ),
    ).toBeLessThan(1e-9);
  });

  it("bends exactly with incompatible modes", async () => {
    const mesh = meshOf(type, 1, ([x, y, z]) => [10 * x, y, z]);
    const fixed = [{ nodes: nodesWhere(mesh, (x) => x === 0) }];
    const pressures = [{ faces: facesWhere(mesh, (x) => x === 10), value: (x, y) => 0.5 - y }];
    const { x } = await solved(mesh, elastic({ integration: "incompatible", poissonRatio: 0 }, { fixed, pressures }));
    const [tip] = nodesWhere(mesh, (x) => x === 10);
    expect(x[dimension * tip + 1]).toBeCloseTo(-100 / 2 / 2.5, 8);
  });
});

describe.each([...PLANE, ...SOLID])("%s", (type) => {
  const dimension = PLANE.includes(type) ? 2 : 3;

  it("shrinks evenly under a pressure on its boundary", async () => {
    const mesh = meshOf(type, 2, ([x, y, z]) => [x + 0.3 * y, y, 2 * z]);
    const result = await solved(mesh, elastic({}, { pressures: [{ group: "boundary", value: 3 }] }));
    const exact = [-3, -3, dimension === 3 ? -3 : 0, 0, 0, 0];
    expect(
      relativeError(
        await stressOf(result),
        atNodes(mesh, () => exact),
      ),
    ).toBeLessThan(1e-9);
  });

  it("expands freely, and is stressed where it cannot", async () => {
    const mesh = meshOf(type, 2);
    const heat = { temperature: 30, initialTemperature: 10 };
    const free = await solved(
      mesh,
      elastic({ expansion: [0.1, 0.2, 0.3] }, { ...heat, fixed: rollers(mesh, dimension) }),
    );
    expect(
      relativeError(
        free.x,
        atNodes(mesh, (x, y, z) => [2 * x, 4 * y, 6 * z].slice(0, dimension)),
      ),
    ).toBeLessThan(1e-10);
    expect(Math.max(...(await stressOf(free)).map(Math.abs))).toBeLessThan(1e-9);
    const held = await solved(mesh, elastic({ expansion: 0.1 }, { ...heat, fixed: [{ group: "boundary" }] }));
    expect((await stressOf(held))[0]).toBeCloseTo(dimension === 3 ? -10 : -20 / 3, 9);
  });
});

describe("around an axis", () => {
  const ring = meshOf("quad8", 8, ([x, y]) => [1 + x, y / 4, 0]);
  const ends = [{ nodes: nodesWhere(ring, (x, y) => y === 0 || y === 0.25), components: [1] }];

  it.each(["full", "reduced"])("gives Lamé's thick cylinder with %s integration", async (integration) => {
    const pressures = [{ faces: facesWhere(ring, (x) => x === 1), value: 3 }];
    const result = await solved(ring, elastic({ integration }, { plane: "axisymmetric", fixed: ends, pressures }));
    expect(
      relativeError(
        result.x,
        atNodes(ring, (r) => [r / 4 + 2 / r, 0]),
      ),
    ).toBeLessThan(1e-5);
    expect((await stressOf(result))[2] / 5).toBeCloseTo(1, 1.5);
    expect(result.model.measure).toBeCloseTo(0.75 * Math.PI, 12);
  });

  it("gives a spinning shaft", async () => {
    const shaft = meshOf("quad9", 6);
    const fixed = [...rollers(shaft, 2), { nodes: nodesWhere(shaft, (x, y) => y === 1), components: [1] }];
    const centrifugal = [{ speed: 2, axis: [0, 1, 0] }];
    const { x } = await solved(shaft, elastic({ density: 6 }, { plane: "axisymmetric", fixed, centrifugal }));
    expect(
      relativeError(
        x,
        atNodes(shaft, (r) => [2.5 * r - r ** 3, 0]),
      ),
    ).toBeLessThan(1e-4);
  });

  it("finds that a ring can only slide", async () => {
    const { system } = await assemble(ring, elastic({}, { plane: "axisymmetric" }));
    expect(system.nullSpace).toHaveLength(1);
  });
});

it("turns a material about a cylinder's axis", async () => {
  const arc = meshOf("quad9", 6, ([r, t]) => [(1 + r) * Math.cos(t), (1 + r) * Math.sin(t), 0]);
  const wound = { young: [1, 4, 1], shear: [1, 1, 1], poissonRatio: [0, 0, 0], axes: { axis: [0, 0, 1] } };
  // u = r² solves the radial equation where the hoop stiffness is four times the radial one.
  const field = (x, y) => [x, y].map((own) => own * Math.hypot(x, y));
  const { x } = await solved(arc, elastic(wound, { fixed: [{ group: "boundary", value: field }] }));
  expect(relativeError(x, atNodes(arc, field))).toBeLessThan(1e-5);
});

it("takes a full tensor, and constants that depend on the temperature", async () => {
  const mesh = meshOf("hexahedron", 2);
  const stiffness = [0, 1, 2, 3, 4, 5].map((i) => [0, 1, 2, 3, 4, 5].map((j) => (i === j ? 40 : i + j)));
  const fixed = [{ group: "boundary", value: (x, y, z) => [0, z, 0] }];
  const sheared = await solved(mesh, { physics: "elasticity", materials: [{ stiffness }], fixed });
  expect([...(await stressOf(sheared)).subarray(0, 6)]).toEqual(near(stiffness[4]));

  const material = {
    byTemperature: [0, 100].map((temperature) => ({ temperature, young: 300 - temperature, poissonRatio: 0 })),
    expansion: [0, 50].map((temperature) => ({ temperature, value: 1 + temperature / 50 })),
    expansionZero: 20,
  };
  const heat = { temperature: 75, initialTemperature: 25, fixed: [{ group: "boundary" }] };
  const held = await solved(mesh, { physics: "elasticity", materials: [material], ...heat });
  expect((await stressOf(held))[0]).toBeCloseTo(-225 * (2 * 55 - 1.5 * 5), 7);
});

it("balances gravity on cells and masses with forces and moments", async () => {
  const mesh = meshOf("tetra10", 2);
  const fixed = [{ group: "wall", nodes: nodesWhere(mesh, (x) => x === 0) }];
  const masses = [{ nodes: nodesWhere(mesh, (x, y, z) => x + y + z === 3), mass: 1 }];
  const result = await solved(mesh, elastic({ density: 4 }, { fixed, masses, gravity: [0, 0, -10] }));
  expect(result.model.reactions(result)).toEqual([
    { group: "wall", force: near([0, 0, 50]), moment: near([30, -30, 0]) },
  ]);
});

it("puts springs and plates of two thicknesses in series", async () => {
  const plate = meshOf("quad", 2);
  const left = nodesWhere(plate, (x) => x === 0);
  const mesh = {
    ...plate,
    points: Float64Array.of(...plate.points, ...left.flatMap((n) => [-1, plate.points[3 * n + 1], 0])),
  };
  const springs = left.map((node, k) => ({
    nodes: [9 + k, node],
    stiffness: plate.points[3 * node + 1] === 0.5 ? 2 : 1,
  }));
  const { x } = await solved(mesh, {
    physics: "elasticity",
    materials: [
      { young: 1, poissonRatio: 0, thickness: 2 },
      { young: 1, poissonRatio: 0, thickness: 4, cells: [1, 3] },
    ],
    springs: [...springs, { nodes: [0], stiffness: 1, direction: [0, 1] }],
    fixed: [{ nodes: [9, 10, 11] }],
    tractions: [{ faces: facesWhere(plate, (x) => x === 1), value: [2, 0] }],
  });
  expect(x[2 * nodesWhere(plate, (x) => x === 1)[0]]).toBeCloseTo(8 * (1 / 4 + 0.5 / 2 + 0.5 / 4), 10);
});

it("conducts along turned axes, from a source to a film", async () => {
  const mesh = meshOf("hexahedron20", 2);
  const { x } = await solved(mesh, {
    physics: "poisson",
    materials: [{ conductivity: [9, 2, 7], direction: [0, 0, 1], across: [1, 0, 0] }],
    bodyLoads: [{ value: 8 }],
    films: [{ faces: facesWhere(mesh, (x) => x === 1), coefficient: 4, ambient: 20 }],
  });
  expect(
    relativeError(
      x,
      atNodes(mesh, (x) => 24 - 2 * x * x),
    ),
  ).toBeLessThan(1e-11);
});

it.each([
  [elastic({}, { gravity: [0, 0, 1] }), /Gravity needs a density/],
  [elastic({ thickness: 2 }), /apply to plane meshes/],
  [elastic({ integration: "selective" }), /integration cannot be/],
  [elastic({}, { pressures: [{ faces: [[0, 7]], value: 1 }] }), /has no face 7/],
  [elastic({}, { temperature: [1, 2] }), /one for each node/],
  [elastic({}, { springs: [{ nodes: [0], stiffness: 1 }] }), /direction of the spring/],
  [{ physics: "poisson", materials: [{ conductivity: [1, -1, 1] }] }, /not positive definite/],
])("refuses %j", async (problem, message) => {
  expect((await failureOf(assemble(meshOf("hexahedron", 1), problem))).message).toMatch(message);
});
