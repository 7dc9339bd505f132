import { checkChoice, checkFinite, checkKeys, checkRange, invalidInput } from "../../checks.js";
import { SolverError } from "../../errors.js";
import type { ElementSystem } from "../../input/system.js";
import { pick, sequence } from "../../linear/lists.js";
import { domainBlocks, groupCells, type GroupName } from "../../mesh/groups.js";
import type { Mesh } from "../../mesh/mesh.js";
import { secondOrderMesh } from "../../mesh/second-order.js";
import type { Arena } from "../../wasm/arena.js";
import { Workspace } from "../../wasm/workspace.js";
import { checkDomain, closedParts } from "../domain.js";
import { Integrator } from "../integrator.js";
import type { Model } from "../problem.js";
import { boundaryOf } from "./boundary.js";
import type { FlowProblem } from "./problem.js";
import { TaylorHood } from "./taylor-hood.js";

/** `mesh` is of second order, `system` is that of Stokes flow, and the fields are `velocity` and `pressure`. */
export interface FlowModel extends Model {
  physics: FlowProblem["physics"];
  /** The system for convection by the velocity of x. It overwrites the matrices of `system`, and of any earlier call. */
  linearize(x: ArrayLike<number>): Promise<ElementSystem>;
  /** The force of the solution x on a wall. It may overwrite the matrices too. */
  force(x: ArrayLike<number>, group: GroupName): Promise<number[]>;
}

/** Interpolating velocities that balance can leave about this fraction of the flow over. */
const INTERPOLATION_SLACK = 0.01;

/**
 * A closed part has a solution only if as much leaves as enters. `inflows` is B times the prescribed velocities, and
 * `gross` all that crosses the boundary. A remainder within the slack is spread over the part.
 */
function balance(part: Float64Array, inflows: Float64Array, gross: number, rhs: Float64Array): void {
  const members = sequence(part.length).filter((i) => part[i]);
  const net = members.reduce((sum, i) => sum + inflows[i], 0);
  if (Math.abs(net) > INTERPOLATION_SLACK * gross) {
    const [verb, way] = net > 0 ? ["enters", "out"] : ["leaves", "in"];
    throw new SolverError(
      "singular",
      `A net flow of ${Math.abs(net).toPrecision(3)} ${verb} a closed domain, and has no way ${way}. Add an outflow, or balance the prescribed velocities.`,
      { unknown: members[0] },
    );
  }
  for (const i of members) rhs[i] += net / members.length;
}

/** Taylor-Hood elements for steady flow. A mesh of first order is raised to second. */
export async function assembleFlow(given: Mesh, problem: FlowProblem): Promise<FlowModel> {
  checkKeys("The problem", problem, ["physics", "viscosity", "load", "inflows", "walls", "outflows"]);
  const physics = checkChoice("physics", problem.physics, ["stokes", "navier-stokes"], "invalidInput");
  const viscosity = checkRange("The viscosity", problem.viscosity, 0, Infinity, "invalidInput");
  const dimension = checkDomain(given, "Flow");
  const mesh = secondOrderMesh(given);
  const { velocities, pressures } = await boundaryOf(mesh, problem, dimension);
  if (velocities.size === 0)
    throw invalidInput("The whole boundary is an outflow, so nothing holds the fluid. Add a wall.");
  const space = new TaylorHood(mesh, dimension);
  const { firsts, fields, elements } = space;
  const size = fields.length;
  const unknownsAt = (nodes: Iterable<number>): number[] =>
    [...nodes].flatMap((node) => Array.from(sequence(dimension, firsts[node])));
  const held = Int32Array.from(unknownsAt(velocities.keys()));
  const prescribed = new Float64Array(size);
  velocities.forEach((velocity, node) => prescribed.set(velocity, firsts[node]));
  const rhs = new Float64Array(size);

  const { measure, nullSpace } = await Workspace.scoped((arena) => {
    const measure = space.integrate(arena, viscosity);
    const loads = arena.doubles((firsts.length - 1) * dimension);
    if (problem.load !== undefined)
      new Integrator(arena, mesh.points, dimension).addLoad("The load", domainBlocks(mesh), problem.load, loads);
    loads.view.forEach((load, k) => load && (rhs[firsts[Math.floor(k / dimension)] + (k % dimension)] = load));
    // A constant pressure pushes on the boundary alone: Bᵀ1 = −∫ φ n.
    const pushOf = (pressure: Float64Array): Float64Array =>
      arena.scoped((scratch) => space.multiply(scratch, pressure));
    const push = pushOf(Float64Array.from(fields, (field) => Number(field === dimension)));
    pressures.forEach((pressure, node) => unknownsAt([node]).forEach((i) => (rhs[i] += pressure * push[i])));
    const closed = closedParts(arena, elements, size, unknownsAt(pressures.keys()), (i) => fields[i] === dimension);
    const inflows = space.multiply(arena, prescribed);
    for (const part of closed) {
      const own = closed.length === 1 && pressures.size === 0 ? push : pushOf(part);
      let gross = 0;
      velocities.forEach((velocity, node) => {
        const normal = own.subarray(firsts[node], firsts[node] + dimension);
        // Rounding leaves a sliding wall a little flow.
        gross +=
          Math.abs(velocity.reduce((sum, speed, i) => sum + speed * normal[i], 0)) +
          1e-6 * Math.hypot(...velocity) * Math.hypot(...normal);
      });
      balance(part, inflows, gross, rhs);
    }
    return { measure, nullSpace: closed };
  });

  const coordinates = new Float64Array(size * dimension);
  for (let node = 0; node + 1 < firsts.length; node++)
    for (let i = firsts[node]; i < firsts[node + 1]; i++)
      coordinates.set(mesh.points.subarray(3 * node, 3 * node + dimension), i * dimension);
  const fixed = { unknowns: held, values: pick(prescribed, held) };
  const system = { size, elements, fixed, fields, coordinates, dimension, nullSpace };
  const checked = (x: ArrayLike<number>): Float64Array => checkFinite("x", x, size, "one for each unknown");
  const convect = (arena: Arena, x: Float64Array): number =>
    space.integrate(arena, viscosity, physics === "stokes" ? undefined : x);
  return {
    physics,
    mesh,
    system,
    rhs,
    freeUnknowns: size - held.length,
    measure,
    fields: async (x) => space.nodalFields(checked(x)),
    async linearize(x) {
      const wind = checked(x);
      await Workspace.scoped((arena) => space.integrate(arena, viscosity, wind));
      return { ...system, symmetric: false, wind };
    },
    async force(x, group) {
      const nodes = new Set(groupCells(mesh, group).flatMap((block) => Array.from(block.nodes)));
      const product = await Workspace.scoped(
        (arena) => (convect(arena, checked(x)), space.multiply(arena, checked(x))),
      );
      // The reaction is more accurate than the integral of the stress.
      const force = new Array<number>(dimension).fill(0);
      unknownsAt([...nodes].filter((node) => velocities.has(node))).forEach(
        (i) => (force[fields[i]] += rhs[i] - product[i]),
      );
      return force;
    },
  };
}
