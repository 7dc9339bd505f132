// What every rank runs to find the lowest modes by LOBPCG: one window of them after the other, each started from the
// coarse level's modes and then locked.
import { SolverError } from "../errors.js";
import type { Kernel } from "../input/kernel.js";
import type { ManyOperator, Operator } from "../krylov/contract.js";
import { applyMany, inColumns, withScratch } from "../krylov/many.js";
import type { BlockMatrix } from "../linear/block-matrix.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import { sequence } from "../linear/lists.js";
import type { OnRoot } from "../parallel/ranks.js";
import type { CoarseSpace, Preconditioned } from "../preconditioners/preconditioner.js";
import type { Arena } from "../wasm/arena.js";
import { type Found, judge, type Judged, type Pair } from "./accuracy.js";
import { type DistributedMass, distributeMass } from "./distributed-mass.js";
import { Lobpcg, type Locked, type PencilOperators } from "./lobpcg.js";
import { probeMass } from "./mass-check.js";
import { combine, grams, type Multivector, paddedWidth, selection, zeroVectors } from "./multivectors.js";

export interface ModesTask {
  count: number;
  tolerance: number;
  /** For each window. */
  maxIterations: number;
  /** So many vectors of the kernel are known. The system has a spring for each. */
  rigidCount: number;
}

export interface ModesInput {
  loadMass(arena: Arena): BlockMatrix;
  /** The first `rigidCount` vectors of the kernel. */
  kernel: Kernel;
  size: number;
  onIteration(iteration: number, residuals: number[]): void;
}

/** The work of a step grows as the square of the window. */
const MOST_WANTED = 20;
/** Further vectors keep the gap beyond the last wanted one wide. They need no more accuracy than this. */
const [LEAST_GUARDS, GUARD_SHARE, GUARD_TOLERANCE] = [2, 0.2, 1e-2];
/** After these, the coarse modes are as good as their discretization. */
const COARSE_STEPS = 2;
/** Coarse modes get this much noise, so that the start has a share of every mode, also of one that they cannot show. */
const NOISE = 3e-3;
/** The errors of locked vectors limit the accuracy of later ones. */
const LOCKING_MARGIN = 0.3;

export function windowWidth(wanted: number): number {
  return paddedWidth(wanted + Math.max(LEAST_GUARDS, GUARD_SHARE * wanted));
}

/** How many of `count` modes the first of some equal windows takes. */
export function firstWindow(count: number): number {
  return Math.ceil(count / Math.ceil(count / MOST_WANTED));
}

class LowestModes {
  readonly pairs: Pair[] = [];
  iterations = 0;
  private readonly locked: Locked[] = [];
  private readonly operators: PencilOperators;

  constructor(
    private readonly arena: Arena,
    private readonly method: Preconditioned,
    private readonly mass: DistributedMass,
    private readonly task: ModesTask,
    private readonly input: OnRoot<ModesInput>,
  ) {
    const { space, multiply, anchors, scales } = method.system;
    const stiffness: ManyOperator = async (x, y, width) => {
      await this.many(multiply)(x, y, width);
      for (const i of anchors)
        arena.kernels.addScaled(width, -scales.view[i] / 2, x.part(i * width), y.part(i * width));
    };
    this.operators = { space, stiffness, mass: this.many(mass.multiply), precondition: this.many(method.apply) };
  }

  /** The known kernel needs no iteration. False if it has no mass, or is no kernel. */
  lockKernel(): Promise<boolean> {
    const { rigidCount, tolerance } = this.task;
    const { space, vectors, scales } = this.method.system;
    return this.inWindow(paddedWidth(rigidCount), async (window) => {
      const motions = this.input?.kernel.dense(this.input.size);
      await window.start(({ values, width }) =>
        inColumns(space.arena, values, values, width, async (columns) => {
          for (let j = 0; j < rigidCount; j++) await vectors.distribute(motions?.[j], columns.column(j));
        }),
      );
      const judged = (await window.measure(scales)).map((measures) => judge(measures, tolerance));
      return this.lock(window, judged, rigidCount);
    });
  }

