// Block Lanczos with full reorthogonalization, thick restarts (Wu and Simon, SIAM J. Matrix Anal. Appl. 22, 2000) and
// locking. It finds the eigenvalues θ of largest magnitude of an operator T that is self-adjoint in a metric B.
import { DenseMatrix } from "../linear/dense-matrix.js";
import { sequence } from "../linear/lists.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";

export interface LanczosOperator {
  size: number;
  /** Y ← TX. */
  apply(x: DenseMatrix, y: DenseMatrix): void;
  /** y ← Bx. */
  metric(x: Doubles, y: Doubles): void;
  /** Fills x with other noise each time. */
  randomize(x: Doubles): void;
  /** The magnitude below which an eigenvalue is zero, given the largest. */
  floor(largest: number): number;
  /** Called after each step with the number of pairs that have converged. False ends the search. */
  proceed(converged: number): Promise<boolean>;
}

/** A factor solves for four vectors in little more than the time for one. */
const BLOCK = 4;
/** A run resolves eigenvalues down to this share of its largest. Smaller ones wait until that is locked. */
const RANGE = 1e-4;
/** An image, or noise, of which orthogonalization leaves less than this lay in the basis. */
const [SPENT_IMAGE, SPENT_NOISE] = [1e-14, 1e-7];
const LEAST_ROOM = 48;

/** The Krylov decomposition T V = V H + (the next block) of one run. Its first columns are the locked vectors. */
class Decomposition {
  readonly basis: DenseMatrix;
  /** H, of which the lower triangle counts. */
  private readonly projected: DenseMatrix;
  private readonly images: DenseMatrix;
  /** T has been applied to the columns before `done`. Those from there to `length` are the next block. */
  done: number;
  length: number;

  constructor(
    private readonly arena: Arena,
    private readonly operator: LanczosOperator,
    locked: Doubles[],
    private readonly first: number,
    room: number,
  ) {
    const capacity = first + room + 2 * BLOCK;
    this.basis = DenseMatrix.zeros(arena, operator.size, capacity);
    this.projected = DenseMatrix.zeros(arena, capacity, capacity);
    this.images = DenseMatrix.zeros(arena, operator.size, BLOCK);
    locked.forEach((vector, j) => this.basis.column(j).set(vector));
    this.done = this.length = first;
    this.fillBlock();
  }

  /** No direction is left, so the Ritz pairs are exact. */
  get isComplete(): boolean {
    return this.length === this.done;
  }

  step(): void {
    const { operator, basis, projected, images, done, length } = this;
    const width = length - done;
    const [old, block] = [this.columns(0, length), this.columns(length, width)];
    operator.apply(this.columns(done, width), block);
    for (let pass = 0; pass < 2; pass++) {
      for (let j = 0; j < width; j++) operator.metric(block.column(j), images.column(j));
      this.arena.scoped((scratch) => {
        const shares = old.transposed.times(scratch, images.block(0, 0, operator.size, width));
        block.addProduct(-1, old, shares);
        for (let j = 0; j < width; j++)
          scratch.kernels.addScaled(length, 1, shares.column(j), projected.column(done + j));
      });
    }
    this.done = length;
    for (let j = 0; j < width; j++) {
      basis.column(this.length).set(block.column(j));
      this.admit(length, SPENT_IMAGE, projected.column(done + j));
    }
    this.fillBlock();
  }

  /** The Ritz pairs by falling magnitude: their values, their coordinates in the basis, and their residuals' norms. */
  ritz(arena: Arena): { values: number[]; vectors: DenseMatrix; couplings: DenseMatrix; residuals: number[] } {
    const { projected, first, done, length } = this;
    const size = done - first;
    const ascending = projected.block(first, first, size, size).eigen(arena);
    const order = Array.from(sequence(size)).sort(
      (a, b) => Math.abs(ascending.values[b]) - Math.abs(ascending.values[a]),
    );
    const vectors = DenseMatrix.zeros(arena, size, size);
    order.forEach((from, to) => vectors.column(to).set(ascending.vectors.column(from)));
    const couplings = projected.block(done, first, length - done, size).times(arena, vectors);
    const residuals = order.map((_, j) => Math.hypot(...couplings.column(j).view));
    return { values: order.map((j) => ascending.values[j]), vectors, couplings, residuals };
  }

  /** The first `count` Ritz vectors. */
  combine(arena: Arena, vectors: DenseMatrix, count: number): DenseMatrix {
    return this.columns(this.first, vectors.rows).times(arena, vectors.block(0, 0, vectors.rows, count));
  }

  /** Keeps so many Ritz vectors, and the next block. */
  restart(scratch: Arena, { values, vectors, couplings }: ReturnType<Decomposition["ritz"]>, kept: number): void {
    const { basis, projected, first, done } = this;
    const width = this.length - done;
    this.columns(first, kept).assign(this.combine(scratch, vectors, kept));
    for (let j = 0; j < width; j++) basis.column(first + kept + j).set(basis.column(done + j));
    projected.values.fill(0);
    for (let j = 0; j < kept; j++) projected.set(first + j, first + j, values[j]);
    projected.block(first + kept, first, width, kept).assign(couplings.block(0, 0, width, kept));
    [this.done, this.length] = [first + kept, first + kept + width];
  }

