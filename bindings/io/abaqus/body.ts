import { CELL_TYPES, type CellType, type Group, type Mesh } from "../../mesh/mesh.js";

export interface Cell {
  type: CellType;
  nodes: number[];
}

/** A surface is a set of cells too: those of its faces. */
export type SetKind = "node" | "element" | "surface";

interface NamedSet {
  kind: SetKind;
  name: string;
  members: number[];
}

/** Moves a point of a part to its place in the assembly. */
export type Placement = (point: number[]) => number[];

/** The nodes, cells and sets of a part, or of the whole model, numbered from 0. */
export class Body {
  readonly points: number[] = [];
  readonly cells: Cell[] = [];
  /** From the file's numbers to ours. */
  readonly tags = { node: new Map<number, number>(), element: new Map<number, number>() };
  private readonly sets = new Map<string, NamedSet>();

  /** What a copy takes, in numbers. */
  get weight(): number {
    const listed = [...this.sets.values()].reduce((sum, { members }) => sum + members.length + 1, 0);
    return this.cells.reduce((sum, { nodes }) => sum + nodes.length, this.points.length + listed);
  }

  /** Names are the same in any letter case. */
  find(kind: SetKind, name: string): number[] | undefined {
    return this.sets.get(`${kind} ${name.toUpperCase()}`)?.members;
  }

  /** Adds to a set, which a deck may do in several places. */
  extend(kind: SetKind, name: string, members: number[]): void {
    const own = this.find(kind, name);
    if (own) for (const member of members) own.push(member);
    else this.sets.set(`${kind} ${name.toUpperCase()}`, { kind, name, members: [...members] });
  }

  /** Appends a copy of a part, with `prefix` before the names of its sets, and returns where its numbers begin. */
  append(part: Body, prefix: string, place: Placement): { node: number; element: number } {
    const first = { node: this.points.length / 3, element: this.cells.length };
    for (let at = 0; at < part.points.length; at += 3) this.points.push(...place(part.points.slice(at, at + 3)));
    for (const { type, nodes } of part.cells) this.cells.push({ type, nodes: nodes.map((node) => node + first.node) });
    for (const { kind, name, members } of part.sets.values()) {
      const offset = kind === "node" ? first.node : first.element;
      this.extend(
        kind,
        prefix + name,
        members.map((member) => member + offset),
      );
    }
    return first;
  }

  /** The sets of a lone instance lose its `prefix`, unless the assembly has a set of that name. */
  toMesh(prefix: string): Mesh {
    const lists = new Map<CellType, { block: number; nodes: number[] }>();
    const add = ({ type, nodes }: Cell): [block: number, cell: number] => {
      if (!lists.has(type)) lists.set(type, { block: lists.size, nodes: [] });
      const list = lists.get(type)!;
      return [list.block, list.nodes.push(...nodes) / nodes.length - 1];
    };
    const places = this.cells.map(add);
    const vertices: [number, number][] = [];
    const vertexAt = (node: number): [number, number] => (vertices[node] ??= add({ type: "vertex", nodes: [node] }));
    const placed = [...this.sets.values()].map(({ kind, name, members }) => {
      const short = name.startsWith(prefix) ? name.slice(prefix.length) : name;
      const sorted = [...new Set(members)].sort((a, b) => a - b);
      return {
        name: this.find(kind, short) ? name : short,
        cells: sorted.map((member) => (kind === "node" ? vertexAt(member) : places[member])),
      };
    });
    const blocks = [...lists].map(([type, { nodes }]) => ({ type, nodes: Int32Array.from(nodes) }));
    const dimensions = blocks.map(({ type }): number => CELL_TYPES[type].dimension);
    const groups = placed.flatMap(({ name, cells }, s) =>
      [...new Set(cells.map(([block]) => dimensions[block]))].map((dimension): Group => {
        const inBlock = (b: number): number[] => cells.filter(([block]) => block === b).map(([, cell]) => cell);
        const own = dimensions.map((found, b) => Int32Array.from(found === dimension ? inBlock(b) : []).sort());
        return { dimension, tag: s + 1, name, cells: own };
      }),
    );
    return { points: Float64Array.from(this.points), blocks, groups };
  }
}
