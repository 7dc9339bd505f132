// What the generated signatures of the kernels ask of their arguments. A `Block` and a `KernelRecord` fit them.

interface ArrayPointer<Entries> {
  readonly view: Entries;
  readonly address: number;
}

export type IntsPointer = ArrayPointer<Int32Array>;
export type DoublesPointer = ArrayPointer<Float64Array>;
export type SinglesPointer = ArrayPointer<Float32Array>;

export interface RecordPointer<Name extends string> {
  readonly name: Name;
  valueOf(): number;
}

/** What a kernel returns for a record that it has made. */
export type RecordAddress<Name extends string> = number & { readonly record: Name };
