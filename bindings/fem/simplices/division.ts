import { checkCount, checkKeys, invalidInput } from "../../checks.js";
import { invertLists, uniteLists } from "../../linear/incidence.js";
import { listCount, type Lists, sequence } from "../../linear/lists.js";
import { refuse } from "../../option-checks.js";
import { partitionCells } from "../../preconditioners/bddc/edge-basis.js";
import type { Arena } from "../../wasm/arena.js";
import type { Model } from "../problem.js";
import { BoxGrid } from "./box-grid.js";
import { centroidsOf, simplicesOf } from "./simplex-mesh.js";

/** How to cut a mesh. By default its graph is cut into as many parts as suit its size. */
export interface Cut {
  /** Cuts the bounding box into so many boxes along each side. */
  boxes?: number;
  /** Cuts the graph into so many parts. */
  subdomains?: number;
}

/** A model on simplices whose nodes are the points of its mesh, or else these `edges`. */
export type SimplexModel = Pick<Model, "mesh" | "system" | "measure"> & { edges?: Int32Array };

/** 1 for each node of the system whose unknowns are all fixed. */
export function fixedNodesOf({ mesh, system, edges }: SimplexModel): Uint8Array {
  const { size, unknownsPerNode = 1, fixed } = system;
  const count = edges ? edges.length / 2 : mesh.points.length / 3;
  if (size !== count * unknownsPerNode) throw invalidInput("The model's system does not belong to its mesh.");
  const held = new Uint8Array(count);
  for (const unknown of new Set(Array.from(fixed?.unknowns ?? []))) held[Math.floor(unknown / unknownsPerNode)]++;
  return held.map((unknowns) => Number(unknowns === unknownsPerNode));
}

/** The tetrahedra of a model in subdomains. */
export class Division {
  readonly grid: BoxGrid | undefined;
  /** The corners of each cell, and its subdomain. */
  readonly cells: Lists;
  readonly parts: Int32Array;
  readonly count: number;
  readonly fixed: Uint8Array;
  /** The points of each subdomain, and the subdomains of each point. */
  readonly partPoints: Lists;
  readonly pointSharers: Lists;
  /** The same for the nodes of the system. */
  readonly partNodes: Lists;
  readonly sharers: Lists;

  constructor(arena: Arena, model: SimplexModel, cut: Cut) {
    checkKeys("The cut", cut, ["boxes", "subdomains"], "invalidOption");
    const corners = simplicesOf(model?.mesh, "This method", [3]);
    const { mesh, system, edges } = model;
    const { boxes, subdomains } = cut;
    const [cellCount, pointCount] = [corners.length / 4, mesh.points.length / 3];
    this.cells = { starts: sequence(cellCount + 1, 0, 4), items: corners };
    this.fixed = fixedNodesOf(model);
    if (boxes !== undefined) {
      if (subdomains !== undefined) refuse("Give boxes or subdomains, not both.");
      if (checkCount("boxes", boxes, 1, "invalidOption") ** 3 > cellCount) refuse("There are more boxes than cells.");
      const grid = (this.grid = new BoxGrid(mesh.points, 3, boxes));
      const places = grid.place(centroidsOf(mesh.points, corners, 4));
      [this.parts, this.count] = [sequence(cellCount).map((cell) => grid.boxOf(places, cell)), boxes ** 3];
    } else {
      if (subdomains !== undefined) checkCount("subdomains", subdomains, 1, "invalidOption");
      ({ parts: this.parts, count: this.count } = partitionCells(
        arena,
        this.cells,
        pointCount,
        system.size,
        subdomains,
      ));
    }
    const members = invertLists(arena, { starts: sequence(cellCount + 1), items: this.parts }, this.count);
    const gather = (lists: Lists, itemCount: number): Lists[] => {
      const united = uniteLists(arena, members, lists, itemCount);
      return [united, invertLists(arena, united, itemCount)];
    };
    [this.partPoints, this.pointSharers] = gather(this.cells, pointCount);
    [this.partNodes, this.sharers] = edges
      ? gather(
          { starts: sequence(listCount(this.cells) + 1, 0, 6), items: system.elements.unknowns as Int32Array },
          system.size,
        )
      : [this.partPoints, this.pointSharers];
  }
}

export function splitLists({ starts, items }: Lists): Int32Array[] {
  return Array.from(starts.subarray(1), (end, i) => items.slice(starts[i], end));
}
