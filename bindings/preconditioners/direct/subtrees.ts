// A factorization over several ranks and engines. The top separators of a nested dissection cut the matrix into parts.
// Each part is factored by itself, and leaves its Schur complement to the root, which sums them on the separators.
import type { Context } from "../../distributed/context.js";
import { prefaultWorkers } from "../../distributed/prefault.js";
import { WholeVectors } from "../../distributed/whole-vectors.js";
import { Analysis, AnalysisCache } from "../../linear/analysis.js";
import { type BlockData, BlockMatrix } from "../../linear/block-matrix.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import type { Complement, Sides } from "../../linear/fronts.js";
import { joinLists, pick, place, sequence, unknownsOf } from "../../linear/lists.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { requireHostMemory } from "../../wasm/engine.js";
import type { Workspace } from "../../wasm/workspace.js";
import { dissect, type Dissection } from "./dissection.js";
import { type FactorCost, totalCost } from "./mixed-precision.js";
import type { PartFactor, PartMethod, SeparatorFactor } from "./part-factors.js";
import { factorPanels } from "./shared-panels.js";

/** A part's factor must leave its engine room for the matrix and the complement. */
const MOST_PART_BYTES = 2.5 * 2 ** 30;
/** About what a part needs, for choosing its engine. */
const BYTES_PER_UNKNOWN = 8000;
/** For each entry of the matrix, at a low fill. */
const LEAST_BYTES_PER_ENTRY = 40;

/** With fewer operations, the separators are factored before their panels would have gone round. */
const LEAST_SHARED = 1e9;

/** The root's whole matrix, in an arena that is disposed as soon as the parts have their rows. */
export type WholeMatrix = (scratch: Arena) => Sides;

/** A part's rows, with empty ones for its border. The root extracts its own in place. */
interface Part {
  rows: BlockData[] | undefined;
  interiorNodes: number;
  bytes: number;
}

/** What the root gets of a factored part. */
interface Leftover {
  delays: number;
  negatives: number;
  values: Doubles | Float64Array;
}

const mapSides = ([matrix, transposed]: Sides, map: (side: BlockMatrix) => BlockMatrix): Sides => [
  map(matrix),
  transposed && map(transposed),
];

export class Subtrees {
  /** On the root: the negative eigenvalues of a symmetric matrix. */
  negatives = 0;
  private readonly analyses: AnalysisCache;
  private readonly workspace: Workspace;
  /** A part stays in its engine, where its analysis is. */
  private readonly arenas: Arena[] = [];
  private perRank: number;
  /** It holds for the pattern that has this `hash`. */
  private dissection: OnRoot<Dissection & { hash: string }>;
  private top: OnRoot<{ arena: Arena; analysis: Analysis; values: Arena }>;
  /** `places` says where in its `size` unknowns each part has what is left of it. */
  private topFactor: OnRoot<{ factor: SeparatorFactor; size: number; unknowns: Int32Array; places: Int32Array[] }>;
  private parts: { factor: PartFactor; local: Doubles }[] = [];
  private local!: Doubles;
  private vectors!: WholeVectors;

  constructor(
    private readonly context: Context,
    readonly method: PartMethod,
  ) {
    this.perRank = context.ranks.count > 1 ? 1 : 2;
    this.workspace = context.workspace.child();
    this.analyses = new AnalysisCache(context.ranks.clock);
  }