  private columns(first: number, count: number): DenseMatrix {
    return this.basis.block(0, first, this.basis.rows, count);
  }

  private fillBlock(): void {
    while (this.length < this.done + BLOCK) {
      this.operator.randomize(this.basis.column(this.length));
      if (!this.arena.scoped((scratch) => this.admit(0, SPENT_NOISE, scratch.doubles(this.length + 1)))) return;
    }
  }

  /**
   * Makes the column behind the basis a part of it, unless it has nothing to add. It is orthogonal already to the
   * columns before `from`. Its `coordinates` in the basis are added to.
   */
  private admit(from: number, spent: number, coordinates: Doubles): boolean {
    const { kernels } = this.arena;
    const { length, operator } = this;
    const [vector, image] = [this.basis.column(length), this.images.column(0)];
    for (; ; from = 0) {
      operator.metric(vector, image);
      const before = kernels.dot(vector.length, vector, image);
      const removed = this.arena.scoped((scratch) => {
        const [others, shares] = [this.columns(from, length - from), scratch.doubles(length - from)];
        others.transposed.addVectorProduct(1, image, shares);
        others.addVectorProduct(-1, shares, vector);
        kernels.addScaled(shares.length, 1, shares, coordinates.part(from));
        return kernels.dot(shares.length, shares, shares);
      });
      const isSpent = !(before > spent ** 2 * kernels.dot(length, coordinates, coordinates));
      if (isSpent || length === operator.size) return false;
      // After much cancellation, what is left is no longer orthogonal.
      if (removed > 0.9 * before) continue;
      const norm = (coordinates.view[length] = Math.sqrt(before - removed));
      kernels.scale(vector.length, 1 / norm, vector, vector);
      this.length++;
      return true;
    }
  }
}

export class Lanczos {
  /** B-orthonormal eigenvectors, in the order in which they were found. */
  readonly locked: { value: number; vector: Doubles }[] = [];
  /** All other eigenvalues are zero. */
  exhausted = false;
  /** The operator has ended the search. */
  stopped = false;
  private largest = 0;

  constructor(
    private readonly arena: Arena,
    private readonly operator: LanczosOperator,
    private readonly tolerance: number,
  ) {}

  /** Locks so many more pairs. Each call starts from new noise, and so finds further copies of a multiple eigenvalue. */
  async find(count: number): Promise<void> {
    const goal = this.locked.length + count;
    while (this.locked.length < goal && !this.exhausted && !this.stopped) {
      const scratch = this.arena.child();
      await this.run(scratch, goal - this.locked.length).finally(() => scratch.dispose());
    }
  }

  private async run(arena: Arena, wanted: number): Promise<void> {
    const { operator, locked, tolerance } = this;
    const first = locked.length;
    const room = Math.min(operator.size - first, wanted + Math.max(LEAST_ROOM, wanted));
    const vectors = locked.map(({ vector }) => vector);
    const krylov = new Decomposition(arena, operator, vectors, first, room);
    const scratch = arena.child();
    this.exhausted = krylov.isComplete;
    for (let steps = 1, examined = 0, converged = 0; !this.exhausted; steps++, scratch.clear()) {
      krylov.step();
      this.stopped = !(await operator.proceed(first + converged));
      const size = krylov.done - first;
      const isFull = size >= room && !krylov.isComplete;
      // A large projected problem costs more than a step.
      if (size < 1.1 * examined && !isFull && !krylov.isComplete && !this.stopped) continue;
      examined = size;

      const ritz = krylov.ritz(scratch);
      const magnitudes = ritz.values.map(Math.abs);
      const floor = operator.floor((this.largest = Math.max(this.largest, magnitudes[0])));
      const resolved = magnitudes.filter((magnitude) => magnitude > Math.max(floor, RANGE * magnitudes[0])).length;
      const goal = resolved < size || krylov.isComplete ? Math.min(wanted, resolved) : wanted;
      converged = 0;
      while (converged < Math.min(goal, size) && ritz.residuals[converged] <= tolerance * magnitudes[converged])
        converged++;
      // Noise shows little of the largest eigenvalue before T has been applied to it.
      if (this.stopped || krylov.isComplete || (converged === goal && steps > 1)) {
        const found = krylov.combine(this.arena, ritz.vectors, converged);
        for (let j = 0; j < converged; j++) locked.push({ value: ritz.values[j], vector: found.column(j) });
        this.exhausted = !this.stopped && converged === 0;
        return;
      }
      if (isFull) krylov.restart(scratch, ritz, (examined = Math.min(size - 1, Math.floor((wanted + size) / 2))));
    }
  }
}
