import { describe, expect, it } from "vitest";
import { assemble } from "substruct/fem";
import { BAR, HELD_BAR, lines, runJob, step } from "../io/jobs.js";
import { failureOf, relativeError } from "../support/systems.js";
import { atNodes, facesWhere, meshOf, nodesWhere, solved } from "./cells.js";

const near = (values) => values.map((value) => expect.closeTo(value, 8));
const SOLID = { physics: "elasticity", materials: [{ young: 100, poissonRatio: 0 }] };

describe("a tie", () => {
  /** A cube of one cell below z = 1, and a finer one above it. */
  function stack(gap) {
    const [low, high] = [meshOf("hexahedron20", 1), meshOf("tetra", 1, ([x, y, z]) => [x, y, z + 1 + gap])];
    const offset = low.points.length / 3;
    const blocks = [low.blocks[0], { type: "tetra", nodes: high.blocks[0].nodes.map((node) => node + offset) }];
    const mesh = { points: Float64Array.of(...low.points, ...high.points), blocks, groups: [] };
    const above = (faces) => faces.map(([cell, face]) => [cell + 1, face]);
    const tie = {
      dependent: { faces: facesWhere(low, (x, y, z) => z === 1) },
      independent: { faces: above(facesWhere(high, (x, y, z) => z < 1.5)) },
    };
    const fixed = [{ nodes: nodesWhere(mesh, (x, y, z) => z === 0) }];
    return { mesh, tie, fixed, pressures: [{ faces: above(facesWhere(high, (x, y, z) => z > 1.5)), value: 3 }] };
  }

  it("carries a load between cells of different types", async () => {
    const { mesh, tie, ...rest } = stack(0.01);
    const result = await solved(mesh, { ...SOLID, ...rest, ties: [{ ...tie, adjust: true }] });
    expect(result.model.reactions(result)[0]).toMatchObject({ force: near([0, 0, 3]), moment: near([1.5, -1.5, 0]) });
    expect(nodesWhere(result.model.mesh, (x, y, z) => z === 1)).toEqual([]);
    expect(result.x[3 * nodesWhere(mesh, (x, y, z) => z > 2)[0] + 2]).toBeCloseTo(-0.06, 2);
  });

  it("says which nodes are too far, and finds the part that is left loose", async () => {
    const { mesh, tie, fixed, pressures } = stack(0.2);
    expect((await assemble(mesh, { ...SOLID, fixed, ties: [tie] })).warnings[0].code).toBe("looseNodes");
    expect((await failureOf(assemble(mesh, { ...SOLID, fixed, pressures, ties: [tie] }))).code).toBe("singular");
    expect((await assemble(mesh, { ...SOLID, fixed, ties: [{ ...tie, tolerance: 0.3 }] })).warnings).toEqual([]);
  });
});

describe.each(["rigid", "distributing"])("a %s coupling", (kind) => {
  it.each(["quad8", "hexahedron20"])("bends a %s beam by a moment at a named point", async (type) => {
    const mesh = meshOf(type, 1, ([x, y, z]) => [4 * x, y, z]);
    const solid = type !== "quad8";
    const result = await solved(mesh, {
      ...SOLID,
      couplings: [{ kind, faces: facesWhere(mesh, (x) => x === 4), reference: [5, 0.5, solid ? 0.5 : 0], name: "end" }],
      fixed: [{ nodes: nodesWhere(mesh, (x) => x === 0) }],
      pointLoads: [{ group: "end.rotation", value: solid ? [0, 0, 1] : [1, 0] }],
    });
    // The curvature is 12/100.
    const motion = [...result.x.subarray(solid ? -6 : -4)];
    expect(motion).toEqual(near(solid ? [0, 0.96 + 0.48, 0, 0, 0, 0.48] : [0, 0.96 + 0.48, 0.48, 0]));
    expect(result.model.reactions(result)[0].moment).toEqual(near([0, 0, -1]));
  });
});

