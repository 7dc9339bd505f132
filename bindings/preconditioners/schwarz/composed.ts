// Sets up the local and coarse solvers that a composition names, each once, and combines them.
import type { RowRequest } from "../../distributed/shards/row-layout.js";
import type { Problem } from "../../input/problem.js";
import type { Operator } from "../../krylov/contract.js";
import { asCorrection, atOnce, inTurn } from "../combine.js";
import type { CoarseLevel } from "../multigrid/coarse-level.js";
import { plainShards, type RowContext, type RowMethod, type RowOperator } from "../on-rows.js";
import type { PreconditionerFactory } from "../preconditioner.js";
import { aggregatedLevel } from "../subspaces/aggregated-level.js";
import { coarseCorrection } from "../subspaces/corrections.js";
import { interpolatedLevel } from "../subspaces/interpolation.js";
import { buildCoarseSpace } from "./coarse-space.js";
import {
  type CoarseSpaceChoice,
  coarseSpacesOf,
  type Correction,
  localTermsOf,
  solverKey,
  type Sweep,
} from "./correction.js";
import { givenCorrections, type GivenSpaces, type LocalCorrections } from "./given.js";
import { shardCorrections } from "./local-corrections.js";

export interface ComposedSettings extends Omit<GivenSpaces, "prolongation"> {
  correction: Correction;
  /** The layers of nodes that each subdomain takes from its neighbours; 1 by default. */
  overlap?: number;
  subdomains?: number;
}

function coarseLevelOf(
  context: RowContext,
  space: CoarseSpaceChoice,
  definite: boolean,
): Promise<CoarseLevel | undefined> {
  if (space === "gdsw") return buildCoarseSpace(context, definite);
  return space === "aggregation" ? aggregatedLevel(context) : interpolatedLevel(context, space);
}

async function build(
  context: RowContext,
  settings: ComposedSettings,
  definite: boolean,
  create: PreconditionerFactory,
): Promise<RowOperator> {
  const { matrix, ranks, report } = context;
  const { correction, subspaces } = settings;
  const locals = new Map<string, LocalCorrections>();
  for (const term of localTermsOf(correction)) {
    if (locals.has(solverKey(term))) continue;
    const local = subspaces
      ? givenCorrections(context, settings, definite)
      : shardCorrections(context, term.solver, definite, create);
    locals.set(solverKey(term), await local);
  }

  ranks.clock.enter("coarse");
  report?.("coarse", 0);
  const coarse = new Map<CoarseSpaceChoice, Operator>();
  for (const space of coarseSpacesOf(correction)) {
    const level = await coarseLevelOf(context, space, definite);
    if (level) coarse.set(space, coarseCorrection(matrix, level, definite));
  }

  const asOne = (stages: Operator[], relaxation = 1): Operator[] =>
    stages.length <= 1 && relaxation === 1 ? stages : [asCorrection(matrix, inTurn(matrix, stages), relaxation)];
  const sweeps = new Map<LocalCorrections, Operator[]>();
  const localStages = async (local: LocalCorrections, sweep: Sweep = "additive"): Promise<Operator[]> => {
    if (sweep === "additive" || sweep === "restricted") return [sweep === "additive" ? local.all : local.restricted!];
    if (!sweeps.has(local)) sweeps.set(local, await local.sweep());
    return sweep === "forward" ? sweeps.get(local)! : sweeps.get(local)!.toReversed();
  };
  /** Corrections that, applied in turn, make up the term. */
  const stagesOf = async (term: Correction): Promise<Operator[]> => {
    if (term.name === "coarse") return coarse.has(term.space) ? [coarse.get(term.space)!] : [];
    if (term.name === "local") {
      const stages = await localStages(locals.get(solverKey(term))!, term.sweep);
      return term.relaxation === undefined ? stages : asOne(stages, term.relaxation);
    }
    const parts: Operator[][] = [];
    for (const part of term.terms) parts.push(await stagesOf(part));
    return term.name === "multiplicative" ? parts.flat() : [atOnce(parts.flatMap((stages) => asOne(stages)))];
  };
  const apply = inTurn(matrix, await stagesOf(correction));
  return { apply, levels: coarse.size > 0 ? 2 : 1, subdomains: subspaces?.length };
}

export function composedMethod(
  settings: ComposedSettings,
  definite: boolean,
  create: PreconditionerFactory,
): RowMethod {
  const { correction, subdomains, overlap = 1, subspaces } = settings;
  const terms = localTermsOf(correction);
  const request = ({ size, dimension }: Problem): RowRequest => {
    const onlyMultigrid = terms.every(({ solver }) => solver?.name === "multigrid");
    const unknowns = onlyMultigrid ? 30_000 : dimension === 2 ? 3000 : 1600;
    const count = subdomains ?? Math.max(2, Math.round(size / unknowns));
    const coloured = terms.some(({ sweep }) => sweep === "forward" || sweep === "backward");
    return { count, overlap, depth: coloured ? overlap + 1 : overlap };
  };
  return {
    definite,
    request: subspaces ? plainShards : request,
    build: (context) => build(context, settings, definite, create),
  };
}
