/**
 * The solver makes a singular matrix A definite by a spring on one unknown. Edge, vertex and coarse blocks are better
 * off without it, so they work on A, whose kernel is the constants, and this puts the spring back.
 */
export class Anchor {
  constructor(
    private readonly unknown: number,
    private readonly stiffness: number,
  ) {}

  /** The spring takes whatever the load lacks for a balance. */
  balance(load: Float64Array): Float64Array {
    const balanced = load.slice();
    balanced[this.unknown] -= total(load);
    return balanced;
  }

  /** Shifts a solution for the balanced load to where the spring has that force. */
  settle(x: Float64Array, load: Float64Array): Float64Array {
    const shift = total(load) / this.stiffness - x[this.unknown];
    return x.map((value) => value + shift);
  }

  /** y ← y + the spring's force for x, or by default its stiffness. */
  addForce(y: Float64Array, x?: Float64Array): void {
    y[this.unknown] += this.stiffness * (x?.[this.unknown] ?? 1);
  }
}

function total(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0);
}
