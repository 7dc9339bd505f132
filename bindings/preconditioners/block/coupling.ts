// The blocks of a saddle point that join its fields. The dual field is small, and lies on the root.
import { blockDataOf, BlockMatrix } from "../../linear/block-matrix.js";
import { type CompressedRows, columnCountOf, rowsOf } from "../../linear/matrix-algebra.js";
import type { VectorSpace } from "../../krylov/space.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";

/** The rows for one range of the primal vectors, on the dual unknowns that those reach. */
interface Strip {
  start: number;
  matrix: BlockMatrix;
  buffer: Doubles;
}

/** A matrix with a row for each primal unknown. Its terms are summed range by range, so no bit depends on the ranks. */
export class Coupling {
  private constructor(
    private readonly space: VectorSpace,
    private readonly strips: Strip[],
    /** By rank and range, the dual unknowns that are reached, and a vector for them. */
    private readonly reached: OnRoot<{ duals: Ints; buffer: Doubles }[][]>,
  ) {}

  /** `rows` has the primal unknowns of each range of each rank. A `transposed` coupling serves `addToDual` alone. */
  static async build(
    arena: Arena,
    space: VectorSpace,
    whole: OnRoot<CompressedRows>,
    rows: OnRoot<Int32Array[][]>,
    transposed: boolean,
  ): Promise<Coupling> {
    const { ranks, ranges } = space;
    const parts = await ranks.scatter((rank) => rows![rank].map((own) => rowsOf(whole!, own)));
    const lists: Int32Array[] = [];
    const strips = parts.map((part, k) =>
      arena.scoped((scratch): Strip => {
        const own = BlockMatrix.load(transposed ? scratch : arena, blockDataOf(part));
        const [duals] = scratch.collect((kernels) =>
          kernels.localizeIndices(own.columns.length, own.columns, columnCountOf(part), 0, 0),
        );
        lists.push(duals.copy());
        const matrix = transposed ? own.transpose(arena, duals.length) : own;
        return { start: ranges[k][0], matrix, buffer: arena.doubles(duals.length) };
      }),
    );
    const reached = (await ranks.gather(lists))?.map((own, rank) =>
      own.map((duals, k) => ({
        duals: arena.ints(duals),
        buffer: rank === 0 ? strips[k].buffer : arena.doubles(duals.length),
      })),
    );
    return new Coupling(space, strips, reached);
  }

  /** primal ← primal + αM·dual. */
  async addToPrimal(alpha: number, dual: Doubles, primal: Doubles): Promise<void> {
    const { kernels } = dual.engine;
    const received = await this.space.ranks.scatter((rank) =>
      this.reached![rank].map(({ duals, buffer }) => {
        kernels.gather(duals.length, duals, dual, buffer);
        return rank === 0 ? [] : buffer.copy();
      }),
    );
    this.strips.forEach(({ start, matrix, buffer }, k) =>
      matrix.addProduct(alpha, buffer.set(received[k]), primal.part(start)),
    );
  }

  /** dual ← dual + Mᵀ·primal. */
  async addToDual(primal: Doubles, dual: Doubles): Promise<void> {
    const { ranks } = this.space;
    const terms = this.strips.map(({ start, matrix, buffer }) => {
      matrix.multiply(primal.part(start), buffer);
      return ranks.isRoot ? [] : buffer.copy();
    });
    (await ranks.gather(terms))?.forEach((own, rank) =>
      this.reached![rank].forEach(({ duals, buffer }, k) =>
        dual.engine.kernels.scatterAdd(duals.length, duals, buffer.set(own[k]), dual),
      ),
    );
  }
}
