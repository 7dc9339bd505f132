import { Ints } from "../memory/arrays";
import { scratchInts, scratchRecord, unsetInts } from "../memory/scratch";

/** A binary heap of vertices with the largest key on top, whose keys can change. */
@unmanaged
export class Queue {
  count: i32;
  keys: Ints;
  items: Ints;
  /** Where each vertex is in the heap, or −1. */
  slots: Ints;

  static inScratch(size: i32): Queue {
    const queue = scratchRecord<Queue>();
    queue.count = 0;
    queue.keys = scratchInts(size);
    queue.items = scratchInts(size);
    queue.slots = unsetInts(size);
    return queue;
  }

  has(item: i32): bool {
    return this.slots[item] >= 0;
  }

  keyOf(item: i32): i32 {
    return this.keys[this.slots[item]];
  }

  /** Inserts the vertex, or changes its key. */
  put(item: i32, key: i32): void {
    const slot = this.slots[item];
    this.settle(slot < 0 ? this.count++ : slot, item, key);
  }

  pop(): i32 {
    const top = this.items[0];
    const last = --this.count;
    if (last > 0) this.settle(0, this.items[last], this.keys[last]);
    this.slots[top] = -1;
    return top;
  }

  clear(): void {
    for (let slot = 0; slot < this.count; slot++) this.slots[this.items[slot]] = -1;
    this.count = 0;
  }

  /** Moves the hole at `slot` to where `key` belongs. Among equal keys the newest rises, which keeps moves local. */
  private settle(slot: i32, item: i32, key: i32): void {
    const keys = this.keys;
    const items = this.items;
    const slots = this.slots;
    const count = this.count;
    for (let parent = (slot - 1) >> 1; slot > 0 && keys[parent] <= key; parent = (slot - 1) >> 1) {
      keys[slot] = keys[parent];
      items[slot] = items[parent];
      slots[items[slot]] = slot;
      slot = parent;
    }
    for (let child = 2 * slot + 1; child < count; child = 2 * slot + 1) {
      if (child + 1 < count) child += <i32>(keys[child + 1] > keys[child]);
      if (keys[child] <= key) break;
      keys[slot] = keys[child];
      items[slot] = items[child];
      slots[items[slot]] = slot;
      slot = child;
    }
    keys[slot] = key;
    items[slot] = item;
    slots[item] = slot;
  }
}
