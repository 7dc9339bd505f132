import type { Context } from "../../distributed/context.js";
import type { Source } from "../../distributed/source.js";
import type { KrylovSettings } from "../../krylov/iterate.js";
import type { Preconditioned, Preconditioner } from "../../preconditioners/preconditioner.js";
import type { GlobalInterface } from "./global-interface.js";
import { Split, type SplitSettings } from "./split.js";
import type { Term } from "./terms.js";
import { type Extension, onAllUnknowns } from "./whole-system.js";

export interface SubstructuringSettings extends SplitSettings {
  krylov?: KrylovSettings;
}

/** What tells the methods of this family apart. */
export interface InterfaceDesign {
  withEdges: boolean;
  /** With an extension the iteration runs on all unknowns, and subdomain solves may be inexact. */
  extension?: Extension;
  build(gamma: GlobalInterface): Term | Promise<Term>;
}

/** Subdomain solves around a preconditioner for the interface that needs no solves of its own. */
export class Substructuring implements Preconditioner {
  private readonly split: Split;

  constructor(
    context: Context,
    settings: SubstructuringSettings,
    private readonly design: InterfaceDesign,
  ) {
    this.split = new Split(context, settings, design.withEdges);
  }

  async setup(source: Source): Promise<Preconditioned> {
    const { split } = this;
    const { extension, build } = this.design;
    await split.setup(await source.whole());
    const onInterface = await split.preconditioner(build);
    const { structures: system, gamma } = split;
    const shape = { subdomains: gamma?.geometry.cells.count ?? 0, levels: extension === "none" ? 1 : 2 };
    if (extension) return { system, shape, apply: onAllUnknowns(split, extension, onInterface) };
    const reduced = { space: system.interfaceSpace.vectors, operator: system.schur, preconditioner: onInterface };
    return {
      system,
      shape,
      apply: (r, z) => system.solveCondensed(r, z, onInterface),
      solveReduced: (b, x, { run }) => system.solveCondensed(b, x, (load, values) => run(reduced, load, values)),
    };
  }

  dispose(): void {
    this.split.dispose();
  }
}
