// From a deck's model to a mesh, whose groups are its sets and surfaces.
import { CELL_TYPES, type CellType, type Group, type Mesh } from "../../mesh/mesh.js";
import { IntegerList } from "../collections.js";
import type { Body, NamedSet } from "./body.js";
import { type ElementType, type Face, labelledFace } from "./element-types.js";
import type { Scope } from "./scope.js";

/** A group's cells, by their type. */
type Cells = Map<CellType, IntegerList>;

function listOf(lists: Cells, type: CellType): IntegerList {
  let list = lists.get(type);
  if (!list) lists.set(type, (list = new IntegerList()));
  return list;
}

class MeshMaker {
  /** The nodes of each type's cells. */
  readonly blocks: Cells = new Map();
  /** For each run of elements: its first cell in its block, or -1 if the mesh leaves it out. */
  private readonly firstCells: number[];
  /** The cells that were made for nodes and faces, so that each is made once. */
  private readonly vertices: Int32Array;
  private readonly faceCells = new Map<string, number>();
  private readonly faces = new Map<string, ReturnType<typeof labelledFace>>();

  constructor(private readonly body: Body) {
    this.vertices = new Int32Array(body.counts.node).fill(-1);
    this.firstCells = body.runs.map(({ type, nodes }) =>
      type.family === "discrete" ? -1 : this.add(type.cell, nodes),
    );
  }

  /** Undefined for a surface with a label that its element lacks. */
  cellsOf({ kind, members, labels }: NamedSet): Cells | undefined {
    const cells: Cells = new Map();
    if (kind === "element") this.addElements(members.distinct(), cells);
    else if (kind === "surface")
      return labels.every((label, k) => this.addFace(members.items[k], label, cells)) ? cells : undefined;
    else if (members.length > 0) this.addVertices(members.distinct(), cells);
    return cells;
  }

  /** Returns the first new cell. */
  private add(type: CellType, nodes: Int32Array): number {
    const block = listOf(this.blocks, type);
    const first = block.length / CELL_TYPES[type].nodes;
    block.append(nodes);
    return first;
  }

  private addVertices(nodes: Int32Array, cells: Cells): void {
    const { vertices } = this;
    const [block, list] = [listOf(this.blocks, "vertex"), listOf(cells, "vertex")];
    for (let k = 0; k < nodes.length; k++) {
      if (vertices[nodes[k]] < 0) {
        vertices[nodes[k]] = block.length;
        block.push(nodes[k]);
      }
      list.push(vertices[nodes[k]]);
    }
  }

  private addElements(ascending: Int32Array, cells: Cells): void {
    for (let from = 0, to = 0; from < ascending.length; from = to) {
      const run = this.body.runIndex(ascending[from]);
      const { type, first, count } = this.body.runs[run];
      while (to < ascending.length && ascending[to] < first + count) to++;
      if (this.firstCells[run] >= 0)
        listOf(cells, type.cell).append(ascending.subarray(from, to), this.firstCells[run] - first);
    }
  }

  private faceOf(type: ElementType, label: string): Face | "whole" | undefined {
    const key = `${type.name} ${label}`;
    if (!this.faces.has(key)) this.faces.set(key, labelledFace(type, label));
    return this.faces.get(key);
  }

  private addFace(element: number, label: string, cells: Cells): boolean {
    const { body, faceCells } = this;
    const face = this.faceOf(body.runs[body.runIndex(element)].type, label);
    if (face === "whole") this.addElements(Int32Array.of(element), cells);
    else if (face) {
      const [key, nodes] = [`${element} ${face.nodes[0]} ${face.nodes[1]} ${face.nodes[2]}`, body.nodesOf(element)];
      if (!faceCells.has(key))
        faceCells.set(
          key,
          this.add(
            face.type,
            Int32Array.from(face.nodes, (a) => nodes[a]),
          ),
        );
      listOf(cells, face.type).push(faceCells.get(key)!);
    }
    return face !== undefined;
  }
}

/** Sets of different kinds that share a name get one spelling. Those of a lone instance lose its name where they can. */
function groupNames({ body, instances }: Scope): string[] {
  const [lone] = instances.values();
  const prefix = instances.size === 1 ? `${lone.name}.` : "";
  const spellings = new Map<string, string>();
  return body.sets.map(({ kind, name }) => {
    const short = name.startsWith(prefix) ? name.slice(prefix.length) : name;
    const chosen = body.find(kind, short) ? name : short;
    if (!spellings.has(chosen.toUpperCase())) spellings.set(chosen.toUpperCase(), chosen);
    return spellings.get(chosen.toUpperCase())!;
  });
}

/** The mesh's nodes are the model's, in the same order. */
export function toMesh(model: Scope): Mesh {
  const { body, warnings } = model;
  const maker = new MeshMaker(body);
  const cellsOfSets = body.sets.map((set) => {
    const cells = maker.cellsOf(set);
    const message = `the surface ${JSON.stringify(set.name)} does not give a known label for each face, so it is no group.`;
    if (!cells) warnings.add("surfaceSkipped", set.place, message);
    return cells;
  });
  const blocks = [...maker.blocks].map(([type, nodes]) => ({
    type,
    nodes: nodes.length < nodes.items.length ? nodes.view.slice() : nodes.items,
  }));
  const names = groupNames(model);
  // Surfaces of nodes are numbered last.
  const isLast = ({ kind }: NamedSet): number => Number(kind === "nodeSurface");
  const tags = new Map([...body.sets].sort((a, b) => isLast(a) - isLast(b)).map((set, k) => [set, k + 1]));
  const groups = cellsOfSets.flatMap((cells = new Map(), s) =>
    [...new Set([...cells.keys()].map((type) => CELL_TYPES[type].dimension))].map((dimension): Group => {
      const own = blocks.map(({ type }) => (CELL_TYPES[type].dimension === dimension ? cells.get(type) : undefined));
      return {
        dimension,
        tag: tags.get(body.sets[s])!,
        name: names[s],
        cells: own.map((list) => list?.distinct() ?? new Int32Array()),
      };
    }),
  );
  return { points: body.points.slice(0, 3 * body.counts.node), blocks, groups };
}
