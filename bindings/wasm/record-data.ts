import type { Arena } from "./arena.js";
import type { RecordFields } from "./generated/records.js";
import type { KernelRecord, RecordName } from "./record.js";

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
