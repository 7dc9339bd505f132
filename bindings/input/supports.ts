import { checkFinite, checkIndices, checkKeys, type Indices, invalidInput } from "../checks.js";
import { sequence } from "../linear/lists.js";
import { norm } from "../linear/vectors.js";
import type { Conditions } from "./conditions.js";
import type { Elimination } from "./constraints/constraints.js";
import { Kernel, type SparseVector } from "./kernel.js";
import { FIXED, type Problem } from "./problem.js";
import { productInRows } from "./products.js";
import type { Fixed } from "./system.js";

/** What a solution gains from the supports and constraints of its system. */
export interface Supported {
  x: Float64Array;
  reactions?: Float64Array;
  multipliers?: Float64Array;
}

/** The fixed unknowns as the caller listed them, and their values unless all are zero. It marks them in `status`. */
export function checkFixed(fixed: Fixed<Indices>, status: Uint8Array): { unknowns: Int32Array; values?: Float64Array } {
  checkKeys("fixed", fixed, ["unknowns", "values"]);
  const unknowns = checkIndices("fixed.unknowns", fixed.unknowns, status.length).slice();
  const given =
    fixed.values && checkFinite("fixed.values", fixed.values, unknowns.length, "one for each fixed unknown");
  const values = given?.some((value) => value !== 0) ? new Float64Array(status.length) : undefined;
  for (let k = 0; k < unknowns.length; k++) {
    const unknown = unknowns[k];
    if (values && status[unknown] === FIXED && values[unknown] !== given![k])
      throw invalidInput(`Unknown ${unknown} is fixed at both ${values[unknown]} and ${given![k]}.`);
    status[unknown] = FIXED;
    if (values) values[unknown] = given![k];
  }
  return { unknowns, values };
}

/**
 * The way from a caller's load to that of the problem which a method solves, and back to the caller's solution with its
 * reactions and multipliers. Where there is a border, its loads have to be solved for first.
 */
export class Supports {
  /** Ax: at each of the fixed unknowns, or with constraints at all. */
  private readonly forces: (x: Float64Array) => Float64Array;
  /** The vectors of a kernel that move a slave, and an orthonormal basis of them in the caller's unknowns. */
  private motions: { kernel: Kernel; inner: SparseVector[]; expanded: Kernel } | undefined;

  constructor(
    problem: Problem,
    private readonly conditions: Conditions,
    private readonly fixed: Int32Array | undefined,
    readonly elimination?: Elimination,
  ) {
    this.forces = elimination?.forces ?? productInRows(problem, fixed!);
  }

  innerLoad(rhs: Float64Array): Float64Array {
    if (!this.elimination) return rhs;
    return this.elimination.innerLoad(checkFinite("rhs", rhs, this.conditions.status.length, "one for each unknown"));
  }

  /** Takes over the inner solution y for the caller's `rhs`. `amounts` says how much of each border load went into it. */
  restore(y: Float64Array, rhs: Float64Array): { supported: Supported; amounts?: Float64Array } {
    const { elimination, fixed } = this;
    const amounts = elimination?.border?.complete(y, elimination.innerLoad(rhs));
    const x = elimination ? this.movingMotions(elimination).subtract(elimination.outerSolution(y)) : y;
    const forces = this.forces(x);
    if (!elimination) return { supported: { x, reactions: forces.map((force, k) => force - rhs[fixed![k]]) } };
    const rest = rhs.map((load, i) => load - forces[i]);
    const multipliers = elimination.multipliers(rest, amounts?.subarray(amounts.length / 2) ?? new Float64Array());
    return {
      supported: { x, multipliers, ...(fixed && { reactions: Float64Array.from(fixed, (i) => -rest[i]) }) },
      amounts,
    };
  }

  /** The kernel in the caller's unknowns. */
  outerKernel(): Kernel {
    const { kernel } = this.conditions;
    if (!this.elimination) return kernel;
    const moving = this.movingMotions(this.elimination);
    return new Kernel([...kernel.vectors.filter((vector) => !this.motions!.inner.includes(vector)), ...moving.vectors]);
  }

  /** The inner solution is orthogonal to the inner kernel. Only the vectors that move a slave need another look. */
  private movingMotions({ substitution }: Elimination): Kernel {
    const { kernel, status } = this.conditions;
    if (this.motions?.kernel === kernel) return this.motions.expanded;
    const isMaster = new Set(substitution.masters.items);
    const moving = new Kernel(kernel.vectors.filter(({ unknowns }) => unknowns.some((i) => isMaster.has(i))));
    const [expanded, unknowns] = [new Kernel(), sequence(moving.dimension && status.length)];
    for (const vector of moving.dense(status.length)) {
      const own = expanded.subtract(expanded.subtract(substitution.expand(vector)));
      const length = norm(own);
      expanded.vectors.push({ unknowns, values: own.map((value) => value / length) });
    }
    return (this.motions = { kernel, inner: moving.vectors, expanded }).expanded;
  }
}
