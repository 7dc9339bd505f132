// Places that are named by where they are, for meshes without groups: x:min, y:0.5, box:…, face:… and edge:….
import { invalidInput } from "../checks.js";
import type { SolverError } from "../errors.js";
import { joinLists, sequence } from "../linear/lists.js";
import { openSides } from "./boundary.js";
import { facetsOf, nearestFacet, smoothStretch } from "./facets.js";
import { CELL_TYPES, type CellBlock, cellCount, domainBlocks, type Mesh, meshDimension, someCells } from "./mesh.js";
import { centreOf, type Point, pointAt } from "./points.js";

/** Facets that meet at a sharper bend than this, in degrees, belong to different faces. A chamfer has 45. */
export const FEATURE_ANGLE = 40;
/** A node may miss a plane or a box by this share of the mesh's extent along that axis, as rounded coordinates do. */
const TOLERANCE = 1e-5;
const PLANE_FORM = "min, max or one number, as in x:min or y:0.5";
const POINT_FORM = "a point X,Y,Z, and may add an angle between 0 and 180 degrees";
const FORMS = {
  x: PLANE_FORM,
  y: PLANE_FORM,
  z: PLANE_FORM,
  box: "two opposite corners, X,Y,Z,X,Y,Z or in a plane X,Y,X,Y",
  face: POINT_FORM,
  edge: POINT_FORM,
};

/** What a selector stands for. It has at least one node. */
export interface Selection {
  nodes: Int32Array;
  /** For each block of the domain, the numbers of the selected cells. */
  cells(): Int32Array[];
  /** Sides on the outer boundary. */
  sides(): CellBlock[];
}

function nodesOfCell({ type, nodes }: CellBlock, cell: number): Int32Array {
  const size = CELL_TYPES[type].nodes;
  return nodes.subarray(cell * size, (cell + 1) * size);
}

function cellsWhere(block: CellBlock, test: (nodes: Int32Array) => boolean): Int32Array {
  return sequence(cellCount(block)).filter((cell) => test(nodesOfCell(block, cell)));
}

function blocksWhere(blocks: CellBlock[], test: (nodes: Int32Array) => boolean): CellBlock[] {
  return blocks.map((block) => someCells(block, cellsWhere(block, test))).filter(({ nodes }) => nodes.length > 0);
}

function rangesOf({ points }: Mesh, used: Int32Array): number[][] {
  return [0, 1, 2].map((axis) => [
    used.reduce((least, node) => Math.min(least, points[3 * node + axis]), Infinity),
    used.reduce((most, node) => Math.max(most, points[3 * node + axis]), -Infinity),
  ]);
}

function distinctNodes({ points }: Mesh, blocks: CellBlock[]): Int32Array {
  const marks = new Uint8Array(points.length / 3);
  for (const node of joinLists(blocks.map(({ nodes }) => nodes)).items) marks[node] = 1;
  return sequence(marks.length).filter((node) => marks[node]);
}

function nothingAt(mesh: Mesh, text: string): SolverError {
  const spans = rangesOf(mesh, distinctNodes(mesh, domainBlocks(mesh))).map(
    (range, axis) => `${"xyz"[axis]} from ${range.map((x) => Number(x.toPrecision(6))).join(" to ")}`,
  );
  return invalidInput(`The selector "${text}" finds nothing. The mesh has ${spans.join(", ")}.`);
}

