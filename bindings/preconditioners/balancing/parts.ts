import type { InterfaceSpace } from "../../distributed/interface-space.js";
import type { Operator } from "../../krylov/contract.js";
import type { DenseMatrix } from "../../linear/dense-matrix.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";

type Done = void | Promise<void>;

/** All that these methods know of a subdomain. Its vectors and matrices lie on its interface, in the engine of `arena`. */
export interface Part {
  arena: Arena;
  /** A work vector. */
  vector: Doubles;
  /** The diagonal of D. */
  weights: Doubles;
  /** Its columns span the functions that the subdomain gives to the coarse space, before they are weighted. */
  functions: DenseMatrix;
  /** v ← Sv. */
  applySchur(v: Doubles): Done;
  /** images ← S·columns, where `images` starts as zeros. */
  applySchurToAll(columns: DenseMatrix, images: DenseMatrix): Done;
  /** v ← S⁺v, or what stands for it. */
  solve(v: Doubles): Done;
}

/** The subdomains of one rank, and the operators that are sums over those of all ranks. */
export class Parts {
  constructor(
    readonly space: InterfaceSpace,
    readonly list: Part[],
  ) {}

  /** y ← Σ Rᵢᵀ Sᵢ Rᵢ x. */
  readonly schur: Operator = (x, y) => this.sum(x, y, (part) => part.applySchur(part.vector));

  /** z ← Σ Rᵢᵀ Dᵢ Sᵢ⁺ Dᵢ Rᵢ r. */
  readonly neumann: Operator = (r, z) =>
    this.sum(r, z, async (part) => {
      const { arena, weights, vector } = part;
      arena.kernels.multiplyEntries(vector.length, weights, vector, vector);
      await part.solve(vector);
      arena.kernels.multiplyEntries(vector.length, weights, vector, vector);
    });

  /** Gives each part its restriction of x as its `vector`, runs `work` on it, and sums the vectors into y. */
  async sum(x: Doubles | undefined, y: Doubles | undefined, work: (part: Part, index: number) => Done): Promise<void> {
    const { space, list } = this;
    if (x) space.spread(x);
    for (let i = 0; i < list.length; i++) {
      if (x) list[i].vector.set(space.locals[i]);
      await work(list[i], i);
      if (y) space.locals[i].set(list[i].vector);
      if (i % 8 === 0) await space.vectors.ranks.pause();
    }
    if (y) await space.assemble(y);
  }
}
