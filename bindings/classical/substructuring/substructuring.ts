import { ANCHORED, type Problem } from "../../input/problem.js";
import type { Goal, Operator, Outcome } from "../../krylov/contract.js";
import { iterate, type KrylovSettings } from "../../krylov/iterate.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Context, Method, Solved } from "../../preconditioners/method.js";
import { Anchor } from "./anchor.js";
import { applyWhole, Split, type SplitSettings } from "./split.js";
import type { Survey } from "./survey.js";
import type { Term } from "./terms.js";
import { type Extension, WholeSystem } from "./whole-system.js";

export interface SubstructuringSettings extends SplitSettings {
  krylov?: KrylovSettings;
}

/** What tells the methods of this family apart. */
export interface Recipe {
  withEdges: boolean;
  /** With an extension the iteration runs on all unknowns, and subdomain solves may be inexact. */
  extension?: Extension;
  build(survey: Survey): Term | Promise<Term>;
}

/** Subdomain solves around a preconditioner for the interface that needs no solves of its own. */
export class Substructuring implements Method {
  private readonly split: Split;
  private onInterface!: Operator;
  private system!: WholeSystem;
  private anchor: OnRoot<Anchor>;

  constructor(
    context: Context,
    private readonly settings: SubstructuringSettings,
    private readonly recipe: Recipe,
  ) {
    this.split = new Split(context, settings, recipe.withEdges);
  }

  get shape(): Method["shape"] {
    return { subdomains: this.split.survey!.geometry.cells.count, levels: this.recipe.extension === "none" ? 1 : 2 };
  }

  async setup(problem: OnRoot<Problem>): Promise<void> {
    const { split } = this;
    await split.setup(problem);
    this.onInterface = await split.preconditioner(this.recipe.build);
    this.system = new WholeSystem(split);
    const unknown = split.survey?.floating ? problem!.status.indexOf(ANCHORED) : -1;
    this.anchor = unknown < 0 ? undefined : new Anchor(unknown, split.survey!.coefficients.entry(unknown, unknown));
  }

  async solve(rhs: OnRoot<Float64Array>, goal: Goal): Promise<Solved> {
    const { system, onInterface } = this;
    const { space, schur } = this.split.structures;
    const { extension } = this.recipe;
    const operators = extension
      ? { space: system, operator: system.multiply, preconditioner: system.preconditioner(extension, onInterface) }
      : { space: space.vectors, operator: schur, preconditioner: onInterface };
    let outcome!: Outcome;
    const x = await this.through(rhs, async (load, solution) => {
      outcome = await iterate(this.settings.krylov!, operators, load, solution, goal);
    });
    return { ...outcome, x };
  }

  precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    const { extension } = this.recipe;
    return this.through(rhs, extension ? this.system.preconditioner(extension, this.onInterface) : this.onInterface);
  }

  async multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    const product = await this.split.structures.multiply(x);
    this.anchor?.addForce(product!, x);
    return product;
  }

  async equationScales(): Promise<OnRoot<Float64Array>> {
    const diagonal = await this.split.structures.diagonal();
    this.anchor?.addForce(diagonal!);
    return diagonal;
  }

  dispose(): void {
    this.split.dispose();
  }

  /** `solver` works where the iteration does: on the interface, or on all unknowns. */
  private async through(rhs: OnRoot<Float64Array>, solver: Operator): Promise<OnRoot<Float64Array>> {
    const { anchor, split } = this;
    const load = anchor?.balance(rhs!) ?? rhs;
    const x = await (this.recipe.extension
      ? applyWhole(split.whole, this.system, solver, load)
      : split.structures.solve(load, solver));
    return anchor?.settle(x!, rhs!) ?? x;
  }
}