/** `limitsOf` gives the interval along an axis, from the mesh's own. A plane is a box without thickness. */
function inBox(mesh: Mesh, isPlane: boolean, limitsOf: (range: number[], axis: number) => number[]): Selection {
  const [{ points }, blocks] = [mesh, domainBlocks(mesh)];
  const used = distinctNodes(mesh, blocks);
  const ranges = rangesOf(mesh, used);
  const size = Math.hypot(...ranges.map(([least, most]) => most - least));
  const limits = ranges.map((range, axis) => {
    const [slack, ends] = [TOLERANCE * (range[1] - range[0]) + 1e-10 * size, limitsOf(range, axis)];
    return [Math.min(...ends) - slack, Math.max(...ends) + slack];
  });
  const contains = (point: Point): boolean => point.every((x, axis) => x >= limits[axis][0] && x <= limits[axis][1]);
  const nodes = used.filter((node) => contains(pointAt(points, node)));
  const inside = new Uint8Array(points.length / 3);
  for (const node of nodes) inside[node] = 1;
  const isWithin = (own: Int32Array): boolean => own.every((node) => inside[node]);
  return {
    nodes,
    // Going by centres, two boxes that touch leave no cell out.
    cells: () =>
      blocks.map((block) => cellsWhere(block, isPlane ? isWithin : (own) => contains(centreOf(points, own)))),
    sides() {
      const touching = blocksWhere(blocks, (own) => own.some((node) => inside[node]));
      return blocksWhere(openSides(touching, inside.length), isWithin);
    },
  };
}

function smoothAt(mesh: Mesh, text: string, dimension: number, point: Point, degrees: number): Selection {
  const [{ points }, domain] = [mesh, domainBlocks(mesh)];
  const ofSides = meshDimension(mesh) === dimension + 1;
  if (!ofSides && meshDimension(mesh) !== dimension) {
    const other = dimension === 1 ? "face" : "edge";
    throw invalidInput(`The selector "${text}" does not suit a mesh of this dimension. Use ${other}:X,Y,Z.`);
  }
  const blocks = ofSides ? openSides(domain, points.length / 3) : domain;
  const facets = facetsOf(blocks);
  const { facet, gap, size } = nearestFacet(points, facets, point);
  if (gap > size) throw nothingAt(mesh, text);
  const reached = smoothStretch(points, facets, facet, degrees);
  let next = 0;
  const chosen = blocks.map((block) => cellsWhere(block, () => reached[next++] === 1));
  const stretch = blocks.map((block, b) => someCells(block, chosen[b])).filter(({ nodes }) => nodes.length > 0);
  return {
    nodes: distinctNodes(mesh, stretch),
    cells: () => (ofSides ? domain.map(() => new Int32Array()) : chosen),
    sides: () => (ofSides ? stretch : []),
  };
}

function selectionOf(mesh: Mesh, text: string, kind: keyof typeof FORMS, given: string): Selection | undefined {
  const numbers = given.split(",").map((part) => (part.trim() === "" ? NaN : Number(part)));
  const count = numbers.every(Number.isFinite) ? numbers.length : 0;
  if (kind === "box") {
    if (count !== 4 && count !== 6) return undefined;
    return inBox(mesh, false, (range, axis) => (2 * axis < count ? [numbers[axis], numbers[axis + count / 2]] : range));
  }
  if (kind === "face" || kind === "edge") {
    const [x, y, z = mesh.points[2], degrees = FEATURE_ANGLE] = numbers;
    if (count < 2 || count > 4 || (count === 2 && meshDimension(mesh) === 3) || !(degrees > 0 && degrees < 180))
      return undefined;
    return smoothAt(mesh, text, kind === "face" ? 2 : 1, [x, y, z], degrees);
  }
  const end = ["min", "max"].indexOf(given);
  if (end < 0 && count !== 1) return undefined;
  return inBox(mesh, true, (range, axis) => ("xyz"[axis] === kind ? [range[end] ?? numbers[0]] : range));
}

/** Undefined for a text that does not start as a selector does. */
export function select(mesh: Mesh, text: string): Selection | undefined {
  const [, kind, given] = /^(\w+):(.*)$/.exec(text.toLowerCase()) ?? [];
  if (!Object.hasOwn(FORMS, kind)) return undefined;
  const selection = selectionOf(mesh, text, kind as keyof typeof FORMS, given.trim());
  if (!selection) throw invalidInput(`After its colon, the selector "${text}" needs ${FORMS[kind as "box"]}.`);
  if (selection.nodes.length === 0) throw nothingAt(mesh, text);
  return selection;
}
