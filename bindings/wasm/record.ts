import type { Ints } from "./block.js";
import type { Engine } from "./engine.js";
import { FIELD_ORDER, type RecordFields } from "./generated/records.js";

export type RecordName = keyof RecordFields;

type NumberField<Fields> = { [Field in keyof Fields]: Fields[Field] extends number ? Field : never }[keyof Fields];
type FieldValue = { valueOf(): number } | null | undefined;

/** An instance of the class `Name` of assembly/, in an engine's memory. Each field is a 32-bit number or pointer. */
export class KernelRecord<Name extends RecordName> {
  constructor(
    readonly name: Name,
    private readonly words: Ints,
  ) {}

  get engine(): Engine {
    return this.words.engine;
  }

  get(field: NumberField<RecordFields[Name]> & string): number {
    return this.words.view[FIELD_ORDER[this.name].indexOf(field)];
  }

  set<Field extends keyof RecordFields[Name] & string>(field: Field, value: RecordFields[Name][Field]): void {
    this.words.view[FIELD_ORDER[this.name].indexOf(field)] = wordOf(value as FieldValue);
  }

  /** WebAssembly converts its arguments to numbers, which turns a record into its pointer. */
  valueOf(): number {
    return this.words.address;
  }
}

function wordOf(value: FieldValue): number {
  return value?.valueOf() ?? 0;
}

/** The fields in the order of the class's declaration. */
export function wordsOf<Name extends RecordName>(name: Name, fields: RecordFields[Name]): number[] {
  return FIELD_ORDER[name].map((field) => wordOf((fields as Record<string, FieldValue>)[field]));
}