it("slides on a support that is inclined, and gives its reaction", async () => {
  const [cos, sin] = [0.8, 0.6];
  const turn = ([x, y]) => [cos * x - sin * y, sin * x + cos * y, 0];
  const [upright, mesh] = [meshOf("quad", 2), meshOf("quad", 2, turn)];
  const axes = { direction: [cos, sin] };
  const result = await solved(mesh, {
    physics: "elasticity",
    materials: [{ young: 1, poissonRatio: 0.25 }],
    fixed: [0, 1].map((c) => ({ nodes: nodesWhere(upright, (...point) => point[c] === 0), components: [c], axes })),
    pressures: [{ faces: facesWhere(upright, (x) => x === 1), value: 2 }],
  });
  expect(
    relativeError(
      result.x,
      atNodes(upright, (x, y) => turn([-2 * x, 0.5 * y]).slice(0, 2)),
    ),
  ).toBeLessThan(1e-9);
  expect(result.model.reactions(result).map(({ force }) => force)).toEqual([near([2 * cos, 2 * sin]), near([0, 0])]);
});

describe("a deck", () => {
  const REFERENCE = "*NODE; 50, 0.5, 0.5, 3.; 51, 0., 0., 0.";
  const LEVEL = "*NSET, NSET=REST; 22, 23, 24; *EQUATION; 2; REST, 3, 1., 21, 3, -1.";

  it.each([
    ["*RIGID BODY, NSET=TIP, REF NODE=50, ROT NODE=51", "50"],
    ["*COUPLING, REF NODE=50, SURFACE=END, CONSTRAINT NAME=C; *KINEMATIC; 3", "50"],
    ["*COUPLING, REF NODE=50, SURFACE=END, CONSTRAINT NAME=C; *DISTRIBUTING; 1, 6", "50"],
    ["*KINEMATIC COUPLING, REF NODE=50; TIP, 1, 6", "50"],
    ["*ELEMENT, TYPE=DCOUP3D, ELSET=D; 60, 50; *DISTRIBUTING COUPLING, ELSET=D; TIP, 2.", "50"],
    [LEVEL, "23"],
  ])("pulls through %s", async (link, node) => {
    const [{ at }] = await runJob(HELD_BAR + lines(`${REFERENCE}; ${link}`) + step(`*CLOAD; ${node}, 3, 4.`));
    expect([21, 22, 23, 24].map((number) => at(number)[2])).toEqual(near([0.08, 0.08, 0.08, 0.08]));
  });

  it("is held and turned through a rigid body", async () => {
    const link = lines(`${REFERENCE}; *RIGID BODY, ELSET=BAR, REF NODE=50, ROT NODE=51`);
    const [{ at }] = await runJob(BAR + link + step("*BOUNDARY; 50, 1, 3; 51, 1, 2; 50, 6, 6, 0.1"));
    expect(at(23)).toEqual(near([-0.05, 0.05, 0]));
  });

  it("rings as a mass on a rigid body", async () => {
    const link = `${REFERENCE}; *RIGID BODY, NSET=TIP, REF NODE=50; *ELEMENT, TYPE=MASS, ELSET=M; 60, 50; *MASS, ELSET=M; 2.`;
    const deck = HELD_BAR.replace("*DENSITY\n5.", "*DENSITY\n0.") + lines(`${link}; *BOUNDARY; 50, 1, 2`);
    const [{ eigenvalues }] = await runJob(deck + step("", "*FREQUENCY; 1"));
    expect(eigenvalues).toEqual(near([50 / 2]));
  });

  it("pins the turn of a rigid line about itself", async () => {
    const link = lines("*NSET, NSET=EDGE; 21, 23; *NODE; 50, 0.5, 0.5, 2.; *RIGID BODY, NSET=EDGE, REF NODE=50");
    const [{ at }] = await runJob(HELD_BAR + link + step("*CLOAD; 50, 3, 2.; 22, 3, 1.; 24, 3, 1."));
    expect(at(21)).toEqual(near([0, 0, 0.08]));
  });

  it("removes equations in a later step, and has them for temperatures", async () => {
    const steps = step("*CLOAD; 21, 3, 4.") + step("*EQUATION, REMOVE; REST, 3");
    const heat =
      lines("*EQUATION; 2; TIP, 11, 1., BASE, 11, -3.") +
      step("*BOUNDARY; BASE, 11, 11, 5.", "*HEAT TRANSFER, STEADY STATE");
    const [tied, loose, warm] = await runJob(HELD_BAR + lines(LEVEL) + steps + heat);
    const [plain] = await runJob(HELD_BAR + step("*CLOAD; 21, 3, 4."));
    expect([tied.at(23)[2], ...loose.at(23), ...warm.at(23)]).toEqual(near([0.08, ...plain.at(23), 15]));
  });
});
