import { FIXED, type Problem } from "../../input/problem.js";
import { invertLists } from "../../linear/incidence.js";
import { joinLists, listAt, type Lists, unknownsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Box } from "./geometry/boxes.js";
import type { Cells } from "./geometry/cells.js";
import { type Coefficients, search } from "./geometry/coefficients.js";
import type { Skeleton } from "./geometry/skeleton.js";

/** All that depends on the pattern alone. A method that needs no edges has neither skeleton nor boxes. */
export interface Geometry {
  cells: Cells;
  skeleton?: Skeleton;
  boxes?: Box[];
}

/** The nonzero entries of an interface vector. Those outside a subdomain are ignored there. */
export type Probe = [place: number, value: number][];

/** Replaces vectors on each subdomain's boundary, one after the other, by their products with its Schur complement. */
export type LocalProducts = (vectors: Float64Array[]) => Promise<Float64Array[]>;

/** The whole interface Γ as the root knows it, from which it builds a preconditioner. A place is an index on Γ. */
export class GlobalInterface {
  /** The unknown at each place, ascending. */
  readonly unknowns: Int32Array;
  /** The places of each subdomain, in its own order. */
  readonly boundaries: Lists;
  readonly sharers: Lists;
  /** No value is fixed, so forms that only see differences are singular. */
  readonly pureNeumann: boolean;
  private readonly locals: Map<number, number>[] = [];

  constructor(
    readonly arena: Arena,
    readonly problem: Problem,
    readonly geometry: Geometry,
    readonly coefficients: Coefficients,
    /** The matrix itself is singular, with the constants for its kernel. */
    readonly floating: boolean,
    boundaryUnknowns: Int32Array[],
    private readonly localProducts: LocalProducts,
  ) {
    const { starts, items } = joinLists(boundaryUnknowns);
    this.unknowns = Int32Array.from(new Set(items)).sort();
    this.boundaries = { starts, items: items.map((unknown) => search(this.unknowns, unknown)) };
    this.sharers = invertLists(arena, this.boundaries, this.size);
    this.pureNeumann = !problem.status.includes(FIXED);
  }

  get size(): number {
    return this.unknowns.length;
  }

  /** −1 for an unknown that is fixed, or not on the interface. */
  placeOf(unknown: number): number {
    return this.problem.status[unknown] === FIXED ? -1 : search(this.unknowns, unknown);
  }

  /** Of the free unknowns of some nodes. */
  placesOf(nodes: number[]): number[] {
    const unknowns = unknownsOf(Int32Array.from(nodes), this.problem.block);
    return Array.from(unknowns, (unknown) => this.placeOf(unknown)).filter((place) => place >= 0);
  }

  /** Where a subdomain has a place, if it does. */
  localOf(s: number, place: number): number | undefined {
    this.locals[s] ??= new Map(Array.from(listAt(this.boundaries, s), (own, k) => [own, k]));
    return this.locals[s].get(place);
  }

  /** Each subdomain's Schur complement times each of its probes, in its own order: one solve a probe. */
  async respond(probesOf: (s: number) => Probe[]): Promise<Float64Array[][]> {
    const lengthOf = (s: number): number => listAt(this.boundaries, s).length;
    const counts: number[] = [];
    const vectors = Array.from({ length: this.geometry.cells.count }, (_, s) => {
      const probes = probesOf(s);
      const dense = new Float64Array((counts[s] = probes.length) * lengthOf(s));
      probes.forEach((probe, k) => {
        for (const [place, value] of probe) {
          const local = this.localOf(s, place);
          if (local !== undefined) dense[k * lengthOf(s) + local] = value;
        }
      });
      return dense;
    });
    return (await this.localProducts(vectors)).map((products, s) =>
      Array.from({ length: counts[s] }, (_, k) => products.subarray(k * lengthOf(s), (k + 1) * lengthOf(s))),
    );
  }
}
