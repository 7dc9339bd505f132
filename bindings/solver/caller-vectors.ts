import { type DistributedSystem, ownTerms } from "../distributed/system.js";
import {
  type Conditions,
  type Lift,
  liftedLoad,
  plainConditions,
  withFixed,
  withoutFixed,
} from "../input/conditions.js";
import { norm } from "../linear/vectors.js";
import type { Doubles } from "../wasm/block.js";
import { type Measures, requireBalance, unitOf } from "./convergence.js";

/** What a rank brings to a solve, in its caller's numbering. A worker brings nothing. */
export interface Given {
  conditions: Conditions;
  rhs: Float64Array;
  guess?: Float64Array;
}

const EMPTY = new Float64Array();
const NOTHING: Given = { conditions: plainConditions(new Uint8Array()), rhs: EMPTY };

/** One solve's way between the callers' vectors and a system's: fixed values, the kernel, and the unit of the load. */
export class CallerVectors {
  hasGuess = false;
  isSingular = false;
  knowsLeftKernel = true;
  /** The largest load, rounded to a power of two. The system's vectors are in this unit. */
  private unit = 1;
  private sign = 1;
  private readonly lift: Lift | undefined;
  private readonly lifted: Float64Array;

  constructor(
    private readonly system: DistributedSystem,
    private readonly given = NOTHING,
  ) {
    this.lift = given.conditions.liftFor?.(given.rhs);
    this.lifted = liftedLoad(given.rhs, this.lift);
  }

  /** This comes first. */
  async distributeLoad(load: Doubles): Promise<void> {
    const { space, vectors } = this.system;
    const { conditions, guess } = this.given;
    await vectors.distribute(withoutFixed(this.lifted, conditions.status), load);
    const all = await space.ranks.allGather({
      largest: load.engine.kernels.largestMagnitude(load.length, load),
      sign: conditions.sign,
      hasGuess: guess !== undefined,
      isSingular: conditions.kernel.dimension > 0,
      knowsLeftKernel: conditions.leftKernel !== undefined,
    });
    this.unit = unitOf(all.reduce((most, { largest }) => Math.max(most, largest), 0));
    this.sign = all[0].sign;
    this.hasGuess = all.some(({ hasGuess }) => hasGuess);
    this.isSingular = all.some(({ isSingular }) => isSingular);
    this.knowsLeftKernel = all.every(({ knowsLeftKernel }) => knowsLeftKernel);
    space.scale(1 / this.unit, load, load);
  }

  async distributeGuess(x: Doubles): Promise<void> {
    const { conditions, rhs, guess = new Float64Array(rhs.length) } = this.given;
    const { sign, status, owned } = conditions;
    const scaled = withoutFixed(guess, status).map((value) => (sign * value) / this.unit);
    await this.system.vectors.distribute(ownTerms(scaled, owned), x);
  }

  /** Removes the part of the load that no solution can meet, and returns its norm. With a `tolerance`, a large one is an error. */
  async balance(load: Doubles, measures: Measures, tolerance: number | undefined): Promise<number> {
    const { leftKernel, owned, status } = this.given.conditions;
    if (!this.isSingular || !this.knowsLeftKernel) return 0;
    const sizes = withoutFixed(ownTerms(await this.collect(this.system.scales), owned), status).map(Math.abs);
    const works = (await this.sum(leftKernel!.products(this.lifted))).map((work) => work / this.unit);
    const masses = await this.sum(leftKernel!.products(sizes, 2));
    if (tolerance !== undefined) requireBalance(leftKernel!, works, masses, measures, tolerance);
    await this.project("leftKernel", load);
    return norm(works);
  }

  /** Removes from a vector its part in a kernel, where there is one that is known. */
  async project(name: "kernel" | "leftKernel", vector: Doubles): Promise<void> {
    const { [name]: kernel, owned } = this.given.conditions;
    if (!this.isSingular || (name === "leftKernel" && !this.knowsLeftKernel)) return;
    const values = ownTerms(await this.collect(vector), owned);
    kernel!.subtract(values, await this.sum(kernel!.products(values)));
    await this.system.vectors.distribute(ownTerms(values, owned), vector);
  }

  /** In the caller's units, with the fixed values. It spoils x. */
  async solution(x: Doubles): Promise<Float64Array> {
    const { status } = this.given.conditions;
    this.system.space.scale(this.sign * this.unit, x, x);
    return withFixed(await this.collect(x), status, this.lift);
  }

  private async collect(vector: Doubles): Promise<Float64Array> {
    return (await this.system.vectors.collect(vector)) ?? EMPTY;
  }

  /** Ranks that bring nothing have no terms. */
  private async sum(terms: Float64Array): Promise<Float64Array> {
    const all = await this.system.space.ranks.allGather(terms);
    const sums = new Float64Array(all.reduce((most, { length }) => Math.max(most, length), 0));
    for (const own of all) own.forEach((term, j) => (sums[j] += term));
    return sums;
  }
}
