// The right-hand side of diffusion or elasticity.
import { checkKeys, invalidInput } from "../checks.js";
import { joinLists } from "../linear/lists.js";
import { type CellPlace, findGroups, groupCells } from "../mesh/groups.js";
import { type Mesh, meshDimension } from "../mesh/mesh.js";
import { describeNode, dot3, pointAt } from "../mesh/points.js";
import type { Doubles } from "../wasm/block.js";
import { axesAt, checkAxes, spaceVector, unitVector } from "./axes.js";
import type { Continuum } from "./continuum.js";
import { facesAt, sidesAt } from "./faces.js";
import type { Integrator } from "./integrator.js";
import { densityOf } from "./mass.js";
import { finite, nonnegative } from "./materials.js";
import { type NodePlace, nodesAt, type Patch, patchesAt } from "./places.js";
import { componentsOf, type ElasticProblem, type Problem } from "./problem.js";

/** An acceleration on some cells and point masses. Each of its components has a constant and a gradient in `field`. */
export interface Acceleration {
  name: string;
  patches: Patch[];
  masses: [node: number, mass: number][];
  field: number[][];
}

export interface Film {
  sides: Patch[];
  coefficient: number;
  ambient: number;
}

export function filmsOf({ mesh, runs }: Continuum, problem: Problem): Film[] {
  return (problem.physics === "poisson" ? (problem.films ?? []) : []).map((film) => {
    checkKeys("A film", film, ["group", "faces", "coefficient", "ambient"]);
    const coefficient = nonnegative("A film's coefficient", film.coefficient);
    return { sides: sidesAt(mesh, runs, film), coefficient, ambient: finite("ambient", film.ambient ?? 0) };
  });
}

function bodiesAt(
  { mesh, runs }: Continuum,
  masses: Map<number, number>,
  place: CellPlace & NodePlace,
): Pick<Acceleration, "patches" | "masses"> {
  const { group, cells, nodes } = place;
  const massesAt = (list: Iterable<number>): Acceleration["masses"] =>
    [...new Set(list)].filter((node) => masses.has(node)).map((node) => [node, masses.get(node)!]);
  if (cells || nodes)
    return {
      patches: cells ? patchesAt(mesh, runs, { cells }, "") : [],
      masses: massesAt(nodes ? nodesAt(mesh, place) : []),
    };
  if (group === undefined) return { patches: runs, masses: [...masses] };
  const ofPoints = findGroups(mesh, group, meshDimension(mesh)).every(({ dimension }) => dimension === 0);
  if (ofPoints) return { patches: [], masses: massesAt(nodesAt(mesh, place)) };
  return { patches: patchesAt(mesh, runs, place, "The load's"), masses: [] };
}

export function accelerationsOf(
  continuum: Continuum,
  masses: Map<number, number>,
  problem: ElasticProblem,
): Acceleration[] {
  const { components } = continuum;
  const { gravity = [], centrifugal = [] } = problem;
  const pulls =
    typeof gravity[0] === "number" ? [{ value: gravity as number[] }] : (gravity as Exclude<typeof gravity, number[]>);
  const weights = pulls.map((pull) => {
    checkKeys("Gravity", pull, ["group", "cells", "nodes", "value"]);
    const field = Array.from(componentsOf("Gravity", pull.value, components), (g) => [g, 0, 0, 0]);
    return { name: "Gravity", ...bodiesAt(continuum, masses, pull), field };
  });
  const spins = centrifugal.map((spin) => {
    const name = "A centrifugal load";
    checkKeys(name, spin, ["group", "cells", "nodes", "speed", "origin", "axis"]);
    const square = finite("The speed", spin.speed) ** 2;
    const [origin, axis] = [
      spaceVector("origin", spin.origin ?? [0, 0, 0]),
      unitVector("The axis of rotation", spin.axis),
    ];
    const bodies = bodiesAt(continuum, masses, spin);
    const aboutY = Math.hypot(axis[0], axis[2]) < 1e-9 && origin[0] === 0 && origin[2] === 0;
    if (!aboutY && bodies.patches.some(({ law }) => law.plane === "axisymmetric"))
      throw invalidInput("An axisymmetric body can only spin about the y axis.");
    const gradients = axis.slice(0, components).map((a, i) => axis.map((b, j) => square * (Number(i === j) - a * b)));
    return { name, ...bodies, field: gradients.map((gradient) => [-dot3(gradient, origin), ...gradient]) };
  });
  return [...weights, ...spins];
}

