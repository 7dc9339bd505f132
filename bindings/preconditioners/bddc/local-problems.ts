// Set-up of one rank's subdomains and their constrained Neumann problems.
import type { Context } from "../../distributed/context.js";
import type { Topology } from "../../distributed/layout.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import { modeVectors, stackColumns } from "../../input/modes.js";
import type { AnalysisCache } from "../../linear/analysis.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { joinVectors, listAt } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { CoarseElement } from "./coarse.js";
import { classConstraints, type ClassKind, constrainedClasses } from "./constraints.js";
import { type ConstrainedProblem, NeumannProblem } from "./neumann.js";
import { PivotedNeumannProblem } from "./pivoted-neumann.js";

export interface LocalProblem {
  subdomain: Subdomain;
  neumann: ConstrainedProblem;
  element: CoarseElement;
  /** Holds `neumann`. */
  arena: Arena;
}

/** The class of each of a subdomain's additional primal unknowns, and its place there. */
function placesInClasses(
  { subdomain, neumann }: LocalProblem,
  classes: Int32Array,
  sizes: Int32Array,
): [number, number][] {
  return neumann.additionalPrimal.map((unknown) => {
    let [k, place] = [0, unknown - subdomain.x.interior.length];
    while (place >= sizes[classes[k]]) place -= sizes[classes[k++]];
    return [classes[k], place];
  });
}

/** Factors each subdomain. `extra` has further constraints for some classes, and gets those that hinges need. */
export async function buildLocalProblems(
  { ranks, report }: Context,
  topology: Topology,
  subdomains: Subdomain[],
  kinds: readonly ClassKind[],
  extra: Map<number, Float64Array>,
  analyses: AnalysisCache,
  single: boolean,
): Promise<LocalProblem[]> {
  const classesOf = (i: number): Int32Array => listAt(topology.classes, topology.firstSubdomains[ranks.index] + i);
  const pinned = new Set<number>();
  const locals: LocalProblem[] = [];
  let constrained: Uint8Array | undefined;
  const constrain = (i: number, subdomain: Subdomain, matrix: BlockMatrix): void =>
    subdomain.arena.scoped((scratch) => {
      const modes = stackColumns(scratch, modeVectors(subdomain.modes, matrix.size), subdomain.piece.status);
      const { pivoted, fields, meanWeights } = subdomain.hints;
      const means = meanWeights ? modes.copy(scratch).scaleRows(scratch.doubles(meanWeights)) : modes;
      constrained ??= constrainedClasses(topology, kinds, fields ? modes.columns : topology.block);
      const constraints = classConstraints(scratch, topology, classesOf(i), means, constrained, extra);
      const arena = subdomain.arena.child();
      const neumann = pivoted
        ? new PivotedNeumannProblem(arena, subdomain, matrix, constraints, analyses)
        : new NeumannProblem(arena, subdomain, matrix, modes, constraints, analyses, pinned.size > 0, single);
      const coarseModes = DenseMatrix.zeros(scratch, neumann.constraintCount, modes.columns);
      constraints.reduce((row, { start, basis }) => {
        const restricted = modes.block(start, 0, basis.rows, modes.columns);
        coarseModes.block(row, 0, basis.columns, modes.columns).addProduct(1, basis.transposed, restricted);
        return row + basis.columns;
      }, 0);
      const counts = Int32Array.from(constraints, ({ basis }) => basis.columns);
      locals[i] = {
        subdomain,
        neumann,
        arena,
        element: { counts, modes: coarseModes.values.copy() },
      };
    });

  for (const [i, subdomain] of subdomains.entries()) {
    subdomain.withMatrix((matrix) => {
      subdomain.factorInterior(matrix, analyses);
      constrain(i, subdomain, matrix);
    });
    if (subdomain.hints.pivoted) subdomain.dropZeros();
    report?.("factor", (i + 1) / subdomains.length);
    await ranks.pause();
  }

  // Where constraints leave a motion free, as at a hinge, pin it; every subdomain of those classes must follow.
  const wanted = await ranks.allGather(
    locals.flatMap((local, i) => placesInClasses(local, classesOf(i), topology.classSizes)),
  );
  for (const [c, place] of wanted.flat()) {
    pinned.add(c);
    extra.set(
      c,
      joinVectors([extra.get(c) ?? new Float64Array(0), new Float64Array(topology.classSizes[c]).with(place, 1)]),
    );
  }
  for (const [i, { subdomain, arena }] of locals.entries()) {
    if (!classesOf(i).some((c) => pinned.has(c))) continue;
    arena.dispose();
    subdomain.withMatrix((matrix) => constrain(i, subdomain, matrix));
    await ranks.pause();
  }
  return locals;
}
