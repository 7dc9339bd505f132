import type { Arena } from "./arena.js";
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

type FieldData<Field> = Field extends number
  ? number
  : Field extends { name: infer Name extends RecordName }
    ? RecordData<Name>
    : Float64Array | Int32Array;

/** A record outside any engine, as plain data that can cross to a worker. */
export interface RecordData<Name extends RecordName> {
  name: Name;
  fields: { [Field in keyof RecordFields[Name]]: FieldData<NonNullable<RecordFields[Name][Field]>> };
}

/** Copies a record and those that it refers to into an arena, unless they are `loaded` already. */
export function loadRecord<Name extends RecordName>(
  arena: Arena,
  data: RecordData<Name>,
  loaded: Map<object, unknown> = new Map(),
): KernelRecord<Name> {
  const load = (field: unknown): unknown => {
    if (field instanceof Float64Array) return arena.doubles(field);
    if (field instanceof Int32Array) return arena.ints(field);
    return typeof field === "object" ? loadRecord(arena, field as RecordData<RecordName>, loaded) : field;
  };
  if (!loaded.has(data)) {
    const fields = Object.entries(data.fields).map(([key, field]) => [key, load(field)]);
    loaded.set(data, arena.record(data.name, Object.fromEntries(fields)));
  }
  return loaded.get(data) as KernelRecord<Name>;
}
