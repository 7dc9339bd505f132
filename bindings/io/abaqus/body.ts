import { IntegerList, Numbering, withRoom } from "../collections.js";
import type { Place } from "../scanner.js";
import type { ElementType } from "./element-types.js";
import { squeezed } from "./keywords.js";

export type Kind = "node" | "element";

/** The elements of one *ELEMENT block. */
export interface ElementRun {
  type: ElementType;
  place: Place;
  /** Our index of the first. */
  first: number;
  count: number;
  /** In VTK's order. */
  nodes: Int32Array;
}

export interface NamedSet {
  /** A surface holds either nodes or faces. */
  kind: Kind | "nodeSurface" | "surface";
  name: string;
  place: Place;
  /** Our indices of nodes or elements, in the deck's order and with any repeats. */
  members: IntegerList;
  /** For a surface of faces: each member's label, such as S2. */
  labels: string[];
}

/** Moves a point of a part to its place in the assembly. */
export type Placement = (point: number[]) => number[];

/** The nodes, elements and sets of a part, an instance or the whole model. Our indices count from 0. */
export class Body {
  /** x, y and z of each node, and room for more. */
  points = new Float64Array();
  readonly counts: Record<Kind, number> = { node: 0, element: 0 };
  readonly runs: ElementRun[] = [];
  /** The deck's numbers of what this body defines itself. Those of an instance are in that instance. */
  numbers: Record<Kind, Numbering> = { node: new Numbering(), element: new Numbering() };
  readonly sets: NamedSet[] = [];
  private readonly byName = new Map<string, NamedSet>();
  private readonly bySqueezedName = new Map<string, NamedSet>();

  /** What a copy takes, in numbers. */
  get weight(): number {
    const listed = this.sets.reduce((sum, { members }) => sum + members.length + 64, 3 * this.counts.node);
    const numbered = this.numbers.node.weight + this.numbers.element.weight;
    return this.runs.reduce((sum, { nodes }) => sum + nodes.length + 64, listed + numbered);
  }

  /** Names are the same in any letter case, and blanks count only where they tell two sets apart. */
  find(kind: NamedSet["kind"], name: string): NamedSet | undefined {
    return this.byName.get(`${kind} ${name.toUpperCase()}`) ?? this.bySqueezedName.get(`${kind} ${squeezed(name)}`);
  }

  /** The set to add to, which a deck may do in several places. */
  open(kind: NamedSet["kind"], name: string, place: Place): NamedSet {
    const key = `${kind} ${name.toUpperCase()}`;
    let set = this.byName.get(key);
    if (!set) {
      this.sets.push((set = { kind, name, place, members: new IntegerList(), labels: [] }));
      this.byName.set(key, set);
      this.bySqueezedName.set(`${kind} ${squeezed(name)}`, set);
    }
    return set;
  }

  addRun(run: Omit<ElementRun, "first">): void {
    if (run.count > 0) this.runs.push({ ...run, first: this.counts.element });
    this.counts.element += run.count;
  }

  /** The place in `runs` of an element's run. */
  runIndex(element: number): number {
    let low = 0;
    for (let high = this.runs.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (this.runs[middle].first <= element) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  nodesOf(element: number): Int32Array {
    const { type, first, nodes } = this.runs[this.runIndex(element)];
    const width = type.order.length;
    return nodes.subarray((element - first) * width, (element - first + 1) * width);
  }

  /** Appends a copy of a body, with `prefix` before the names of its sets, and returns where its indices begin. */
  append(other: Body, prefix = "", move?: Placement): Record<Kind, number> {
    const first = { ...this.counts };
    const [from, to] = [3 * first.node, 3 * (this.counts.node += other.counts.node)];
    const points = (this.points = withRoom(this.points, to));
    points.set(other.points.subarray(0, to - from), from);
    if (move) for (let at = from; at < to; at += 3) points.set(move([points[at], points[at + 1], points[at + 2]]), at);
    for (const run of other.runs)
      this.addRun({ ...run, nodes: first.node === 0 ? run.nodes : run.nodes.map((node) => node + first.node) });
    for (const { kind, name, place, members, labels } of other.sets) {
      const set = this.open(kind, prefix + name, place);
      set.members.append(members.view, kind === "element" || kind === "surface" ? first.element : first.node);
      set.labels = set.labels.concat(labels);
    }
    return first;
  }

  copy(): Body {
    const copy = new Body();
    copy.append(this);
    copy.numbers = { node: this.numbers.node.copy(), element: this.numbers.element.copy() };
    return copy;
  }
}