  /** Finds the next so many modes. False if not all have converged. */
  findWindow(wanted: number, tolerance: number): Promise<boolean> {
    const { scales } = this.method.system;
    return this.inWindow(windowWidth(wanted), async (window) => {
      await window.start((vectors, spare) => this.guess(vectors, spare));
      if (this.method.system.matrixFree) await this.requireSymmetry(window);
      for (let steps = 0, isFresh = true; ;) {
        const judged = (await window.measure(scales)).map((measures) => judge(measures, tolerance));
        const open = judged.filter(
          ({ converged, residual }, j) => !converged && (j < wanted || residual > GUARD_TOLERANCE),
        );
        const isDone = judged.slice(0, wanted).every(({ converged }) => converged);
        const residuals = [...this.pairs, ...judged.slice(0, wanted)].map((own) => (own.converged ? 0 : own.residual));
        this.input?.onIteration(this.iterations, residuals);
        const ends = isDone || steps >= this.task.maxIterations || judged.length < window.width;
        if (ends && isFresh) return this.lock(window, judged, wanted);
        if ((isFresh = ends)) await window.refresh();
        else {
          // The width is padded in any case, so the next worst vectors go along.
          const need = (j: number): number => (open.includes(judged[j]) ? Infinity : judged[j].residual);
          const order = Array.from(sequence(judged.length)).sort((a, b) => need(b) - need(a) || a - b);
          await window.step(order.slice(0, paddedWidth(open.length)));
          [steps, this.iterations] = [steps + 1, this.iterations + 1];
        }
      }
    });
  }

  private many(operator: Operator): ManyOperator {
    return (x, y, width) => applyMany(this.arena, operator, x, y, width);
  }

  private inWindow(width: number, work: (window: Lobpcg) => Promise<boolean>): Promise<boolean> {
    return withScratch(this.arena, (scratch) => work(new Lobpcg(scratch, this.operators, width, this.locked)));
  }

  /** Only the entries of a matrix are checked beforehand. */
  private requireSymmetry({ x, width, values }: Lobpcg): Promise<void> {
    return withScratch(this.arena, async (scratch) => {
      const [gram] = await grams(scratch, this.operators.space, [[x.vectors, x.stiffness]]);
      const allowed = 1e-6 * Math.max(...values.map(Math.abs));
      for (let i = 0; i < width; i++)
        for (let j = 0; j < i; j++)
          if (Math.abs(gram.get(i, j) - gram.get(j, i)) > allowed)
            throw new SolverError("notSymmetric", "Eigenpairs need a symmetric operator, but this one is not.");
    });
  }

  /** Y ← (M − MZZᵀM)X for the locked vectors Z, which takes their modes out of the pencil. */
  private async deflatedMass(x: Multivector, y: Multivector): Promise<void> {
    const { space, mass } = this.operators;
    await mass(x.values, y.values, x.width);
    if (this.locked.length === 0) return;
    await withScratch(this.arena, async (scratch) => {
      const shares = await grams(
        scratch,
        space,
        this.locked.map((own) => [own.mass, x]),
      );
      for (const { values, rows, columns } of shares) scratch.kernels.scale(rows * columns, -1, values, values);
      combine(space, [[y, this.locked.map((own, k) => [own.mass, shares[k]])]], true);
    });
  }

