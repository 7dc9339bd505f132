import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import type { Kernels } from "../wasm/generated/kernels.js";
import type { KernelRecord } from "../wasm/record.js";
import type { Csr } from "./sparse-matrix.js";

/** A block matrix outside any engine, as plain data that can cross to a worker. */
export interface BlockData {
  block: number;
  starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

export function blockDataOf({ rowStarts, columns, values }: Csr): BlockData {
  return { block: 1, starts: rowStarts, columns, values };
}

export interface Extraction {
  /** The old block row of each new one, or −1 for an empty one. */
  rows: Int32Array;
  /** The new place of each old block column, or −1. By default the columns follow the rows. */
  columnMap?: Int32Array | Ints;
  columnCount?: number;
  /** Merges this many block rows and columns into one. */
  group?: number;
  /** Keeps the lower block triangle only. */
  lower?: boolean;
}

/** Compressed rows of square, column-major blocks in an engine. With `block` 1 it is plain CSR. */
export class BlockMatrix {
  /** What kernels take. */
  readonly record: KernelRecord<"BlockMatrix">;
  private readonly kernels: Kernels;

  constructor(
    arena: Arena,
    readonly block: number,
    readonly starts: Ints,
    readonly columns: Ints,
    readonly values: Doubles,
  ) {
    this.kernels = arena.kernels;
    this.record = arena.record("BlockMatrix", { rows: this.rows, block, starts, columns, values });
  }

  /** Copies a matrix into the arena, from JavaScript or from any engine. */
  static load(arena: Arena, { block, starts, columns, values }: BlockData | BlockMatrix): BlockMatrix {
    return new BlockMatrix(arena, block, arena.ints(starts), arena.ints(columns), arena.doubles(values));
  }

  /** The result of a kernel that outputs starts, columns and values. */
  static collect(arena: Arena, block: number, run: (kernels: Kernels) => void): BlockMatrix {
    return new BlockMatrix(arena, block, ...arena.collect<[Ints, Ints, Doubles]>(run));
  }

  /** The number of block rows. */
  get rows(): number {
    return this.starts.length - 1;
  }

  /** The number of scalar rows. */
  get size(): number {
    return this.rows * this.block;
  }

  toData(): BlockData {
    return { block: this.block, starts: this.starts.copy(), columns: this.columns.copy(), values: this.values.copy() };
  }

  /** y ← Ax or Aᵀx. If `symmetric`, this is the lower block triangle of A. */
  multiply(x: Doubles, y: Doubles, symmetric = false, transpose = false): void {
    const { kernels, record } = this;
    y.fill(0);
    if (symmetric) kernels.addSymmetricProduct(record, 0, 1, x, y);
    else if (transpose) kernels.addTransposedProduct(record, x, y);
    else this.addProduct(1, x, y);
  }

  /** y ← y + αAx. */
  addProduct(alpha: number, x: Doubles, y: Doubles): void {
    this.kernels.addSparseProduct(this.record, 0, this.rows, 2 ** 31 - 1, alpha, x, y);
  }

  /** The size of each equation: its diagonal entry, unless that is zero or far too small for a definite matrix. */
  equationScales(arena: Arena, symmetric: boolean): Doubles {
    const scales = arena.doubles(this.size);
    this.kernels.equationScales(this.record, symmetric, scales);
    return scales;
  }

  diagonal(arena: Arena): Doubles {
    const diagonal = arena.doubles(this.size);
    this.kernels.extractDiagonal(this.record, diagonal);
    return diagonal;
  }

  transpose(arena: Arena, columnCount: number = this.rows): BlockMatrix {
    return BlockMatrix.collect(arena, this.block, (kernels) => kernels.transpose(this.record, columnCount));
  }

  /** With blocks of one entry; this very matrix if it has them. */
  scalar(arena: Arena): BlockMatrix {
    return this.block === 1 ? this : BlockMatrix.collect(arena, 1, (kernels) => kernels.splitBlocks(this.record));
  }

  /** A scalar copy. */
  withoutZeros(arena: Arena): BlockMatrix {
    return arena.scoped((scratch) => {
      const { record } = this.scalar(scratch);
      return BlockMatrix.collect(arena, 1, (kernels) => kernels.dropZeros(record));
    });
  }

  /** The pattern of A + Aᵀ, with no values. */
  symmetrized(arena: Arena, transposed?: BlockMatrix): BlockMatrix {
    return arena.scoped((scratch) => {
      const { record } = transposed ?? this.transpose(scratch);
      return BlockMatrix.collect(arena, this.block, (kernels) => kernels.unitePatterns(this.record, record));
    });
  }

  /** The whole symmetric matrix of which this is the lower block triangle. */
  expandSymmetric(arena: Arena): BlockMatrix {
    return BlockMatrix.collect(arena, this.block, (kernels) => kernels.expandSymmetric(this.record));
  }

  extract(
    arena: Arena,
    { rows, columnMap, columnCount = rows.length, group = 1, lower = false }: Extraction,
  ): BlockMatrix {
    return arena.scoped((scratch) => {
      const map = scratch.ints(columnMap ?? this.rows);
      if (!columnMap) {
        const places = map.fill(-1).view;
        for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) places[rows[i]] = i;
      }
      const list = scratch.ints(rows);
      return BlockMatrix.collect(arena, this.block * group, (kernels) =>
        kernels.extract(this.record, rows.length, list, columnCount, map, group, lower),
      );
    });
  }
}

/** Y ← Y + AX for an even number of vectors, stored row after row. As a method, it would add its kernel to substruct/sync. */
export function addManyProducts(matrix: BlockMatrix, x: Doubles, y: Doubles, width: number, symmetric = false): void {
  x.engine.kernels.addManyProducts(matrix.record, 0, 2 ** 31 - 1, symmetric, width, x, y);
}
