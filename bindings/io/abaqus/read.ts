// The mesh of an Abaqus input deck. Its materials, constraints, conditions and steps are not read.
import { CELL_TYPES, type Mesh } from "../../mesh/mesh.js";
import { cross } from "../../mesh/points.js";
import type { Scanner } from "../scanner.js";
import { Body, type Placement } from "./body.js";
import { elementType, faceOf } from "./element-types.js";
import { type Keyword, Lines } from "./lines.js";

type Kind = "node" | "element";

/** These would change the mesh, so they cannot be skipped as other keywords are. */
const GENERATING = ["include", "ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "import"];
/** Instances, ranges and sets of sets take little room in the file, so they may ask for only so many more numbers. */
const MOST_UNBACKED_NUMBERS = 2 ** 24;
/** The capacity of a Map. */
const MOST_TAGS = 2 ** 24 - 1;

/** A shift, and then a turn by `degrees` about the line from a to b. */
function placement(shift: number[], [ax, ay, az, bx, by, bz, degrees = 0]: number[]): Placement {
  const shifted: Placement = (point) => point.map((x, i) => x + (shift[i] ?? 0));
  if (degrees === 0) return shifted;
  const origin = [ax, ay, az];
  const axis = [bx - ax, by - ay, bz - az].map((x, _, all) => x / Math.hypot(...all));
  const [cos, sin] = [Math.cos, Math.sin].map((wave) => wave((degrees * Math.PI) / 180));
  return (point) => {
    const arm = shifted(point).map((x, i) => x - origin[i]);
    const along = arm.reduce((sum, x, i) => sum + x * axis[i], 0) * (1 - cos);
    const across = cross(axis, arm);
    return arm.map((x, i) => origin[i] + x * cos + across[i] * sin + axis[i] * along);
  };
}

class Deck {
  private readonly lines: Lines;
  private readonly model = new Body();
  /** What definitions go to: a part, or the model. */
  private body = this.model;
  private readonly parts = new Map<string, { name: string; body: Body }>();
  private readonly instances = new Map<string, { name: string; body: Body; first: Record<Kind, number> }>();
  private instance?: { name: string; place: Placement };
  private allowance: number;

  constructor(private readonly scanner: Scanner) {
    this.lines = new Lines(scanner);
    this.allowance = MOST_UNBACKED_NUMBERS + 8 * scanner.bytes.length;
  }

  read(): Mesh {
    const { lines, scanner, model } = this;
    for (let keyword = lines.keyword(); keyword; keyword = lines.keyword()) this.readSection(keyword);
    if (this.body !== model) throw scanner.expected(this.instance ? "*End Instance" : "*End Part");
    if (this.instances.size === 0) for (const { name, body } of this.parts.values()) this.place(name, body, (x) => x);
    if (model.cells.length === 0) throw scanner.error("expected *Element with at least one cell, but found none.");
    const [lone] = this.instances.values();
    return model.toMesh(this.instances.size === 1 ? `${lone.name}.` : "");
  }

  private readSection(keyword: Keyword): void {
    const { name, parameters } = keyword;
    const definesMesh = ["node", "element", "nset", "elset"].includes(name);
    const elsewhere = parameters.has("input") || (parameters.get("system") ?? "R").toUpperCase() !== "R";
    if (GENERATING.includes(name) || (definesMesh && elsewhere) || (name === "system" && this.lines.nextLine())) {
      throw this.scanner.error(
        `this use of *${name.toUpperCase()} is not supported. Write one file with every node in global coordinates.`,
        "unsupported",
      );
    }
    if (name === "node") this.readNodes(parameters.get("nset"));
    else if (name === "element") this.readElements(this.required(keyword, "type"), parameters.get("elset"));
    else if (name === "nset") this.readSet("node", this.required(keyword, name), parameters);
    else if (name === "elset") this.readSet("element", this.required(keyword, name), parameters);
    else if (name === "surface") this.readSurface(keyword);
    else if (name === "part" || name === "instance") this.open(keyword);
    else if (name === "endpart" || name === "endinstance") {
      if (this.instance) this.place(this.instance.name, this.body, this.instance.place);
      [this.body, this.instance] = [this.model, undefined];
    }
  }

  private required({ name, parameters }: Keyword, key: string): string {
    const value = parameters.get(key);
    if (!value) throw this.scanner.error(`expected ${key.toUpperCase()}= after *${name.toUpperCase()}.`);
    return value;
  }

  private spend(numbers: number): void {
    this.allowance -= numbers;
    if (this.allowance < 0) throw this.scanner.error("the instances and sets ask for far more than the file holds.");
  }

  private open(keyword: Keyword): void {
    const { lines, scanner } = this;
    if (this.body !== this.model) throw scanner.error(`expected *End ${this.instance ? "Instance" : "Part"} first.`);
    const name = this.required(keyword, "name");
    if ((keyword.name === "part" ? this.parts : this.instances).has(name.toUpperCase()))
      throw scanner.error(`expected a new name, but ${JSON.stringify(name)} is already defined.`);
    const body = (this.body = new Body());
    if (keyword.name === "part") return void this.parts.set(name.toUpperCase(), { name, body });
    const partName = this.required(keyword, "part");
    const part = this.parts.get(partName.toUpperCase())?.body;
    if (!part) throw scanner.error(`expected the name of a part, but none is called ${JSON.stringify(partName)}.`);
    // An instance may add nodes and sets of its own, so it starts from a copy.
    this.spend(part.weight);
    body.append(part, "", (point) => point);
    for (const kind of ["node", "element"] as const) body.tags[kind] = new Map(part.tags[kind]);
    const [shift, turn] = ["a translation", "a rotation"].map((what) => (lines.nextLine() ? lines.reals(what) : []));
    const place = placement(shift, turn);
    if (shift.length > 3 || ![0, 7].includes(turn.length) || !place([0, 0, 0]).every(Number.isFinite))
      throw scanner.error("expected a translation, and then two different points and an angle.");
    this.instance = { name, place };
  }

  private place(name: string, body: Body, place: Placement): void {
    this.instances.set(name.toUpperCase(), { name, body, first: this.model.append(body, `${name}.`, place) });
  }

  private define(kind: Kind, index: number): number {
    const tags = this.body.tags[kind];
    const tag = this.lines.integer(`the number of a new ${kind}`);
    if (tags.has(tag)) throw this.scanner.error(`expected a new ${kind}, but ${tag} is already defined.`);
    if (tags.size === MOST_TAGS) throw this.scanner.error(`a part may have at most ${MOST_TAGS} ${kind}s.`);
    tags.set(tag, index);
    return index;
  }

  private readNodes(set?: string): void {
    const { lines, body } = this;
    const members = [];
    while (lines.nextLine()) {
      members.push(this.define("node", body.points.length / 3));
      const values = lines.reals("a coordinate");
      // Three more numbers give a normal, but three decimal commas give six whole numbers too.
      const isNormal = values.length === 6 && Math.abs(Math.hypot(...values.slice(3)) - 1) < 1e-3;
      if (values.length === 0 || (values.length > 3 && !isNormal))
        throw this.scanner.error(`expected 1 to 3 coordinates, but found ${values.length}. Is there a decimal comma?`);
      body.points.push(values[0], values[1] ?? 0, values[2] ?? 0);
    }
    if (set) body.extend("node", set, members);
  }

  private readElements(typeName: string, set?: string): void {
    const { lines, scanner, body } = this;
    const type = elementType(scanner, typeName);
    const members = [];
    while (lines.nextLine()) {
      members.push(this.define("element", body.cells.length));
      const nodes = Array.from({ length: CELL_TYPES[type].nodes }, () => {
        if (lines.isOpen && scanner.nextOnLine() < 0 && !lines.nextLine()) throw scanner.expected("a node");
        const node = body.tags.node.get(lines.integer("a node"));
        if (node === undefined) throw scanner.error(`expected a node, but no node ${lines.text} is defined above.`);
        return node;
      });
      scanner.endLine();
      body.cells.push({ type, nodes: type === "line3" ? [nodes[0], nodes[2], nodes[1]] : nodes });
    }
    if (set) body.extend("element", set, members);
  }

  /** The numbers of an instance, or of what is being defined. */
  private numbering(kind: Kind, instance?: string): { tags: Map<number, number>; first: number } {
    if (instance === undefined) return { tags: this.body.tags[kind], first: 0 };
    const found = this.body === this.model ? this.instances.get(instance.toUpperCase()) : undefined;
    if (!found) throw this.scanner.error(`expected an instance, but none is called ${JSON.stringify(instance)}.`);
    return { tags: found.body.tags[kind], first: found.first[kind] };
  }

  /** What the latest field names: a number or a set, either of which may follow an instance and a dot. */
  private membersNamed(kind: Kind, instance?: string): number[] {
    const { lines } = this;
    let tag = lines.whole;
    if (Number.isNaN(tag)) {
      if (lines.text === "") return [];
      const set = this.body.find(kind, instance ? `${instance}.${lines.text}` : lines.text);
      if (set) return (this.spend(set.length), set);
      const dotted = /^(.+)\.(\d+)$/.exec(lines.text);
      if (dotted) [instance, tag] = [dotted[1], Number(dotted[2])];
    }
    const { tags, first } = this.numbering(kind, instance);
    if (tags.has(tag)) return [first + tags.get(tag)!];
    throw this.scanner.error(`no ${kind} or ${kind} set ${JSON.stringify(lines.text)} is defined above.`);
  }

  /** A range may run over gaps in the numbering. */
  private readRange(kind: Kind, instance?: string): number[] {
    const { tags, first } = this.numbering(kind, instance);
    const [from, to, step = 1, ...extra] = this.lines.reals("a whole number");
    if (![from, to, step].every(Number.isSafeInteger) || to < from || step < 1 || extra.length > 0)
      throw this.scanner.error("expected the first and last number of a range, and its step.");
    const length = Math.floor((to - from) / step) + 1;
    this.spend(Math.min(length, tags.size));
    const candidates = length > tags.size ? [...tags.keys()] : Array.from({ length }, (_, k) => from + k * step);
    return candidates
      .filter((tag) => tags.has(tag) && tag >= from && tag <= to && (tag - from) % step === 0)
      .map((tag) => first + tags.get(tag)!);
  }

  private readSet(kind: Kind, name: string, parameters: Keyword["parameters"]): void {
    const { lines, body } = this;
    const instance = parameters.get("instance");
    const found: number[][] = [];
    if (kind === "node" && parameters.has("elset")) {
      const cells = body.find("element", parameters.get("elset")!);
      if (!cells) throw this.scanner.error("expected ELSET= to name an element set that is defined above.");
      for (const cell of cells) this.spend(found[found.push(body.cells[cell].nodes) - 1].length);
    }
    while (lines.nextLine()) {
      if (parameters.has("generate")) found.push(this.readRange(kind, instance));
      else while (lines.nextField()) found.push(this.membersNamed(kind, instance));
    }
    body.extend(kind, name, found.flat());
  }

  /** Only a surface that lists every face by its label becomes a group. */
  private readSurface(keyword: Keyword): void {
    const { lines, body } = this;
    const { parameters } = keyword;
    if ((parameters.get("type") ?? "element").toLowerCase() !== "element" || parameters.has("combine")) return;
    const name = this.required(keyword, "name");
    const faces = [];
    while (lines.nextLine() && lines.nextField()) {
      const cells = this.membersNamed("element");
      const label = lines.nextField() ? lines.text : "";
      for (const cell of new Set(cells)) {
        const { type, nodes } = body.cells[cell];
        const face = faceOf(type, label);
        if (!face) return;
        this.spend(face.nodes.length);
        faces.push(/^S(POS|NEG)$/i.test(label) ? cell : { type: face.type, nodes: face.nodes.map((a) => nodes[a]) });
      }
      this.scanner.endLine();
    }
    const members = faces.map((face) => (typeof face === "number" ? face : body.cells.push(face) - 1));
    body.extend("surface", name, members);
  }
}

export function readAbaqus(scanner: Scanner): Mesh {
  return new Deck(scanner).read();
}
