// Set-up of one rank's subdomains and their constrained Neumann problems.
import type { Context } from "../../distributed/context.js";
import type { Topology } from "../../distributed/layout.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import { modeVectors, stackColumns } from "../../input/modes.js";
import type { AnalysisCache } from "../../linear/analysis.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { joinVectors, listAt } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { CoarseElement } from "./coarse.js";
import { classConstraints, type ClassKind, constrainedClasses, constraintValues } from "./constraints.js";
import { cornerMask, firstOrderNeumann } from "./first-order.js";
import { condensedNeumann, type ConstrainedProblem, sparseNeumann } from "./neumann.js";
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

/** The interface's unknowns, and the entries of its dense matrix for each interior unknown. */
const SHORT_INTERFACE = { least: 64, mostEntries: 40 };

/**
 * Whether one factorization, with the interface last, should serve both local problems. In a plane it does. A solid's
 * interface is so large that this would take five times the operations of two sparse ones.
 */
function hasShortInterface({ hints, x: { interior, boundary } }: Subdomain): boolean {
  const { least, mostEntries } = SHORT_INTERFACE;
  return !hints.pivoted && boundary.length >= least && boundary.length ** 2 <= mostEntries * interior.length;
}

/** Factors each subdomain. `extra` has further constraints for some classes, and gets those that hinges need. */
export async function buildLocalProblems(
  { ranks, report }: Context,
  topology: Topology,
  subdomains: Subdomain[],
  kinds: readonly ClassKind[],
  extra: Map<number, Float64Array>,
  analyses: AnalysisCache,
  { single, firstOrder }: { single: boolean; firstOrder: boolean },
): Promise<LocalProblem[]> {
  const classesOf = (i: number): Int32Array => listAt(topology.classes, topology.firstSubdomains[ranks.index] + i);
  const pinned = new Set<number>();
  const locals: LocalProblem[] = [];
  let constrained: Uint8Array | undefined;
  const constrain = (i: number, subdomain: Subdomain, matrix: BlockMatrix): void =>
    subdomain.arena.scoped((scratch) => {
      const modes = stackColumns(scratch, modeVectors(subdomain.modes, matrix.size), subdomain.piece.status);
      const { pivoted, fields, meanWeights } = subdomain.hints;
      const means = modes.copy(scratch);
      if (meanWeights) means.scaleRows(scratch.doubles(meanWeights));
      if (firstOrder) means.scaleRows(scratch.doubles(cornerMask(subdomain)));
      constrained ??= constrainedClasses(topology, kinds, fields ? modes.columns : topology.block);
      const constraints = classConstraints(scratch, topology, classesOf(i), means, constrained, extra);
      const arena = subdomain.arena.child();
      const input = { subdomain, matrix, modes, constraints, analyses, lastTry: pinned.size > 0, single };
      let neumann: ConstrainedProblem;
      if (pivoted) neumann = new PivotedNeumannProblem(arena, subdomain, matrix, constraints, analyses);
      else if (firstOrder) neumann = firstOrderNeumann(arena, input);
      else neumann = subdomain.schur ? condensedNeumann(arena, input, subdomain.schur) : sparseNeumann(arena, input);
      const counts = Int32Array.from(constraints, ({ basis }) => basis.columns);
      const element = { counts, modes: constraintValues(scratch, constraints, modes).values.copy() };
      locals[i] = { subdomain, neumann, arena, element };
    });

  for (const [i, subdomain] of subdomains.entries()) {
    subdomain.withMatrix((matrix) => {
      if (!firstOrder && hasShortInterface(subdomain)) subdomain.factorToInterface(matrix, analyses);
      else subdomain.factorInterior(matrix, analyses);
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
