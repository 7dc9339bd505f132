/** A hash table from three integers to a number that is not negative, with open addressing in one typed array. */
export class PositionTable {
  /** x, y, z and one more than the value, so that an empty slot is zero. */
  private slots: Int32Array;
  private count = 0;

  constructor(expected: number) {
    this.slots = new Int32Array(4 * 2 ** Math.ceil(Math.log2(2 * expected + 2)));
  }

  /** The value at a position, which becomes `fresh` if there is none yet. */
  claim(x: number, y: number, z: number, fresh: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    // Positions end in long runs of zeros, so the high bits are folded down between the products.
    let hash = Math.imul(x ^ (x >>> 15), 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ y, 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 15) ^ z, 0xc2b2ae35);
    hash = Math.imul(hash ^ (hash >>> 16), 0x9e3779b1);
    let at = ((hash ^ (hash >>> 15)) << 2) & mask;
    for (; slots[at + 3] !== 0; at = (at + 4) & mask)
      if (slots[at] === x && slots[at + 1] === y && slots[at + 2] === z) return slots[at + 3] - 1;
    slots[at] = x;
    slots[at + 1] = y;
    slots[at + 2] = z;
    slots[at + 3] = fresh + 1;
    if (++this.count > slots.length / 6) this.grow();
    return fresh;
  }

  private grow(): void {
    const full = this.slots;
    this.slots = new Int32Array(2 * full.length);
    this.count = 0;
    for (let at = 0; at < full.length; at += 4)
      if (full[at + 3] !== 0) this.claim(full[at], full[at + 1], full[at + 2], full[at + 3] - 1);
  }
}
