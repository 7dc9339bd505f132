import { VectorSpace } from "../krylov/space.js";
import { joinLists, listAt, sequence } from "../linear/lists.js";
import type { Ranks } from "../parallel/ranks.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import { classesOfRank, type Topology } from "./layout.js";

interface Neighbour {
  rank: number;
  /** Which of this rank's contributions go there, and where those that come back belong. */
  sent: Ints;
  slots: Ints;
  buffer: Doubles;
}

/**
 * Vectors on the interface. A rank holds the entries of every class that its subdomains touch.
 * All sums run in subdomain order, so no result depends on the number of ranks.
 */
export class InterfaceSpace {
  readonly vectors: VectorSpace;
  readonly size: number;
  /** For each of this rank's subdomains, its own interface vector: `spread` fills these and `assemble` sums them. */
  readonly locals: Doubles[];
  /** All of those, one after the other. */
  readonly contributions: Doubles;
  /** For each of this rank's subdomains, the entries of the classes of which it is the lowest member. */
  readonly ownedRanges: { starts: Int32Array; ends: Int32Array };
  private readonly slots: Ints;
  private readonly neighbours: Neighbour[] = [];

  constructor(
    readonly arena: Arena,
    private readonly ranks: Ranks,
    topology: Topology,
  ) {
    const { classes, classSizes, sharers, firstSubdomains } = topology;
    const classesOn = (rank: number): Int32Array =>
      classes.items.subarray(classes.starts[firstSubdomains[rank]], classes.starts[firstSubdomains[rank + 1]]);
    const [first, end] = firstSubdomains.subarray(ranks.index);
    const offsets = new Int32Array(classSizes.length).fill(-1);
    const [starts, ends] = [new Int32Array(end - first), new Int32Array(end - first)];
    this.size = 0;
    for (const c of classesOfRank(topology, ranks.index)) {
      const owner = sharers.items[sharers.starts[c]] - first;
      offsets[c] = this.size;
      this.size += classSizes[c];
      if (owner < 0) continue;
      if (ends[owner] === 0) starts[owner] = offsets[c];
      ends[owner] = this.size;
    }
    this.ownedRanges = { starts, ends };
    this.vectors = new VectorSpace(arena, ranks, this.size, starts, ends);

    const slotsOf = (list: Int32Array): Ints =>
      arena.ints(joinLists(Array.from(list, (c) => sequence(classSizes[c], offsets[c]))).items);
    this.slots = slotsOf(classesOn(ranks.index));
    this.contributions = arena.doubles(this.slots.length);
    let used = 0;
    this.locals = Array.from({ length: end - first }, (_, i) => {
      const length = listAt(classes, first + i).reduce((sum, c) => sum + classSizes[c], 0);
      return this.contributions.part((used += length) - length, length);
    });

    for (let rank = 0; rank < ranks.count; rank++) {
      const incoming = classesOn(rank).filter((c) => offsets[c] >= 0);
      if (rank === ranks.index || incoming.length === 0) continue;
      const common = new Set(incoming);
      const runs: Int32Array[] = [];
      classesOn(ranks.index).reduce((start, c) => {
        if (common.has(c)) runs.push(sequence(classSizes[c], start));
        return start + classSizes[c];
      }, 0);
      const [sent, slots] = [arena.ints(joinLists(runs).items), slotsOf(incoming)];
      this.neighbours.push({ rank, sent, slots, buffer: arena.doubles(Math.max(sent.length, slots.length)) });
    }
  }

  /** Where a vector has the k-th interface unknown of this rank's i-th subdomain. */
  placeOf(i: number, k: number): number {
    return this.slots.view[(this.locals[i].address - this.contributions.address) / 8 + k];
  }

  /** localsᵢ ← Rᵢx. */
  spread(x: Doubles): void {
    this.arena.kernels.gather(this.slots.length, this.slots, x, this.contributions);
  }

  /** y ← Σ Rᵢᵀ localsᵢ, over the subdomains of all ranks. */
  async assemble(y: Doubles): Promise<void> {
    const { neighbours, contributions, ranks } = this;
    const { kernels } = this.arena;
    const replies = await ranks.exchange(
      neighbours.map(({ rank }) => rank),
      (position) => {
        const { sent, buffer } = neighbours[position];
        kernels.gather(sent.length, sent, contributions, buffer);
        return buffer.view.slice(0, sent.length);
      },
    );
    const addReplies = (earlier: boolean): void =>
      neighbours.forEach(({ rank, slots, buffer }, position) => {
        if (rank < ranks.index === earlier) kernels.scatterAdd(slots.length, slots, buffer.set(replies[position]), y);
      });
    y.fill(0);
    addReplies(true);
    kernels.scatterAdd(this.slots.length, this.slots, contributions, y);
    addReplies(false);
  }
}
