import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { SineTransform } from "../transforms/transforms.js";

/**
 * The inverse of the stencil (2d + shift, −1, …, −1) on a box of points, x first, with zeros around it. Sine transforms
 * along all axes but the last leave a tridiagonal system for each mode.
 */
export class BoxSolver {
  private readonly transforms: SineTransform[];
  private readonly width: number;
  private readonly inversePivots: Doubles;

  constructor(arena: Arena, shape: readonly number[], shift = 0) {
    this.transforms = shape.slice(0, -1).map((length) => new SineTransform(arena, length));
    const diagonal = this.transforms.reduce(
      (before, { length }) => {
        const lambdas = SineTransform.eigenvalues(length);
        const { length: step } = before;
        return new Float64Array(step * length).map((_, i) => before[i % step] + lambdas[Math.floor(i / step)]);
      },
      Float64Array.of(2 + shift),
    );
    const layers = shape.at(-1)!;
    this.width = diagonal.length;
    this.inversePivots = arena.doubles(this.width * layers);
    arena.scoped((scratch) =>
      arena.kernels.factorModes(this.width, layers, scratch.doubles(diagonal), this.inversePivots),
    );
  }

  solve(x: Doubles): void {
    this.transform(x);
    x.engine.kernels.solveModes(this.width, x.length / this.width, this.inversePivots, x);
    this.transform(x);
  }

  private transform(x: Doubles): void {
    const [alongX, alongY] = this.transforms;
    alongX?.apply(x);
    if (!alongY) return;
    const columns = { count: alongX.length, step: alongX.length, distance: 1 };
    for (let first = 0; first < x.length; first += this.width) alongY.apply(x.part(first, this.width), columns);
  }
}
