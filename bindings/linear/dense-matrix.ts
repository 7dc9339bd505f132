import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";

/** A column-major matrix in an engine, or a block or transpose of one that shares its entries. */
export class DenseMatrix {
  private constructor(
    readonly values: Doubles,
    readonly rows: number,
    readonly columns: number,
    private readonly stride: number,
    private readonly flipped = false,
  ) {}

  static zeros(arena: Arena, rows: number, columns: number): DenseMatrix {
    return DenseMatrix.over(arena.doubles(rows * columns), rows, columns);
  }

  static identity(arena: Arena, size: number): DenseMatrix {
    const matrix = DenseMatrix.zeros(arena, size, size);
    for (let i = 0; i < size; i++) matrix.set(i, i, 1);
    return matrix;
  }

  static over(values: Doubles, rows: number, columns: number): DenseMatrix {
    return new DenseMatrix(values, rows, columns, rows);
  }

  get transposed(): DenseMatrix {
    return new DenseMatrix(this.values, this.columns, this.rows, this.stride, !this.flipped);
  }

  get(row: number, column: number): number {
    return this.values.view[this.offset(row, column)];
  }

  set(row: number, column: number, value: number): void {
    this.values.view[this.offset(row, column)] = value;
  }

  block(row: number, column: number, rows: number, columns: number): DenseMatrix {
    const start = Math.min(this.offset(row, column), this.values.length);
    return new DenseMatrix(this.values.part(start), rows, columns, this.stride, this.flipped);
  }

  /** A column of a matrix that is not a transpose. */
  column(index: number): Doubles {
    return this.values.part(index * this.stride, this.rows);
  }

  /** Copies from a matrix of the same shape and engine. */
  assign(source: DenseMatrix): this {
    const [rows, columns] = source.storedShape;
    const transpose = source.flipped !== this.flipped;
    this.values.engine.kernels.copyMatrix(
      rows,
      columns,
      source.values,
      source.stride,
      transpose,
      this.values,
      this.stride,
    );
    return this;
  }

  copy(arena: Arena): DenseMatrix {
    return DenseMatrix.zeros(arena, this.rows, this.columns).assign(this);
  }

  /** this ← this + αAB. */
  addProduct(alpha: number, a: DenseMatrix, b: DenseMatrix): this {
    if (this.flipped) this.transposed.addProduct(alpha, b.transposed, a.transposed);
    else {
      const { rows, columns, values, stride } = this;
      // prettier-ignore
      values.engine.kernels.addProduct(
        rows, columns, a.columns, alpha, a.values, a.stride, a.flipped, b.values, b.stride, b.flipped, values, stride);
    }
    return this;
  }

  /** this ← diag(factors)·this, which must not be a transpose. */
  scaleRows(factors: Doubles): this {
    const { kernels } = factors.engine;
    for (let j = 0; j < this.columns; j++) kernels.multiplyEntries(this.rows, factors, this.column(j), this.column(j));
    return this;
  }

  times(arena: Arena, right: DenseMatrix, alpha = 1): DenseMatrix {
    return DenseMatrix.zeros(arena, this.rows, right.columns).addProduct(alpha, this, right);
  }

  /** y ← y + αAx. */
  addVectorProduct(alpha: number, x: Doubles, y: Doubles): void {
    const [rows, columns] = this.storedShape;
    this.values.engine.kernels.addMatrixVector(rows, columns, alpha, this.values, this.stride, this.flipped, x, y);
  }

  /** Replaces the lower triangle by L, where A = LLᵀ, and spoils the upper one. False if A is not positive definite. */
  factorCholesky(): boolean {
    return this.values.engine.kernels.denseCholesky(this.rows, this.values, this.stride) < 0;
  }

  /** this ← this·L⁻¹ for a lower triangular L, or this·L⁻ᵀ for `L.transposed`. This must not be a transpose. */
  divideByTriangle(l: DenseMatrix): this {
    const { rows, columns, values, stride } = this;
    values.engine.kernels.solveTriangular(rows, columns, l.values, l.stride, l.flipped, values, stride);
    return this;
  }

  /** A⁻¹ for a symmetric A, or `undefined` if it is not positive definite. */
  inverseOfDefinite(arena: Arena): DenseMatrix | undefined {
    return arena.scoped((scratch) => {
      const l = this.copy(scratch);
      if (!l.factorCholesky()) return undefined;
      const root = DenseMatrix.identity(scratch, this.rows).divideByTriangle(l.transposed);
      return root.times(arena, root.transposed);
    });
  }

  /** The ascending eigenvalues of a symmetric matrix, and its orthonormal eigenvectors. */
  eigen(arena: Arena): { values: Float64Array; vectors: DenseMatrix } {
    const vectors = DenseMatrix.zeros(arena, this.rows, this.rows);
    return arena.scoped((scratch) => {
      const values = scratch.doubles(this.rows);
      arena.kernels.symmetricEigen(this.rows, this.copy(scratch).values, values, vectors.values);
      return { values: values.copy(), vectors };
    });
  }

  /** An orthonormal basis of the columns, in their order. One that has less than `tolerance` to add is dropped. */
  orthonormalBasis(arena: Arena, tolerance: number): DenseMatrix {
    const { values, rows, columns } = this.copy(arena);
    const rank = arena.kernels.orthonormalize(rows, columns, values, tolerance);
    return DenseMatrix.over(values.part(0, rows * rank), rows, rank);
  }

  /** One row for each of the independent columns, such that no combination of the columns vanishes on all of them. */
  pivotRows(arena: Arena): Int32Array {
    return arena.scoped((scratch) => {
      const pivots = scratch.ints(this.columns);
      arena.kernels.pivotRows(this.rows, this.columns, this.copy(scratch).values, pivots);
      return pivots.copy();
    });
  }

  private get storedShape(): [number, number] {
    return this.flipped ? [this.columns, this.rows] : [this.rows, this.columns];
  }

  private offset(row: number, column: number): number {
    return this.flipped ? column + row * this.stride : row + column * this.stride;
  }
}
