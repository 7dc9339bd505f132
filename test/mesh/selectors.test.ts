import { readFileSync } from "node:fs";
import { solve } from "substruct";
import { assemble, assembleShell, boxMesh } from "substruct/fem";
import { readMesh } from "substruct/io";
import { expect, it } from "vitest";
import { groupNodes } from "../../bindings/mesh/groups.js";

const nodesOf = (mesh, name) => [...groupNodes(mesh, name)].sort((a, b) => a - b);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const example = (name) => readMesh(readFileSync(`examples/${name}.msh`));

it.each(["x:max", "X:1", "box:1,0,0,2,1,1", "face:1,0.4,0.3"])("stretches a bar by a traction on %s", async (group) => {
  const { system, rhs } = await assemble(boxMesh(3, 3), {
    physics: "elasticity",
    materials: [{ young: 6, poissonRatio: 0 }],
    fixed: [{ group: "x:min" }],
    tractions: [{ group, value: [3, 0, 0] }],
  });
  const { x } = await solve(system, rhs);
  expect([sum(rhs), Math.max(...x)]).toEqual([expect.closeTo(3, 12), expect.closeTo(0.5, 10)]);
});

it("gives materials by box, and holds a plane inside", async () => {
  const { system, rhs } = await assemble(boxMesh(2, 4), {
    physics: "poisson",
    materials: [{ conductivity: 1 }, { group: "box:0.74,0,1,1", conductivity: 5 }],
    fixed: [{ group: "x:0.5" }],
    fluxes: [{ group: "edge:1,0.3", value: 1 }],
  });
  expect(Math.max(...(await solve(system, rhs)).x)).toBeCloseTo(0.25 + 0.25 / 5, 10);
});

it("grows a face or an edge to the group that Gmsh made of it, in any units", async () => {
  const [bracket, channel] = await Promise.all(["bracket", "cylinder"].map(example));
  expect(nodesOf(bracket, "face:1.12,0.4,0.06,60")).toEqual(nodesOf(bracket, "eye"));
  expect(nodesOf(bracket, "face:0,0.4,0.5")).toEqual(nodesOf(bracket, "x:min"));
  const moved = { ...channel, points: channel.points.map((x) => 1e-6 * x + 1e-3), groups: [] };
  expect(nodesOf(moved, "edge:0.00100025,0.0010002")).toEqual(nodesOf(channel, "cylinder"));
  expect(nodesOf(moved, "x:max")).toEqual(nodesOf(channel, "outlet"));
});

it("loads a plate on the area of a box, along a side, or at a node", async () => {
  const totals = [];
  for (const group of ["box:0,0,0.5,0.5", "y:max", "box:0.5,0.5,0.5,0.5"]) {
    const { rhs } = await assembleShell(boxMesh(2, 4), {
      physics: "plate",
      materials: [{ thickness: 0.1, young: 1, poissonRatio: 0.3 }],
      fixed: [{ group: "x:min" }],
      forces: [{ group, value: [0, 0, 8] }],
    });
    totals.push(sum(rhs));
  }
  expect(totals).toEqual([2, 8, 8].map((total) => expect.closeTo(total, 12)));
});

it("lets a group of the same name win", async () => {
  const mesh = await example("cylinder");
  const outlet = nodesOf(mesh, "outlet");
  mesh.groups.find(({ name }) => name === "outlet").name = "x:min";
  expect(nodesOf(mesh, "x:min")).toEqual(outlet);
});

it.each([
  ["x:0.3", "finds nothing. The mesh has x from 0 to 1"],
  ["face:9,9,9", "finds nothing"],
  ["x:", "needs min, max or one number"],
  ["box:0,0,1", "two opposite corners"],
  ["face:0,0,0,200", "angle between"],
  ["edge:0,0,0", "Use face:"],
  ["w:min", "no group"],
])("refuses %s", (name, message) => {
  expect(() => groupNodes(boxMesh(3, 2), name)).toThrow(message);
});
