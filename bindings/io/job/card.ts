// A keyword block together with what its names and numbers refer to.
import { SolverError } from "../../errors.js";
import type { KeywordBlock } from "../abaqus/blocks.js";
import type { Kind, NamedSet } from "../abaqus/body.js";
import type { DataLines } from "../abaqus/data-lines.js";
import type { Deck } from "../abaqus/deck.js";
import { squeezed } from "../abaqus/keywords.js";
import { type Instance, Scope } from "../abaqus/scope.js";
import { parseDecimal } from "../numbers.js";
import { PARAMETERS, type Refusals } from "./vocabulary.js";

/** An element, by our index, and the number of one of its faces. */
export type Face = [element: number, face: number];

/** Indices come back as those of the whole model, also where the block stands in a part. */
export class Card {
  readonly keyword: string;
  readonly values: Partial<Record<string, string>>;

  constructor(
    readonly block: KeywordBlock,
    private readonly scope: Scope,
    private readonly refusals: Refusals,
    readonly instance?: Instance,
  ) {
    this.keyword = block.keyword;
    this.values = block.parameters(PARAMETERS.get(block.keyword)!).values;
  }

  has(parameter: string): boolean {
    return this.values[parameter] !== undefined;
  }

  required(parameter: string): string {
    return this.block.required(this.values, parameter);
  }

  number(parameter: string, fallback: number): number {
    const text = this.values[parameter];
    const value = text === undefined ? fallback : parseDecimal(text);
    if (!Number.isFinite(value)) throw this.block.error(`expected a number after ${parameter}=.`);
    return value;
  }

  /** The first choice is the default. A value may be longer or shorter than its choice; any other is refused. */
  choice<const Choice extends string>(parameter: string, choices: Choice[]): Choice | undefined {
    const given = squeezed(this.values[parameter] || choices[0]);
    const found = choices.find((choice) => given.startsWith(squeezed(choice)) || squeezed(choice).startsWith(given));
    if (!found) this.refuse(`*${this.keyword} with ${parameter}=${given.slice(0, 40)}`);
    return found;
  }

  refuse(what: string, line?: DataLines): void {
    this.refusals.refuse(line ?? this.block, what);
  }

  warn(code: string, message: string, line?: DataLines): void {
    this.scope.warnings.add(code, (line ?? this.block).place, message);
  }

  /** Counts numbers that the deck asks for without listing them. */
  spend(numbers: number): void {
    this.scope.allowance.spend(numbers, this.block);
  }

  /** Gives the library's objection to what `check` tries the place of this block. */
  checked<Result>(check: () => Result): Result {
    try {
      return check();
    } catch (error) {
      throw error instanceof SolverError && error.code === "invalidInput" ? this.block.error(error.message) : error;
    }
  }

  /** Calls `read` on each data line that has a field, once that first field is the latest. */
  eachLine(read: (line: DataLines) => void): void {
    for (const line = this.block.data(); line.nextLine();) if (line.nextField()) read(line);
  }

  /** The numbers of each data line. */
  rows(what: string): number[][] {
    const rows: number[][] = [];
    for (const line = this.block.data(); line.nextLine();) rows.push(line.reals(what));
    return rows.filter(({ length }) => length > 0);
  }

  /** The key of a name that this block defines, and those under which to seek one that it uses. */
  keysOf(name: string): string[] {
    return [...(this.instance ? [`${this.instance.name}.${name}`] : []), name].map(squeezed);
  }

  lookUp<Value>(what: string, name: string, defined: Map<string, Value>): Value {
    const key = this.keysOf(name).find((own) => defined.has(own));
    if (key === undefined) throw this.block.error(`no ${what} ${JSON.stringify(name)} is defined.`);
    return defined.get(key)!;
  }

  /** What the latest field names: a number or a set. */
  members(kind: Kind, line: DataLines): Int32Array {
    const set = Number.isNaN(line.whole) ? this.find(kind, line.text) : undefined;
    if (set) return set;
    const index = this.scope.indexOf(kind, line);
    if (index === undefined || index < 0)
      throw line.isEmpty
        ? line.expected(`a ${kind} or a set`)
        : line.error(`no ${kind} or ${kind} set ${JSON.stringify(line.text)} is defined.`);
    return Int32Array.of(index + (this.instance?.first[kind] ?? 0));
  }

  /** The set that a parameter names. */
  set(kind: Kind, parameter: string): Int32Array {
    const name = this.required(parameter);
    const set = this.find(kind, name);
    if (!set) throw this.block.error(`no ${kind} set ${JSON.stringify(name)} is defined.`);
    return set;
  }

  /** The node that a parameter names, by its number or as a set of one. */
  node(parameter: string): number {
    const text = this.required(parameter);
    const [, instance, number] = /^(?:(.+)\.)?(\d+)$/.exec(text) ?? [];
    if (number === undefined) {
      const [node, ...others] = new Set(this.set("node", parameter));
      if (node === undefined || others.length > 0)
        throw this.block.error(`expected one node in the set ${JSON.stringify(text)}.`);
      return node;
    }
    const { numbers, first } = this.scope.numbering("node", this.block.data(), instance);
    const index = numbers.find(Number(number));
    if (index < 0) throw this.block.error(`no node ${text} is defined.`);
    return index + first + (this.instance?.first.node ?? 0);
  }

  /** The members of a set, or the nodes of a surface of nodes, or the elements of a surface of faces. */
  find(kind: NamedSet["kind"], name: string): Int32Array | undefined {
    const members = this.scope.body.find(kind, name)?.members.view;
    if (!members) return undefined;
    this.spend(members.length);
    const first = this.instance?.first[kind === "node" || kind === "nodeSurface" ? "node" : "element"];
    return first ? members.map((member) => member + first) : members;
  }

  /** A label that is no face's gives the number 0. */
  faces(name: string): Face[] | undefined {
    const elements = this.find("surface", name);
    const labels = this.scope.body.find("surface", name)?.labels;
    return elements && Array.from(elements, (element, k) => [element, Number(/^[SE](\d)$/.exec(labels![k])?.[1] ?? 0)]);
  }
}

/** The blocks that we apply: those of each instance, and then the model's in their order. */
export function cardsOf({ model }: Deck, refusals: Refusals): Card[] {
  const inner = [...model.instances.values()].map((instance): [Scope, Instance] => [
    new Scope(instance.body, instance.blocks, model.allowance, model.warnings),
    instance,
  ]);
  return [...inner, [model] as [Scope, Instance?]].flatMap(([scope, instance]) =>
    scope.blocks
      .filter(({ keyword }) => PARAMETERS.has(keyword))
      .map((block) => {
        if (instance) model.allowance.spend(block.dataBytes + 64, block);
        return new Card(block, scope, refusals, instance);
      }),
  );
}

/** The next field as a number; 0 or `fallback` where the line has ended or the field is empty. */
export function nextReal(line: DataLines, what: string, fallback = 0): number {
  return line.nextField() && !line.isEmpty ? line.real(what) : fallback;
}

export function padded(values: number[], length: number): number[] {
  return Array.from({ length }, (_, k) => values[k] ?? 0);
}

/** Adds an item to the list that a key has. */
export function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
