// From conditions on groups to velocities and pressures at nodes.
import { checkChoice, invalidInput } from "../../checks.js";
import { dot } from "../../linear/vectors.js";
import { groupCells, type GroupName } from "../../mesh/groups.js";
import { CELL_TYPES, type Mesh } from "../../mesh/mesh.js";
import { Sides } from "../../mesh/sides.js";
import { solve } from "../../runtime/solve.js";
import { assemble } from "../assemble.js";
import { checkConditions, numberAt } from "../domain.js";
import { componentsOf, type Spatial } from "../problem.js";
import type { FlowProblem } from "./problem.js";

export interface Boundary {
  /** The velocity of each node that has one prescribed. */
  velocities: Map<number, Float64Array>;
  /** The outer pressure at each open node. */
  pressures: Map<number, number>;
}

/** The solution of −Δw = 1 on the group, with w = 0 on its rim, scaled to a mean of 1. */
async function developedProfile(mesh: Mesh, group: GroupName, dimension: number): Promise<Float64Array> {
  const blocks = groupCells(mesh, group).filter(({ type }) => CELL_TYPES[type].dimension === dimension - 1);
  const section = { points: mesh.points, blocks, groups: [] };
  const duct = await assemble(section, { physics: "poisson", load: 1, fixed: [{ group: "boundary" }] }).catch(
    () => undefined,
  );
  if (!duct?.freeUnknowns)
    throw invalidInput(`The inflow "${group}" has no rim or no node inside it, so it needs the profile "uniform".`);
  const { x } = await solve(duct.system, duct.rhs, { method: "direct" });
  const mean = dot(x, duct.rhs) / duct.measure;
  return x.map((value) => value / mean);
}

export async function boundaryOf(mesh: Mesh, problem: FlowProblem, dimension: number): Promise<Boundary> {
  const { points } = mesh;
  const sides = new Sides(mesh);
  const { velocities, pressures }: Boundary = { velocities: new Map(), pressures: new Map() };
  const rest = new Float64Array(dimension);
  // Each side has the last action that claims it. Action 0 is a wall at rest.
  const actions: ((node: number) => unknown)[] = [(node) => velocities.set(node, rest)];
  const claims = Int32Array.from(sides.uses, (uses) => 1 - uses);
  const claim = (chosen: number[], action?: (node: number) => unknown): void => {
    const number = action ? actions.push(action) - 1 : 0;
    for (const side of chosen) claims[side] = number;
  };
  const moving =
    (velocity: Spatial<number[]>, profile?: Float64Array) =>
    (node: number): unknown => {
      const here =
        typeof velocity === "function"
          ? velocity(points[3 * node], points[3 * node + 1], points[3 * node + 2])
          : velocity;
      return velocities.set(
        node,
        componentsOf("A velocity", here, dimension).map((speed) => speed * (profile?.[node] ?? 1)),
      );
    };

  for (const { group, velocity } of checkConditions("walls", problem.walls, ["velocity"]))
    claim(sides.ofGroup(group, "a wall", true), velocity === undefined ? undefined : moving(velocity));
  for (const { group, velocity, profile } of checkConditions("inflows", problem.inflows, ["velocity", "profile"])) {
    const chosen = sides.ofGroup(group, "an inflow");
    const shape = profile ?? (typeof velocity === "function" ? "uniform" : "developed");
    const developed = checkChoice("profile", shape, ["developed", "uniform"], "invalidInput") === "developed";
    claim(chosen, moving(velocity, developed ? await developedProfile(mesh, group, dimension) : undefined));
  }
  for (const { group, pressure = 0 } of checkConditions("outflows", problem.outflows, ["pressure"])) {
    const value = numberAt("An outflow's pressure", pressure, []);
    claim(sides.ofGroup(group, "an outflow"), (node) => pressures.set(node, value));
  }
  for (const resting of [false, true]) {
    sides.forEach(
      (side) => (resting ? claims[side] === 0 : claims[side] > 0),
      (side, nodes) => nodes.forEach((node) => actions[claims[side]](node)),
    );
  }
  for (const node of pressures.keys()) if (velocities.has(node)) pressures.delete(node);
  return { velocities, pressures };
}
