import { Doubles, Ints } from "./arrays";
import { scratchDoubles, scratchRecord } from "./scratch";

/** Scratch that is replaced by a larger one when it runs out. Lengths count doubles. */
@unmanaged
export class Growing {
  entries: Doubles;
  capacity: i32;

  static withRoom(capacity: f64): Growing {
    const growing = scratchRecord<Growing>();
    growing.capacity = <i32>min(capacity, <f64>i32.MAX_VALUE);
    growing.entries = scratchDoubles(growing.capacity);
    return growing;
  }

  /** Makes room for `needed` entries, of which the first `kept` stay as they are. */
  reserve(needed: f64, kept: i32): Doubles {
    if (needed > <f64>this.capacity) {
      const old = this.entries;
      this.capacity = <i32>min(1.5 * needed, <f64>i32.MAX_VALUE);
      this.entries = scratchDoubles(this.capacity);
      this.entries.copyFrom(old, kept);
    }
    return this.entries;
  }

  @inline
  get words(): Ints {
    return changetype<Ints>(this.entries);
  }

  /** `reserve` for entries of 32 bits. */
  @inline
  reserveWords(needed: f64, kept: i32): Ints {
    return changetype<Ints>(this.reserve(needed / 2 + 1, (kept + 1) >> 1));
  }
}
