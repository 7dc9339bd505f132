// *NSET, *ELSET and *SURFACE.
import type { IntegerList } from "../collections.js";
import type { KeywordBlock } from "./blocks.js";
import type { Kind, NamedSet } from "./body.js";
import type { DataLines } from "./data-lines.js";
import { squeezed } from "./keywords.js";
import type { Scope } from "./scope.js";

const SET_PARAMETERS = ["NSET", "ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED", "INPUT"] as const;
const SURFACE_PARAMETERS = ["NAME", "TYPE", "COMBINE", "INTERNAL", "TRIM"] as const;
/** Of sets that each name one that is defined further down. */
const LONGEST_CHAIN = 100;

interface Definition {
  block: KeywordBlock;
  parameters: Partial<Record<(typeof SET_PARAMETERS)[number], string>>;
  kind: Kind;
  set: NamedSet;
  isRead: boolean;
}

/** Sets are read in the deck's order, and a name means the members so far. A set that has none yet is read ahead. */
class SetReader {
  private readonly unread = new Map<NamedSet, Definition[]>();
  private readonly reading: NamedSet[] = [];

  constructor(private readonly scope: Scope) {}

  readAll(): void {
    const { scope, unread } = this;
    const definitions = scope.blocksOf("NSET", "ELSET").map((block): Definition => {
      const parameters = scope.parameters(block, SET_PARAMETERS);
      const kind = block.keyword === "NSET" ? "node" : "element";
      const set = scope.body.open(kind, block.required(parameters, kind === "node" ? "NSET" : "ELSET"), block.place);
      const definition: Definition = { block, parameters, kind, set, isRead: false };
      if (set.members.length === 0)
        unread
          .set(set, unread.get(set) ?? [])
          .get(set)!
          .push(definition);
      return definition;
    });
    for (const definition of definitions) this.read(definition);
    for (const block of scope.blocksOf("SURFACE")) this.readSurface(block);
  }

  private read(definition: Definition): void {
    const { block, parameters, kind, set, isRead } = definition;
    if (isRead) return;
    definition.isRead = true;
    this.unread.delete(set);
    this.reading.push(set);
    const line = block.data();
    if (kind === "node" && parameters.ELSET !== undefined) this.addNodesOf(parameters.ELSET, line, set.members);
    while (line.nextLine()) {
      if (parameters.GENERATE !== undefined) this.addRange(kind, line, set.members, parameters.INSTANCE);
      else while (line.nextField()) this.addNamed(kind, line, set.members, parameters.INSTANCE);
    }
    this.reading.pop();
  }

  private membersOf(kind: Kind, name: string, line: DataLines): Int32Array | undefined {
    const { scope, reading } = this;
    const set = scope.body.find(kind, name);
    if (!set) return undefined;
    if (set !== reading.at(-1) && reading.includes(set))
      throw line.error(`the sets ${[...reading, set].map((each) => each.name).join(" → ")} are made of each other.`);
    if (reading.length > LONGEST_CHAIN) throw line.error(`more than ${LONGEST_CHAIN} sets each name a later one.`);
    for (const definition of this.unread.get(set) ?? []) this.read(definition);
    scope.allowance.spend(set.members.length, line);
    return set.members.view;
  }

  private addNodesOf(name: string, line: DataLines, target: IntegerList): void {
    const elements = this.membersOf("element", name, line);
    if (!elements) throw line.error(`no element set ${JSON.stringify(name)} is defined.`);
    for (const element of elements) {
      const nodes = this.scope.body.nodesOf(element);
      this.scope.allowance.spend(nodes.length, line);
      target.append(nodes);
    }
  }

  /** Adds what the latest field names: a number or a set, either of which may follow an instance and a dot. */
  private addNamed(kind: Kind, line: DataLines, target: IntegerList, instance?: string): void {
    if (line.isEmpty) return;
    const isName = Number.isNaN(line.whole);
    const members = isName && this.membersOf(kind, instance ? `${instance}.${line.text}` : line.text, line);
    if (members) return target.append(members);
    const index = this.scope.indexOf(kind, line, instance);
    if (index === undefined) throw line.error(`no ${kind} or ${kind} set ${JSON.stringify(line.text)} is defined.`);
    if (index >= 0) target.push(index);
    else this.scope.warnings.add("undefinedMember", line.place, `a set lists an undefined ${kind}, which is left out.`);
  }

  /** A range may run over gaps in the numbering. */
  private addRange(kind: Kind, line: DataLines, target: IntegerList, instance?: string): void {
    const { numbers, first } = this.scope.numbering(kind, line, instance);
    const [from, to, step = 1, ...extra] = line.reals("a whole number");
    if (![from, to, step].every(Number.isSafeInteger) || to < from || step < 1 || extra.length > 0)
      throw line.error("expected the first and last number of a range, and its step.");
    const length = Math.floor((to - from) / step) + 1;
    this.scope.allowance.spend(Math.min(length, numbers.weight), line);
    if (length > numbers.weight) {
      for (const [number, index] of numbers.entries())
        if (number >= from && number <= to && (number - from) % step === 0) target.push(first + index);
      return;
    }
    for (let number = from; number <= to; number += step) {
      const index = numbers.find(number);
      if (index >= 0) target.push(first + index);
    }
  }

  private readSurface(block: KeywordBlock): void {
    const { scope } = this;
    const parameters = scope.parameters(block, SURFACE_PARAMETERS);
    const name = block.required(parameters, "NAME");
    const type = squeezed(parameters.TYPE ?? "ELEMENT");
    const kind = (["element", "node"] as const).find((each) => each.toUpperCase().startsWith(type));
    if (!kind || parameters.COMBINE !== undefined) {
      const message = `the surface ${JSON.stringify(name)} lists neither faces nor nodes, so it is no group.`;
      return scope.warnings.add("surfaceSkipped", block.place, message);
    }
    const { members, labels } = scope.body.open(kind === "node" ? "nodeSurface" : "surface", name, block.place);
    for (const line = block.data(); line.nextLine() && line.nextField();) {
      this.addNamed(kind, line, members);
      // A node's second field is a weight for contact.
      const label = line.nextField() ? squeezed(line.text) : "";
      while (kind === "element" && labels.length < members.length) labels.push(label);
      while (line.nextField()) if (!line.isEmpty) throw line.expected("the end of the line");
    }
  }
}

/** Call once the scope's nodes and elements are read. */
export function readSets(scope: Scope): void {
  new SetReader(scope).readAll();
}
