import type { Problem } from "../../decomposition/problem.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Context, Method, Solved } from "../method.js";
import { Factored } from "./factored.js";

/** The root factors and solves; other ranks have nothing to do. */
export class DirectMethod implements Method {
  readonly shape = { subdomains: 1, levels: 1 };
  private readonly factored: Factored;

  constructor({ workspace, ranks }: Context, coarse = false) {
    this.factored = new Factored(coarse ? workspace.arena() : workspace.home, ranks.clock, coarse);
  }

  async setup(problem: OnRoot<Problem>): Promise<void> {
    if (problem) this.factored.factorize(problem);
  }

  async solve(rhs: OnRoot<Float64Array>): Promise<Solved> {
    const { condition } = this.factored;
    return { x: await this.precondition(rhs), stop: "converged", norms: [], eigenvalues: null, condition };
  }

  async precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return rhs && this.factored.solve(rhs);
  }

  async multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return x && this.factored.multiply(x);
  }

  async equationScales(): Promise<OnRoot<Float64Array>> {
    return this.factored.equationScales();
  }

  dispose(): void {
    this.factored.dispose();
  }
}
