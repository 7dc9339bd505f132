// Rigid bodies, and kinematic and distributing couplings, for small rotations.
import { checkChoice, checkIndices, checkKeys, invalidInput } from "../../checks.js";
import { joinVectors, sequence } from "../../linear/lists.js";
import { groupCells } from "../../mesh/groups.js";
import { CELL_TYPES, type Mesh, meshDimension } from "../../mesh/mesh.js";
import { cross, describeNode, dot3, pointAt } from "../../mesh/points.js";
import type { Arena } from "../../wasm/arena.js";
import { axesAt, checkAxes, spaceVector } from "../axes.js";
import type { Continuum } from "../continuum.js";
import { facesAt, sidesAt } from "../faces.js";
import { Integrator } from "../integrator.js";
import { nodesAt, type NodePlace, type SidePlace } from "../places.js";
import type { Coupling } from "../problem.js";
import { Row } from "./rows.js";

export type PlacedCoupling = Coupling & { reference: number; rotation: number };

const AXES = [0, 1, 2].map((i) => [0, 1, 2].map((j) => Number(i === j)));

/** The mesh with the nodes and groups that the couplings ask for. */
export function addReferenceNodes(mesh: Mesh, given: Coupling[]): { mesh: Mesh; couplings: PlacedCoupling[] } {
  const added: number[] = [];
  const [blocks, groups] = [[...mesh.blocks], [...mesh.groups]];
  const existing = (name: string, node: number): number => checkIndices(name, [node], mesh.points.length / 3)[0];
  const create = (point: number[], name: string | undefined): number => {
    const node = (mesh.points.length + added.push(...point)) / 3 - 1;
    if (name === undefined) return node;
    if (groups.some((group) => group.name === name))
      throw invalidInput(`A coupling's name "${name}" is that of a group.`);
    const cells = [...blocks.map(() => new Int32Array()), Int32Array.of(0)];
    blocks.push({ type: "vertex", nodes: Int32Array.of(node) });
    groups.push({ dimension: 0, tag: groups.reduce((most, { tag }) => Math.max(most, tag), 0) + 1, name, cells });
    return node;
  };
  const couplings = given.map((coupling) => {
    const rigid =
      checkChoice("A coupling's kind", coupling?.kind, ["rigid", "distributing"], "invalidInput") === "rigid";
    const keys = ["kind", "group", "nodes", "faces", "reference", "rotation", "name"];
    checkKeys(`A ${coupling.kind} coupling`, coupling, rigid ? [...keys, "components", "axes"] : keys);
    const { reference, rotation, name } = coupling;
    const isNode = typeof reference === "number";
    const at = isNode ? pointAt(mesh.points, existing("reference", reference)) : spaceVector("reference", reference);
    return {
      ...coupling,
      reference: isNode ? reference : create(at, name),
      rotation: rotation === undefined ? create(at, name && `${name}.rotation`) : existing("rotation", rotation),
    };
  });
  if (added.length === 0) return { mesh, couplings };
  return { mesh: { ...mesh, points: joinVectors([mesh.points, Float64Array.from(added)]), blocks, groups }, couplings };
}

export function nodesOfSurface({ mesh, runs }: Continuum, place: NodePlace & SidePlace): Int32Array {
  if (place.faces === undefined) return Int32Array.from(new Set(nodesAt(mesh, place)));
  return Int32Array.from(new Set(facesAt(mesh, runs, place).flatMap(({ nodes }) => [...nodes])));
}

/** In a plane, the first unknown of the rotation's node is the turn about z. */
function rotationUnknowns(vector: number[], components: number): number[] {
  return components === 3 ? vector : [vector[2], 0];
}

/** u = u₀ + θ × r along each bound axis. */
function rigidRows(continuum: Continuum, coupling: PlacedCoupling): Row[] {
  const { mesh, components } = continuum;
  const frame = checkAxes("A coupling's", coupling.axes);
  const bound = [...new Set(checkIndices("components", coupling.components ?? sequence(components), 3))];
  const centre = pointAt(mesh.points, coupling.reference);
  const nodes = [...nodesOfSurface(continuum, coupling)].filter(
    (node) => node !== coupling.reference && node !== coupling.rotation,
  );
  return nodes.flatMap((node) => {
    const point = pointAt(mesh.points, node);
    const [arm, axes] = [point.map((x, i) => x - centre[i]), axesAt(frame, point)];
    return bound.map((c) =>
      new Row(components)
        .add(node, axes[c])
        .add(coupling.reference, axes[c], -1)
        .add(coupling.rotation, rotationUnknowns(cross(arm, axes[c]), components), -1),
    );
  });
}