  /** False, on every rank, if a pivot was bad. Once the cost is known, `choose` may take another method on the same analyses. */
  async factorize(whole: OnRoot<WholeMatrix>, choose?: (cost: FactorCost) => PartMethod): Promise<boolean> {
    const { workspace, arenas } = this;
    const { ranks, report } = this.context;
    for (const arena of [workspace.home, this.top?.values, ...arenas]) arena?.clear();
    const { matrices, corner } = await this.distribute(whole);
    const analyses = matrices.map(({ arena, sides, eliminated }) =>
      this.method.analyze(arena, this.analyses, sides, eliminated),
    );
    const method = choose ? choose(totalCost(await ranks.allGather(totalCost(analyses)))) : this.method;
    const own = matrices.map(({ arena, sides }, i) => method.bytes(arena, analyses[i], !sides[1]));
    const sizes = (await ranks.allGather(own)).flat();
    const [total, largest] = [sizes.reduce((sum, bytes) => sum + bytes), Math.max(...sizes)];
    if (this.top) {
      const topBytes = method.bytes(this.top.arena, this.top.analysis, !corner![1]);
      requireHostMemory(total + topBytes);
      this.top.arena.engine.requireRoom(topBytes);
    }
    if (largest > MOST_PART_BYTES) {
      this.perRank *= Math.ceil(largest / MOST_PART_BYTES);
      this.forgetDissection();
      return this.factorize(whole, choose);
    }

    ranks.clock.enter("factor");
    this.local = workspace.home.doubles(analyses.reduce((sum, { eliminatedSize }) => sum + eliminatedSize, 0));
    this.parts = [];
    for (let i = 0, used = 0; i < matrices.length; i++) {
      report?.("factor", i / matrices.length);
      await ranks.pause();
      const { eliminatedSize } = analyses[i];
      const factor = method.factorPart(arenas[i], analyses[i], matrices[i].sides);
      matrices[i].arena.dispose();
      if (!factor) break;
      this.parts.push({ factor, local: this.local.part(used, eliminatedSize) });
      used += eliminatedSize;
    }
    if ((await ranks.allGather(this.parts.length === matrices.length)).includes(false)) return false;
    const leftovers = this.parts.map(({ factor: { delays, negatives, complement } }): Leftover => ({
      delays,
      negatives,
      values: ranks.isRoot ? complement : complement.copy(),
    }));
    const all = await ranks.gather(
      leftovers,
      ranks.isRoot ? [] : leftovers.map(({ values }) => (values as Float64Array).buffer as ArrayBuffer),
    );
    ranks.clock.enter("coarse");
    return this.factorSeparators(method, corner, all?.flat());
  }

  /** For `count` loads, which the root has. */
  async solve(loads: OnRoot<Float64Array[]>, count = 1, transpose = false): Promise<OnRoot<Float64Array[]>> {
    const { perRank, topFactor: top } = this;
    const { ranks } = this.context;
    const all = Array.from(sequence(count));
    const scratches = [...this.arenas.slice(0, this.parts.length), ...(top ? [this.top!.values] : [])].map((arena) =>
      arena.child(),
    );
    try {
      const parts = this.parts.map((part, i) => ({
        ...part,
        x: DenseMatrix.zeros(scratches[i], part.factor.size, count),
      }));
      for (const j of all) {
        await this.vectors.distribute(loads?.[j], this.local);
        for (const { x, local } of parts) x.column(j).set(local);
      }
      const condensed = (await ranks.gather(parts.map(({ factor, x }) => factor.forward(x, transpose))))?.flat();
      const separators = top && DenseMatrix.zeros(scratches.at(-1)!, top.size, count);
      loads?.forEach((given, j) => {
        const load = pick(given, top!.unknowns, separators!.column(j).view);
        condensed!.forEach((terms, p) => top!.places[p].forEach((at, k) => (load[at] += terms[j][k])));
      });
      top?.factor.solveMany(separators!.values, count, transpose);
      const values = await ranks.scatter((rank) =>
        top!.places
          .slice(rank * perRank, (rank + 1) * perRank)
          .map((places) => all.map((j) => pick(separators!.column(j).view, places))),
      );
      parts.forEach(({ factor, x }, i) => factor.backward(x, values[i], transpose));
      const solutions: Float64Array[] = [];
      for (const j of all) {
        for (const { x, local } of parts) local.set(x.column(j).part(0, local.length));
        solutions.push((await this.vectors.collect(this.local))!);
        if (top) place(separators!.column(j).view, top.unknowns, solutions[j]);
      }
      return top && solutions;
    } finally {
      for (const scratch of scratches) scratch.dispose();
    }
  }

