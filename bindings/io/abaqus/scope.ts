import type { Numbering } from "../collections.js";
import type { Scanner } from "../scanner.js";
import type { KeywordBlock } from "./blocks.js";
import type { Body, Kind, Placement } from "./body.js";
import type { DataLines } from "./data-lines.js";
import type { DeckWarnings } from "./warnings.js";

/** Instances, ranges and sets of sets take little room in the file, so they may ask for only so many more numbers. */
const UNBACKED = { numbers: 2 ** 24, perByte: 8 };

export interface Instance {
  name: string;
  body: Body;
  /** Where its indices begin in the model. */
  first: Record<Kind, number>;
  /** Those of its part, and then its own. */
  blocks: KeywordBlock[];
  move?: Placement;
}

export class Allowance {
  private left: number;

  constructor(deckBytes: number) {
    this.left = UNBACKED.numbers + UNBACKED.perByte * deckBytes;
  }

  spend(numbers: number, line: Pick<Scanner, "error">): void {
    this.left -= numbers;
    if (this.left < 0) throw line.error("the instances and sets ask for far more than the file holds.");
  }
}

/** A part, an instance or the model, with the blocks that stand in it. It says what their numbers refer to. */
export class Scope {
  constructor(
    readonly body: Body,
    readonly blocks: KeywordBlock[],
    readonly allowance: Allowance,
    readonly warnings: DeckWarnings,
    /** By name in capitals. Only the model has any. */
    readonly instances = new Map<string, Instance>(),
  ) {}

  blocksOf(...keywords: string[]): KeywordBlock[] {
    return this.blocks.filter(({ keyword }) => keywords.includes(keyword));
  }

  /** A block's `known` parameters. Any other is named in a warning. */
  parameters<Name extends string>(block: KeywordBlock, known: readonly Name[]): Partial<Record<Name, string>> {
    const { values, others } = block.parameters(known);
    for (const name of others)
      this.warnings.add("notApplied", block.place, `the parameter ${name} of *${block.keyword} is not applied.`);
    return values;
  }

  /** The numbers of an instance, or of this scope. */
  numbering(kind: Kind, line: DataLines, instance?: string): { numbers: Numbering; first: number } {
    if (instance === undefined) return { numbers: this.body.numbers[kind], first: 0 };
    const found = this.instances.get(instance.toUpperCase());
    if (!found) throw line.error(`expected an instance, but none is called ${JSON.stringify(instance)}.`);
    return { numbers: found.body.numbers[kind], first: found.first[kind] };
  }

  /**
   * Our index of the number in the latest field, which may follow an instance and a dot. It is -1 if nothing has that
   * number, and undefined if the field is no number.
   */
  indexOf(kind: Kind, line: DataLines, instance?: string): number | undefined {
    let number = line.whole;
    if (Number.isNaN(number)) {
      const dotted = this.instances.size > 0 ? /^(.+)\.(\d+)$/.exec(line.text) : null;
      if (!dotted) return undefined;
      [instance, number] = [dotted[1], Number(dotted[2])];
    }
    const { numbers, first } = this.numbering(kind, line, instance);
    const index = numbers.find(number);
    return index < 0 ? -1 : first + index;
  }
}