interface Share {
  node: number;
  /** ∫ φ and ∫ φ r over the surface, divided by its area, where r starts at its centroid. */
  weight: number;
  arm: number[];
}

/** Points that are no surface have equal weights. */
function sharesOf(
  arena: Arena,
  continuum: Continuum,
  coupling: PlacedCoupling,
): { shares: Share[]; centroid: number[] } {
  const { mesh, runs, nodal } = continuum;
  const nodes = [...nodesOfSurface(continuum, coupling)];
  if (nodes.length === 0) throw invalidInput("A distributing coupling has no nodes.");
  const origin = pointAt(mesh.points, nodes[0]);
  const isSurface = coupling.faces
    ? true
    : !coupling.nodes &&
      groupCells(mesh, coupling.group!).some(({ type }) => CELL_TYPES[type].dimension === meshDimension(mesh) - 1);
  let moments = nodes.map((node) => [1, ...pointAt(mesh.points, node).map((x, i) => x - origin[i])]);
  if (isSurface) {
    const sums = arena.doubles((4 * mesh.points.length) / 3);
    const field = [[1, 0, 0, 0], ...AXES.map((axis, i) => [-origin[i], ...axis])];
    new Integrator(arena, mesh.points, 4, nodal).addAffineLoad(sidesAt(mesh, runs, coupling), field, sums);
    moments = nodes.map((node) => Array.from(sums.view.subarray(4 * node, 4 * node + 4)));
  }
  const [area, ...first] = [0, 1, 2, 3].map((k) => moments.reduce((sum, own) => sum + own[k], 0));
  const shares = moments.map(([weight, ...moment], k) => ({
    node: nodes[k],
    weight: weight / area,
    arm: moment.map((x, i) => (x - (weight * first[i]) / area) / area),
  }));
  return { shares, centroid: origin.map((x, i) => x + first[i] / area) };
}

/** The reference has the rigid motion that is nearest to u in the mean square. Its load becomes a linear traction. */
function distributingRows(arena: Arena, continuum: Continuum, coupling: PlacedCoupling): Row[] {
  const { mesh, components } = continuum;
  const { shares, centroid } = sharesOf(arena, continuum, coupling);
  const fromCentroid = (node: number): number[] => pointAt(mesh.points, node).map((x, i) => x - centroid[i]);
  const radius = Math.sqrt(shares.reduce((sum, { node, arm }) => sum + dot3(arm, fromCentroid(node)), 0));
  if (!(radius > 0))
    throw invalidInput(
      `The distributing coupling at ${describeNode(mesh.points, shares[0].node)} needs more than one point.`,
    );
  const translations = AXES.slice(0, components).map((axis) => {
    const row = new Row(components).add(coupling.reference, axis);
    row.add(coupling.rotation, rotationUnknowns(cross(fromCentroid(coupling.reference), axis), components), -1);
    for (const { node, weight } of shares) row.add(node, axis, -weight);
    return row;
  });
  // ∫ r × (θ × r − u) = 0.
  const rotations = AXES.slice(components === 3 ? 0 : 2).map((axis) => {
    const row = new Row(components);
    for (const { node, arm } of shares) {
      const lever = cross(axis, arm);
      row.add(coupling.rotation, rotationUnknowns(cross(fromCentroid(node), lever), components), 1 / radius);
      row.add(node, lever, -1 / radius);
    }
    return row;
  });
  return [...translations, ...rotations];
}

export function couplingRows(arena: Arena, continuum: Continuum, coupling: PlacedCoupling): Row[] {
  return coupling.kind === "rigid"
    ? rigidRows(continuum, coupling)
    : arena.scoped((scratch) => distributingRows(scratch, continuum, coupling));
}
