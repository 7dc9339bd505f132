import { pick, place } from "../linear/lists.js";
import type { OnRoot, Ranks } from "../parallel/ranks.js";
import type { Doubles } from "../wasm/block.js";
import type { Transfer } from "./system.js";

/** Moves vectors between the root, which has them whole, and the ranks, which have a local part each. */
export class WholeVectors implements Transfer {
  /** By rank, the latest message that came here. It carries the next one back, since fresh memory is slow to touch. */
  private readonly carriers: (Float64Array | undefined)[] = [];

  constructor(
    private readonly ranks: Ranks,
    private readonly whole: OnRoot<{ size: number; rankUnknowns: Int32Array[] }>,
  ) {}

  async distribute(vector: OnRoot<Float64Array>, local: Doubles): Promise<void> {
    const received = await this.ranks.scatter(
      (rank) => pick(vector!, this.whole!.rankUnknowns[rank], rank === 0 ? local.view : this.takeCarrier(rank)),
      ({ buffer }) => [buffer as ArrayBuffer],
    );
    if (!this.ranks.isRoot) local.set((this.carriers[0] = received));
  }

  async collect(local: Doubles): Promise<OnRoot<Float64Array>> {
    const own = this.ranks.isRoot ? undefined : (this.takeCarrier(0) ?? new Float64Array(local.length));
    own?.set(local.view);
    const parts = await this.ranks.gather(own, own && [own.buffer as ArrayBuffer]);
    if (!parts) return undefined;
    const vector = new Float64Array(this.whole!.size);
    parts.forEach((part, rank) =>
      place((this.carriers[rank] = part) ?? local.view, this.whole!.rankUnknowns[rank], vector),
    );
    return vector;
  }

  private takeCarrier(rank: number): Float64Array | undefined {
    const carrier = this.carriers[rank];
    this.carriers[rank] = undefined;
    return carrier;
  }
}
