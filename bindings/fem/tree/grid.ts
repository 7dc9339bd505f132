import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { lagrangeTable, type LineRule, tensorProduct } from "../line.js";

/** A tensor product of points in the unit cell, with the basis tabulated along each axis. */
export class Grid {
  readonly count: number;
  /** The points along each axis. */
  readonly counts: number[];
  /** x, y and z of each point. */
  readonly points: Float64Array;
  readonly weights: Doubles;
  /** For each axis and order of derivative, as [point][node]. */
  readonly tables: Doubles[][];
  /** For each axis, weight times value as [node][point]. */
  readonly moments: Doubles[];

  constructor(arena: Arena, line: number[], rules: LineRule[]) {
    this.counts = rules.map(({ points }) => points.length);
    this.weights = arena.doubles(tensorProduct(rules.map(({ weights }) => [weights])));
    this.count = this.weights.length;
    this.points = new Float64Array(3 * this.count);
    for (let axis = 0, stride = 1; axis < rules.length; stride *= this.counts[axis++]) {
      for (let q = 0; q < this.count; q++)
        this.points[3 * q + axis] = rules[axis].points[Math.floor(q / stride) % this.counts[axis]];
    }
    this.tables = rules.map(({ points }) =>
      [0, 1, 2].map((order) => arena.doubles(lagrangeTable(line, points, order).flat())),
    );
    this.moments = rules.map(({ points, weights }) => {
      const values = lagrangeTable(line, points, 0);
      return arena.doubles(line.flatMap((_, node) => weights.map((weight, q) => weight * values[q][node])));
    });
  }
}

/** `rule` across one side of the cell, or with `halves` across the part of it that a finer neighbour covers. */
export function sideRules(dimension: number, rule: LineRule, side: number, halves?: number): LineRule[] {
  return Array.from({ length: dimension }, (_, axis) => {
    if (axis === side >> 1) return { points: [side & 1], weights: [1] };
    return halves === undefined ? rule : { ...rule, points: rule.points.map((t) => (t + ((halves >> axis) & 1)) / 2) };
  });
}
