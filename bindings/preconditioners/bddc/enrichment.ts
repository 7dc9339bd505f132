// Which interface classes get deluxe weights or adaptive constraints, and the messages that their problems need.
import type { Context } from "../../distributed/context.js";
import type { Topology } from "../../distributed/layout.js";
import { indefiniteError } from "../../distributed/pivots.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import type { Weights } from "../../distributed/weights.js";
import { bends } from "../../input/bending.js";
import { FIXED } from "../../input/problem.js";
import type { AnalysisCache } from "../../linear/analysis.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { listAt, startsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import { type ClassBlocks, solveClass } from "./class-problems.js";
import type { BddcSettings, DefiniteWeights } from "./settings.js";

/** The shapes of a mesh's cells make its diagonal vary by less than this within a subdomain; materials can do more. */
const ROUGH = 500;
const DEFAULT_THRESHOLD = 8;
/** The depth of the slab that economic deluxe weights see, in layers of nodes. */
const ECONOMIC_LAYERS = 2;
/** This share of the diagonal makes a floating subdomain's Schur complement definite. */
const SHIFT = 1e-10;

export interface Enrichment {
  /** For each class with any, further columns to constrain. */
  constraints: Map<number, Float64Array>;
  /** Whether any class of any rank was adaptive. */
  adaptive: boolean;
}

function isRough({ diagonal, piece: { block, status } }: Subdomain): boolean {
  const entries = diagonal.whole.view;
  for (let component = 0; component < block; component++) {
    let [least, most] = [Infinity, 0];
    for (let i = component; i < entries.length; i += block) {
      if (status[i] === FIXED || entries[i] === 0) continue;
      if (entries[i] < least) least = entries[i];
      if (entries[i] > most) most = entries[i];
    }
    if (most > ROUGH * least) return true;
  }
  return false;
}

/** A root R of (S + shift)⁻¹ = RRᵀ. */
function flexibilityRoot(arena: Arena, schur: DenseMatrix, { diagonal }: Subdomain): DenseMatrix {
  const shifted = schur.copy(arena);
  // A constraint can bring a node into a subdomain with stiffness in one direction only.
  const largest = arena.kernels.largestMagnitude(diagonal.whole.length, diagonal.whole);
  for (let i = 0; i < schur.rows; i++)
    shifted.set(i, i, schur.get(i, i) + SHIFT * (diagonal.boundary.view[i] || largest));
  if (!shifted.factorCholesky()) throw indefiniteError();
  return DenseMatrix.identity(arena, schur.rows).divideByTriangle(shifted.transposed);
}

interface ScalingRequest {
  classIndex: number;
  /** Where the class lies on the subdomain's interface. */
  start: number;
  size: number;
  kind: DefiniteWeights;
  adaptive: boolean;
}

function blocksOf(
  subdomain: Subdomain,
  number: number,
  requests: ScalingRequest[],
  analyses: AnalysisCache,
): ClassBlocks[] {
  return subdomain.withMatrix((matrix, scratch) => {
    let [schur, root]: (DenseMatrix | undefined)[] = [];
    return requests.map(({ classIndex, start, size, kind, adaptive }) => {
      const exact = (): Float64Array =>
        (schur ??= subdomain.denseSchur(scratch, matrix, analyses))
          .block(start, start, size, size)
          .copy(scratch)
          .values.copy();
      const stiffness = {
        deluxe: exact,
        economicDeluxe: () => subdomain.shallowSchur(scratch, matrix, start, size, ECONOMIC_LAYERS).values.copy(),
        stiffness: () => subdomain.diagonal.boundary.part(start, size).copy(),
        coefficient: () => new Float64Array(size).fill(subdomain.coefficient),
        counting: () => new Float64Array(size).fill(1),
      }[kind]();
      if (!adaptive) return { classIndex, subdomain: number, stiffness };
      const own = kind === "deluxe" ? stiffness : exact();
      root ??= flexibilityRoot(scratch, schur!, subdomain);
      const rows = root.block(start, start, size, root.columns - start);
      const flexibility = rows.times(scratch, rows.transposed).values.copy();
      return { classIndex, subdomain: number, stiffness, energies: { schur: own, flexibility } };
    });
  });
}

/** Puts deluxe blocks into `weights`. By default a class is enriched if the material varies sharply in one of its subdomains. */
export async function enrich(
  { ranks, workspace }: Context,
  topology: Topology,
  subdomains: Subdomain[],
  weights: Weights[],
  settings: BddcSettings,
  analyses: AnalysisCache,
): Promise<Enrichment> {
  const { classes, classSizes, sharers, firstSubdomains } = topology;
  const [first, end] = firstSubdomains.subarray(ranks.index);
  const rough = (await ranks.allGather(subdomains.map((subdomain) => settings.adaptive ?? isRough(subdomain)))).flat();
  const requests = subdomains.map((_, i): ScalingRequest[] => {
    const own = listAt(classes, first + i);
    const starts = startsOf(own.map((c) => classSizes[c]));
    return Array.from(own, (classIndex, k) => {
      const adaptive = listAt(sharers, classIndex).some((s) => rough[s]);
      const kind =
        (settings.weights as DefiniteWeights | undefined) ?? (adaptive || bends(topology) ? "deluxe" : "stiffness");
      return { classIndex, start: starts[k], size: classSizes[classIndex], kind, adaptive };
    }).filter(({ kind, adaptive }) => adaptive || kind === "deluxe" || kind === "economicDeluxe");
  });

  const constraints = new Map<number, Float64Array>();
  const waiting = new Map<number, ClassBlocks[]>();
  const receive = (blocks: ClassBlocks): void => {
    const c = blocks.classIndex;
    const all = [...(waiting.get(c) ?? []), blocks].sort((a, b) => a.subdomain - b.subdomain);
    if (all.length < listAt(sharers, c).length) return void waiting.set(c, all);
    waiting.delete(c);
    const solution = solveClass(workspace.home, classSizes[c], all, settings.threshold ?? DEFAULT_THRESHOLD);
    if (solution.constraints.length > 0) constraints.set(c, solution.constraints);
    all.forEach(({ subdomain }, k) => {
      const request = requests[subdomain - first]?.find(({ classIndex }) => classIndex === c);
      if (request?.kind === "deluxe" || request?.kind === "economicDeluxe")
        weights[subdomain - first].setBlock(request.start, request.size, solution.weights[k]);
    });
  };
  for (const [i, subdomain] of subdomains.entries()) {
    if (requests[i].length > 0) blocksOf(subdomain, first + i, requests[i], analyses).forEach(receive);
    await ranks.pause();
  }
  // What still waits is shared with other ranks.
  const shared = [...waiting.values()].flat();
  const concerns = (rank: number, { classIndex }: ClassBlocks): boolean =>
    listAt(sharers, classIndex).some(
      (s) => s >= firstSubdomains[rank] && s < firstSubdomains[rank + 1] && (s < first || s >= end),
    );
  for (const blocks of (await ranks.allToAll((rank) => shared.filter((own) => concerns(rank, own)))).flat()) {
    receive(blocks);
    await ranks.pause();
  }
  return { constraints, adaptive: rough.includes(true) };
}
