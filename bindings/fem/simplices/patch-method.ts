// The interiors, patches and coarse space of the method `vertexPatches`, from a mesh.
import { checkKeys } from "../../checks.js";
import { invertLists, uniteLists } from "../../linear/incidence.js";
import { lengthAt, type Lists, sequence } from "../../linear/lists.js";
import { flag, refuse } from "../../option-checks.js";
import { buildWeights, type Interpolation, selectWeights } from "../../preconditioners/subspaces/interpolation.js";
import type { VertexPatchOptions } from "../../solver/catalogue/vertex-patches.js";
import type { Arena } from "../../wasm/arena.js";
import { Workspace } from "../../wasm/workspace.js";
import { BoxGrid, SNAP } from "./box-grid.js";
import { type Cut, Division, type SimplexModel, splitLists } from "./division.js";
import { irregularPatches } from "./irregular-patches.js";
import { centroidsOf } from "./simplex-mesh.js";
import { edgeWeights, vanishingOn } from "./weights.js";

export interface PatchOptions extends Cut {
  /** Solves on patches that are twice as coarse away from the interface. It needs boxes with an even number of cells. */
  coarsened?: boolean;
}

/** The longest extent of a cell along an axis. */
function cellWidth(places: Float64Array, { items }: Lists): number {
  let width = 0;
  for (let a = 0; a < items.length; a++) {
    for (let b = a + 1; b % 4 > 0; b++)
      for (let i = 0; i < 3; i++)
        width = Math.max(width, Math.abs(places[3 * items[a] + i] - places[3 * items[b] + i]));
  }
  return width;
}

/** For each corner of the grid, the placed nodes within half a box and less than one cell more. */
function boxPatches(places: Float64Array, boxes: number, width: number): number[][] {
  const patches = Array.from({ length: (boxes + 1) ** 3 }, (): number[] => []);
  const reach = 0.5 + width - SNAP;
  const firsts = places.map((x) => Math.max(0, Math.ceil(x - reach)));
  const lasts = places.map((x) => Math.min(boxes, x + reach));
  for (let at = 0; at < places.length; at += 3) {
    for (let k = firsts[at + 2]; k <= lasts[at + 2]; k++) {
      for (let j = firsts[at + 1]; j <= lasts[at + 1]; j++)
        for (let i = firsts[at]; i <= lasts[at]; i++) patches[i + (boxes + 1) * (j + (boxes + 1) * k)].push(at / 3);
    }
  }
  return patches;
}

/** For each set of points, the edges with an end in it. These hold the gradient of every function on the set. */
function edgesAround(arena: Arena, sets: Lists, edges: Int32Array, pointCount: number): Lists {
  const edgesAt = invertLists(arena, { starts: sequence(edges.length / 2 + 1, 0, 2), items: edges }, pointCount);
  return uniteLists(arena, sets, edgesAt, edges.length / 2);
}

/**
 * The graded edge functions on a patch. The points around it count as one coarse vertex, so that the gradient of a
 * function that drops to zero there stays in the span.
 */
function gradeEdges(
  nodal: Interpolation,
  edges: Int32Array,
  patch: number[],
  isAround: (point: number) => boolean,
): Interpolation {
  const { starts, columns, values } = nodal;
  const atEnds = buildWeights(2 * patch.length, (end, add) => {
    const point = edges[2 * patch[end >> 1] + (end & 1)];
    if (isAround(point)) add(-1, 1);
    else for (let k = starts[point]; k < starts[point + 1]; k++) add(columns[k], values[k]);
  });
  return edgeWeights(atEnds, sequence(2 * patch.length));
}

/** The options of the method `vertexPatches` for a model on tetrahedra. */
export async function patchMethod(model: SimplexModel, options: PatchOptions = {}): Promise<VertexPatchOptions> {
  checkKeys("The options object", options, ["boxes", "subdomains", "coarsened"], "invalidOption");
  const { coarsened = false, ...cut } = options;
  const gridded =
    "Coarsened patches need a grid like that of simplexMesh, cut into boxes with an even number of cells.";
  if (flag("coarsened", coarsened) && cut.boxes === undefined) refuse(gridded);
  return Workspace.scoped((arena) => {
    const division = new Division(arena, model, cut);
    const { grid, sharers, pointSharers, fixed } = division;
    const { edges, mesh } = model;
    const { points } = mesh;
    const onNodes = (nodal: Interpolation): Interpolation => (edges ? edgeWeights(nodal, edges) : nodal);
    const interiors = splitLists(division.partNodes).map((nodes) =>
      nodes.filter((node) => lengthAt(sharers, node) === 1),
    );
    const method = { name: "vertexPatches", interiors } as const;
    if (!grid) {
      const { patches, coarse } = irregularPatches(model, division);
      const nodes = splitLists(edges ? edgesAround(arena, patches, edges, points.length / 3) : patches);
      return { ...method, patches: nodes, prolongation: onNodes(coarse) };
    }
    const places = grid.place(points);
    const width = cellWidth(places, division.cells);
    const cells = Math.round(1 / width);
    const nested = places.every((x) => Math.abs(x * cells - Math.round(x * cells)) < SNAP) && cells > 0;
    if (coarsened && !(nested && cells % 2 === 0)) refuse(gridded);
    const coarse = onNodes(grid.interpolation(points));
    const patches = boxPatches(edges ? centroidsOf(places, edges, 2) : places, grid.boxes, width);
    // Where the mesh does not follow the boxes, most functions touch a fixed node, so they are cut off instead.
    const prolongation = nested ? vanishingOn(fixed, coarse) : coarse;
    if (!coarsened) return { ...method, patches, prolongation };
    const onInterface = (point: number): boolean => lengthAt(pointSharers, point) > 1;
    const graded = new BoxGrid(points, 3, (grid.boxes * cells) / 2).interpolation(points, onInterface);
    const gradings = patches.map((patch, p) => {
      if (!edges) return selectWeights(graded, Int32Array.from(patch));
      const vertex = [0, 1, 2].map((i) => Math.floor(p / (grid.boxes + 1) ** i) % (grid.boxes + 1));
      const isOutside = (point: number): boolean =>
        vertex.some((x, i) => Math.abs(places[3 * point + i] - x) > 0.5 + SNAP);
      return gradeEdges(graded, edges, patch, (point) => !onInterface(point) && isOutside(point));
    });
    return { ...method, patches, prolongation, gradings };
  });
}