function addAcceleration(
  integrator: Integrator,
  { mesh }: Continuum,
  { name, patches, masses, field }: Acceleration,
  rhs: Doubles,
): void {
  for (const patch of patches) {
    const density = densityOf(patch.law, name);
    integrator.addAffineLoad(
      [patch],
      field.map((row) => row.map((entry) => density * entry)),
      rhs,
    );
  }
  for (const [node, mass] of masses) {
    field.forEach(([constant, ...gradient], c) => {
      rhs.view[node * field.length + c] += mass * (constant + dot3(gradient, pointAt(mesh.points, node)));
    });
  }
}

function addThermalLoads(integrator: Integrator, { runs }: Continuum, rhs: Doubles): void {
  const { arena, data, formulations, nodal } = integrator;
  for (const run of nodal.temperatures ? runs.filter(({ law }) => law.expansion.length > 0) : []) {
    const [form, law] = [formulations.form(run.type, run.law), formulations.law(run.law)];
    integrator.inBatches(run, (_, count, nodes) => arena.kernels.addThermalLoads(form, law, data, count, nodes, rhs));
  }
}

/** All loads but those at points, and the measure of the domain. */
export function distributedLoads(
  integrator: Integrator,
  continuum: Continuum,
  problem: Problem,
  { films, accelerations }: { films: Film[]; accelerations: Acceleration[] },
): { rhs: Float64Array; measure: number } {
  const { mesh, runs, components } = continuum;
  const rhs = integrator.arena.doubles((mesh.points.length / 3) * components);
  const measure = integrator.addLoad("The load", runs, problem.load ?? new Array(components).fill(0), rhs);
  for (const load of problem.bodyLoads ?? []) {
    checkKeys("A body load", load, ["group", "cells", "value"]);
    integrator.addLoad("The body load", patchesAt(mesh, runs, load, "The load's"), load.value, rhs);
  }
  for (const load of (problem.physics === "poisson" ? problem.fluxes : problem.tractions) ?? []) {
    checkKeys("A flux or traction", load, ["group", "faces", "value"]);
    integrator.addLoad("The flux or traction", sidesAt(mesh, runs, load), load.value, rhs);
  }
  for (const load of (problem.physics === "elasticity" && problem.pressures) || []) {
    checkKeys("A pressure", load, ["group", "faces", "value"]);
    integrator.addPressure(facesAt(mesh, runs, load, "a pressure"), load.value, rhs);
  }
  for (const { sides, coefficient, ambient } of films)
    integrator.addLoad("The film", sides, coefficient * ambient, rhs);
  for (const acceleration of accelerations) addAcceleration(integrator, continuum, acceleration, rhs);
  addThermalLoads(integrator, continuum, rhs);
  return { rhs: rhs.copy(), measure };
}

function loadedPoints(mesh: Mesh, load: NodePlace): Iterable<number> {
  if (load.nodes !== undefined) return nodesAt(mesh, load);
  const points = groupCells(mesh, load.group!, 0).filter(({ type }) => type === "vertex");
  if (points.length === 0) throw invalidInput(`The group "${load.group}" has no points for a point load to act on.`);
  return new Set(joinLists(points.map(({ nodes }) => nodes)).items);
}

/** `attached` says whether an unknown can bear a load. */
export function addPointLoads(
  { mesh, components }: Continuum,
  problem: Problem,
  attached: (unknown: number) => boolean,
  rhs: Float64Array,
): void {
  for (const load of (problem.pointLoads ?? []) as NonNullable<ElasticProblem["pointLoads"]>) {
    checkKeys("A point load", load, ["group", "nodes", "value", ...(components > 1 ? ["axes"] : [])]);
    const frame = load.axes && checkAxes("A point load's", load.axes);
    const value = frame
      ? spaceVector("The point load", load.value)
      : componentsOf("The point load", load.value, components);
    for (const node of loadedPoints(mesh, load)) {
      const axes = frame && axesAt(frame, pointAt(mesh.points, node));
      for (let c = 0; c < components; c++) {
        const force = axes
          ? dot3(
              value,
              axes.map((axis) => axis[c]),
            )
          : value[c];
        if (Math.abs(force) > 1e-12 * Math.hypot(...value) && !attached(node * components + c))
          throw invalidInput(`The point load at ${describeNode(mesh.points, node)} acts on a node that no cell uses.`);
        rhs[node * components + c] += force;
      }
    }
  }
}