  dispose(): void {
    this.analyses.dispose();
    this.workspace.dispose();
  }

  private forgetDissection(): void {
    this.top?.arena.dispose();
    this.top = this.dissection = undefined;
  }

  /** The dissection of an earlier matrix is kept if its pattern was the same. */
  private cut(scratch: Arena, [matrix, transposed]: Sides): void {
    const hash = [matrix.starts, matrix.columns].map((list) => scratch.kernels.hashInts(list.length, list)).join();
    if (this.dissection?.hash === hash) return;
    this.forgetDissection();
    const count = this.context.ranks.count * this.perRank;
    this.dissection = scratch.scoped((inner) => ({
      ...dissect(inner, transposed ? matrix.symmetrized(inner, transposed) : matrix, count),
      hash,
    }));
  }

  /** Gives each rank the rows of its parts, and the root the `corner` of the matrix on the separators. */
  private async distribute(
    given: OnRoot<WholeMatrix>,
  ): Promise<{ matrices: { arena: Arena; sides: Sides; eliminated: number }[]; corner: OnRoot<Sides> }> {
    const { workspace, arenas, perRank } = this;
    const { ranks } = this.context;
    const scratch = workspace.home.child();
    const whole = given?.(scratch);
    const { rows: nodeCount = 0, block = 1, size = 0 } = whole?.[0] ?? {};
    await prefaultWorkers(this.context, () => (this.dissection ? 0 : LEAST_BYTES_PER_ENTRY * whole![0].values.length));
    ranks.clock.enter("partition");
    if (whole) this.cut(scratch, whole);
    const { interiors, separators, borders } = this.dissection ?? ({} as Dissection);
    const partsOf = (rank: number): number[] => Array.from(sequence(perRank, rank * perRank));
    const extract = (arena: Arena, p: number): Sides => {
      const columnMap = new Int32Array(nodeCount).fill(-1);
      joinLists([interiors[p], borders[p].map((k) => separators[k])]).items.forEach((node, k) => (columnMap[node] = k));
      const rows = joinLists([interiors[p], borders[p].map(() => -1)]).items;
      return mapSides(whole!, (side) => side.extract(arena, { rows, columnMap }));
    };
    const copyRows = (p: number): BlockData[] =>
      scratch.scoped((inner) => extract(inner, p).flatMap((side) => side?.toData() ?? []));
    const parts = await ranks.scatter(
      (rank): Part[] =>
        partsOf(rank).map((p) => ({
          rows: rank === 0 ? undefined : copyRows(p),
          interiorNodes: interiors[p].length,
          bytes: interiors[p].length * block * BYTES_PER_UNKNOWN * (whole![1] ? 2 : 1),
        })),
      (sent) => sent.flatMap(({ rows }) => rows!.map(({ values }) => values.buffer as ArrayBuffer)),
    );
    const matrices = parts.map(({ rows, interiorNodes, bytes }, i) => {
      const arena = (arenas[i] ??= workspace.arena(bytes)).child();
      const inPlace = !rows && arena.engine === scratch.engine;
      const sides = inPlace
        ? extract(arena, i)
        : ((rows ?? copyRows(i)).map((side) => BlockMatrix.load(arena, side)) as Sides);
      return { arena, sides, eliminated: interiorNodes };
    });
    const rankUnknowns =
      whole &&
      Array.from({ length: ranks.count }, (_, rank) =>
        unknownsOf(joinLists(partsOf(rank).map((p) => interiors[p])).items, block),
      );
    this.vectors = new WholeVectors(ranks, rankUnknowns && { size, rankUnknowns });
    const corner = whole && this.prepareTop(mapSides(whole, (side) => side.extract(scratch, { rows: separators })));
    scratch.dispose();
    return { matrices, corner };
  }

