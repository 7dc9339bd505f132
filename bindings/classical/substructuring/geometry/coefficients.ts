import type { Problem, Summand } from "../../../input/problem.js";
import { listAt } from "../../../linear/lists.js";
import { type Cells, elementsOf } from "./cells.js";

/** A row sum below this fraction of the diagonal is rounding noise. */
const ZERO_SUM = 1e-12;

/** The place of a value in an ascending list, or −1. */
export function search(list: Int32Array, value: number): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (list[middle] < value) low = middle + 1;
    else high = middle;
  }
  return list[low] === value ? low : -1;
}

/** What the matrices of a scalar problem tell of its coefficient a, so that no method has to be told. */
export class Coefficients {
  private readonly volumes: number[] = [];
  private readonly weights: number[] = [];

  constructor(
    private readonly problem: Problem,
    private readonly cells: Cells,
    private readonly summands: Summand[],
  ) {}

  /** Whether the constants are in the kernel. */
  get hasZeroRowSums(): boolean {
    return this.summands.every(({ matrix: { size, rowStarts, values } }) => {
      for (let row = 0; row < size; row++) {
        let [sum, magnitude] = [0, 0];
        for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++) {
          sum += values[e];
          magnitude += Math.abs(values[e]);
        }
        if (Math.abs(sum) > ZERO_SUM * magnitude) return false;
      }
      return true;
    });
  }

  /** A subdomain's size in squares or cubes, of which a simplex is one part in d!. */
  volume(s: number): number {
    const { starts } = elementsOf(this.problem);
    const dimension = this.problem.dimension!;
    const simplex = [1, 1, 1 / 2, 1 / 6][dimension];
    const share = (e: number): number => (starts[e + 1] - starts[e] === dimension + 1 ? simplex : 1);
    return (this.volumes[s] ??= listAt(this.cells.members, s).reduce((sum, e) => sum + share(e), 0));
  }

  /** The mean of a·h^(d − 2) on a subdomain. A cell of the stencil (2d, −1, …, −1) has the trace 2d. */
  weight(s: number): number {
    if (s in this.weights) return this.weights[s];
    const { size, rowStarts, columns, values } = this.summands[s].matrix;
    let trace = 0;
    for (let row = 0; row < size; row++) trace += values[columns.indexOf(row, rowStarts[row])];
    return (this.weights[s] = trace / (2 * this.problem.dimension! * this.volume(s)));
  }

  /** The sum of `term` over a node's row of the matrix, or of the terms of some subdomains. */
  sumRow(
    node: number,
    term: (value: number, neighbour: number) => number,
    subdomains: Iterable<number> = listAt(this.cells.sharers, node),
  ): number {
    let sum = 0;
    for (const s of subdomains) {
      const { matrix, toGlobal } = this.summands[s];
      const row = search(toGlobal, node);
      for (let e = matrix.rowStarts[row]; e < matrix.rowStarts[row + 1]; e++)
        sum += term(matrix.values[e], toGlobal[matrix.columns[e]]);
    }
    return sum;
  }

  entry(node: number, other: number, subdomains?: Iterable<number>): number {
    return this.sumRow(node, (value, neighbour) => (neighbour === other ? value : 0), subdomains);
  }
}
