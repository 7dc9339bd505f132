/** A raw pointer with array syntax: no header, no length and no bounds check. */
@unmanaged
@final
export class Pointer<T> {
  [key: number]: T;

  @inline
  @operator("[]")
  get(index: i32): T {
    return load<T>(changetype<usize>(this) + ((<usize>index) << alignof<T>()));
  }

  @inline
  @operator("[]=")
  set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + ((<usize>index) << alignof<T>()), value);
  }

  /** The address of an entry, for vector loads and stores. */
  @inline
  at(index: i32): usize {
    return changetype<usize>(this) + ((<usize>index) << alignof<T>());
  }

  /** The array that starts at an entry of this one. */
  @inline
  from(index: i32): Pointer<T> {
    return changetype<Pointer<T>>(this.at(index));
  }

  @inline
  clear(length: i32): void {
    memory.fill(changetype<usize>(this), 0, (<usize>length) << alignof<T>());
  }

  fill(value: T, length: i32): void {
    for (let i = 0; i < length; i++) this[i] = value;
  }

  @inline
  copyFrom(source: Pointer<T>, length: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), (<usize>length) << alignof<T>());
  }
}

export type Ints = Pointer<i32>;
export type Doubles = Pointer<f64>;
export type Singles = Pointer<f32>;

/** Turns counts in `starts[1..length]` into offsets, and returns the total. */
export function accumulate(starts: Ints, length: i32): i32 {
  for (let i = 0; i < length; i++) starts[i + 1] += starts[i];
  return starts[length];
}

/** Undoes the use of `starts[i]` as a write cursor, which leaves each offset one list too far. */
export function rewind(starts: Ints, length: i32): void {
  starts.from(1).copyFrom(starts, length);
  starts[0] = 0;
}

/** inverse[order[i]] = i. */
export function invertPermutation(length: i32, order: Ints, inverse: Ints): void {
  for (let i = 0; i < length; i++) inverse[order[i]] = i;
}