  /** Analyzes the separators, on which each border is a clique, and moves their matrix to that engine. */
  private prepareTop(corner: Sides): Sides {
    const arena = this.top?.arena ?? this.workspace.arena(8 * corner[0].size ** 2);
    const widest = corner[0].block * Math.max(...this.dissection!.borders.map(({ length }) => length));
    // One part's complement and its clique in the factor need this much, and even their pattern would take long to list.
    if (!this.top) arena.engine.requireRoom((corner[1] ? 16 : 6) * widest ** 2);
    const values = this.top?.values ?? arena.child();
    const sides = mapSides(corner, (side) => BlockMatrix.load(values, side));
    const [matrix, transposed] = sides;
    this.top ??= arena.scoped((scratch) => {
      const { starts, items } = joinLists(this.dissection!.borders);
      const lists = [scratch.ints(starts), scratch.ints(items)] as const;
      const [rowStarts, columns] = scratch.collect((kernels) =>
        kernels.assemblePattern(starts.length - 1, ...lists, matrix.rows, false),
      );
      const { record } = new BlockMatrix(scratch, matrix.block, rowStarts, columns, scratch.doubles(0));
      const own = transposed ? matrix.symmetrized(scratch, transposed) : matrix;
      const pattern = BlockMatrix.collect(scratch, matrix.block, (kernels) =>
        kernels.unitePatterns(record, own.record),
      );
      return { arena, values, analysis: new Analysis(arena, pattern, sequence(matrix.rows)) };
    });
    return sides;
  }

  /** Runs `work` on the parts' complements, in the separators' engine. `places` says where each part has its own. */
  private withComplements<Result>(
    leftovers: Leftover[],
    places: Int32Array[],
    work: (arena: Arena, analysis: Analysis, complements: Complement[]) => Result,
  ): Result {
    const { values: arena, analysis } = this.top!;
    return arena.scoped((scratch) => {
      const complements = leftovers.map(({ delays, values }, p) => ({
        delays,
        unknowns: scratch.ints(places[p]),
        values: "engine" in values && values.engine === arena.engine ? values : scratch.doubles(values),
      }));
      return work(
        arena,
        analysis,
        complements.filter(({ unknowns }) => unknowns.length > 0),
      );
    });
  }

  /** False, on every rank, if a pivot was bad. */
  private async factorSeparators(
    method: PartMethod,
    corner: OnRoot<Sides>,
    leftovers: OnRoot<Leftover[]>,
  ): Promise<boolean> {
    const { context, top, dissection } = this;
    const { ranks } = context;
    const isShared = await ranks.scatter(
      () => ranks.count > 1 && method.layOutSeparators !== undefined && top!.analysis.operations > LEAST_SHARED,
    );
    if (!leftovers) {
      if (isShared) await factorPanels(context, undefined);
      return ranks.scatter(() => false);
    }
    const { borders, separators } = dissection!;
    const { block } = corner![0];
    let { size } = corner![0];
    const places = leftovers.map(
      ({ delays }, p) => joinLists([sequence(delays, (size += delays) - delays), unknownsOf(borders[p], block)]).items,
    );
    const share = async (): Promise<SeparatorFactor | undefined> => {
      const { panels, complete } = this.withComplements(leftovers, places, (arena, analysis, complements) =>
        method.layOutSeparators!(arena, analysis, corner!, complements),
      );
      const flipped = await factorPanels(context, panels);
      return flipped && complete(flipped);
    };
    const factor = isShared
      ? await share()
      : this.withComplements(leftovers, places, (arena, analysis, complements) =>
          method.factorSeparators(arena, analysis, corner!, complements),
        );
    if (factor) {
      this.negatives = leftovers.reduce((sum, { negatives }) => sum + negatives, factor.negatives);
      this.topFactor = { factor, size, unknowns: unknownsOf(separators, block), places };
    }
    return ranks.scatter(() => factor !== undefined);
  }
}