  /** Preconditioned noise, on top of the coarse level's modes where there is one. */
  private guess(vectors: Multivector, loads: Multivector): Promise<void> {
    const { space, precondition } = this.operators;
    const { coarse } = this.method;
    const { size } = space;
    const { width } = vectors;
    return withScratch(this.arena, async (scratch) => {
      const sizes = scratch.doubles(size);
      scratch.kernels.inverseRoots(size, this.mass.diagonal, sizes);
      scratch.kernels.labelledNoise(
        size,
        this.mass.labels,
        sizes,
        width,
        1 + 2 * this.pairs.length * MOST_WANTED,
        vectors.values,
      );
      await this.deflatedMass(vectors, loads);
      const modes = coarse && (await this.coarseModes(scratch, coarse, loads, vectors));
      if (!modes) return precondition(loads.values, vectors.values, width);
      const noise = zeroVectors(scratch, size, width);
      await precondition(loads.values, noise.values, width);
      await coarse.prolong(modes.x.vectors.values, vectors.values, width);
      const amounts = selection(scratch, width, Array.from(sequence(width)), (j) => NOISE * modes.values[j]);
      combine(space, [[vectors, [[noise, amounts]]]], true);
    });
  }

  /** A few steps on PᵀKP and PᵀMP, unless that level is too small. It spoils `spare`. */
  private async coarseModes(
    arena: Arena,
    coarse: CoarseSpace,
    loads: Multivector,
    spare: Multivector,
  ): Promise<Lobpcg | undefined> {
    const { width } = loads;
    const image = zeroVectors(arena, this.operators.space.size, width);
    const mass: ManyOperator = async (x, y) => {
      await coarse.prolong(x, spare.values, width);
      await this.deflatedMass(spare, image);
      await coarse.restrict(image.values, y, width);
    };
    const [stiffness, precondition] = [coarse.multiply, coarse.apply].map((operator) => this.many(operator));
    const modes = new Lobpcg(arena, { space: coarse.space, stiffness, mass, precondition }, width, []);
    await modes.start(async (vectors, own) => {
      await coarse.restrict(loads.values, own.values, width);
      await precondition(own.values, vectors.values, width);
    });
    for (let k = 0; k < COARSE_STEPS && modes.values.length === width; k++)
      await modes.step(Array.from(sequence(width)));
    return modes.values.length === width ? modes : undefined;
  }

  /** Hands the first `wanted` pairs of a window to the root, and keeps later windows orthogonal to them. */
  private async lock({ x, width }: Lobpcg, judged: Judged[], wanted: number): Promise<boolean> {
    const { arena } = this;
    const { space, vectors } = this.method.system;
    const own = judged.slice(0, wanted);
    await withScratch(arena, async (scratch) => {
      const column = DenseMatrix.zeros(scratch, space.size, 1);
      const all = DenseMatrix.over(x.vectors.values, width, space.size).transposed;
      for (const [j, pair] of own.entries()) {
        column.assign(all.block(0, j, space.size, 1));
        this.pairs.push({ ...pair, vector: (await vectors.collect(column.values))! });
      }
    });
    if (this.pairs.length < this.task.count) {
      const kept = selection(arena, width, Array.from(sequence(own.length)), () => 1);
      const [copies, mass] = [0, 1].map(() => zeroVectors(arena, space.size, kept.columns));
      combine(space, [
        [copies, [[x.vectors, kept]]],
        [mass, [[x.mass, kept]]],
      ]);
      this.locked.push({ vectors: copies, mass });
    }
    return own.length === wanted && own.every(({ converged }) => converged);
  }
}

/** Only the root has `input`, and gets the vectors. It ends early, with fewer converged pairs, if a window fails. */
export function lowestModes(method: Preconditioned, task: ModesTask, input?: ModesInput): Promise<Found> {
  const { system } = method;
  const { count, tolerance, rigidCount } = task;
  return withScratch(system.space.arena, async (arena) => {
    const mass = await distributeMass(arena, system, input?.loadMass);
    await probeMass(system.space, mass.multiply, mass.diagonal, mass.labels);
    const modes = new LowestModes(arena, method, mass, task, input);
    for (let goes = rigidCount === 0 || (await modes.lockKernel()); goes && modes.pairs.length < count;) {
      const left = count - modes.pairs.length;
      goes = await modes.findWindow(firstWindow(left), left > MOST_WANTED ? LOCKING_MARGIN * tolerance : tolerance);
    }
    return { pairs: modes.pairs, iterations: modes.iterations, certified: false, exhausted: false };
  });
}
