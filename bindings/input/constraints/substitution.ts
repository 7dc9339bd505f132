import { joinLists, joinVectors, type Lists } from "../../linear/lists.js";
import type { EchelonRow } from "./echelon.js";

/**
 * x = Ty + x₀: each slave unknown is a combination of masters, and every other unknown is itself. The slaves keep their
 * places in y, where they are zero, so nodes, coordinates and near-null vectors stay as they are.
 */
export class Substitution {
  readonly slaves: Int32Array;
  /** Each unknown's place among the slaves, or −1. */
  readonly places: Int32Array;
  /** For each slave: its masters, their weights beside `masters.items`, and its value where those are zero. */
  readonly masters: Lists;
  readonly weights: Float64Array;
  readonly offsets: Float64Array;

  constructor(size: number, rows: EchelonRow[]) {
    this.slaves = Int32Array.from(rows, ({ pivot }) => pivot);
    const places = (this.places = new Int32Array(size).fill(-1));
    this.slaves.forEach((unknown, k) => (places[unknown] = k));
    const offsets = (this.offsets = new Float64Array(rows.length));
    // A row has only the pivots of later ones, so chains resolve from the end.
    const terms = rows.map(() => new Map<number, number>());
    for (let k = rows.length - 1; k >= 0; k--) {
      const { pivot, coefficients, target } = rows[k];
      const add = (master: number, weight: number): unknown =>
        terms[k].set(master, (terms[k].get(master) ?? 0) + weight);
      offsets[k] = target / coefficients.get(pivot)!;
      coefficients.forEach((value, unknown) => {
        const weight = -value / coefficients.get(pivot)!;
        if (places[unknown] < 0) add(unknown, weight);
        else if (unknown !== pivot) {
          terms[places[unknown]].forEach((inner, master) => add(master, weight * inner));
          offsets[k] += weight * offsets[places[unknown]];
        }
      });
    }
    this.masters = joinLists(terms.map((own) => [...own.keys()]));
    this.weights = joinVectors(terms.map((own) => Float64Array.from(own.values())));
  }

  /** Calls `visit` with each master of an unknown and its weight; for one that is no slave, with itself. */
  forMasters(unknown: number, visit: (master: number, weight: number) => void): void {
    const { starts, items } = this.masters;
    const k = this.places[unknown];
    if (k < 0) visit(unknown, 1);
    else for (let e = starts[k]; e < starts[k + 1]; e++) visit(items[e], this.weights[e]);
  }

  /** y ← Ty, in place. With `offset`, x₀ is added. */
  expand(y: Float64Array, offset = false): Float64Array {
    this.slaves.forEach((slave, k) => {
      y[slave] = offset ? this.offsets[k] : 0;
      this.forMasters(slave, (master, weight) => (y[slave] += weight * y[master]));
    });
    return y;
  }

  /** f ← Tᵀf, in place. */
  restrict(f: Float64Array): Float64Array {
    for (const slave of this.slaves) {
      this.forMasters(slave, (master, weight) => (f[master] += weight * f[slave]));
      f[slave] = 0;
    }
    return f;
  }
}
