// Cholesky over several ranks and engines. The top separators of a nested dissection cut the matrix into parts. Each
// part is factored by itself, and leaves its Schur complement to the root, which factors the separators.
import type { Context } from "../../distributed/context.js";
import { prefaultWorkers } from "../../distributed/prefault.js";
import { WholeVectors } from "../../distributed/whole-vectors.js";
import { Analysis, AnalysisCache } from "../../linear/analysis.js";
import { type BlockData, BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { joinLists, joinVectors, listAt, listsOf, pick, place, sequence, unknownsOf } from "../../linear/lists.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import { requireHostMemory } from "../../wasm/engine.js";
import type { Workspace } from "../../wasm/workspace.js";
import type { Assembled } from "./assembled.js";

/** A part's factor must leave its engine room for the matrix and the complement. */
const MOST_PART_BYTES = 2.5 * 2 ** 30;
/** About what a part needs, for choosing its engine. */
const BYTES_PER_UNKNOWN = 8000;
/** For each entry of the triangle, at a low fill. */
const LEAST_BYTES_PER_ENTRY = 80;

/** The root's record of the dissection, in nodes of the assembled matrix. */
interface Dissection {
  interiors: Int32Array[];
  separators: Int32Array;
  /** The places in `separators` of the nodes that each part touches, ascending. */
  borders: Int32Array[];
  /** The same, as unknowns of the separators, for all parts of each rank in turn. */
  rankBorders: Int32Array[];
}

/** A part's rows, with empty ones for its border. The root extracts its own in place. */
interface Part {
  rows: BlockData | undefined;
  interiorNodes: number;
  bytes: number;
}

function dissect(scratch: Arena, matrix: BlockMatrix, rankCount: number, perRank: number): Dissection {
  const { kernels } = scratch;
  const count = rankCount * perRank;
  const labels = scratch.ints(matrix.rows);
  kernels.cutRows(matrix.record, count, labels);
  const [starts, members] = scratch.collect(() => kernels.groupByLabel(matrix.rows, labels, 2 * count - 1));
  const groups = listsOf(starts, members);
  const separators = groups.items.subarray(groups.starts[count]);
  const inner = scratch.ints(labels.copy().map((label) => Number(label < count)));
  const touched = listsOf(
    ...scratch.collect<[Ints, Ints]>(() =>
      kernels.uniteLists(count, starts, members, matrix.starts, matrix.columns, matrix.rows, inner),
    ),
  );
  const places = new Int32Array(matrix.rows);
  separators.forEach((node, k) => (places[node] = k));
  const parts = Array.from(sequence(count));
  const borders = parts.map((p) =>
    listAt(touched, p)
      .map((node) => places[node])
      .sort(),
  );
  return {
    interiors: parts.map((p) => listAt(groups, p)),
    separators,
    borders,
    rankBorders: Array.from({ length: rankCount }, (_, rank) =>
      unknownsOf(joinLists(borders.slice(rank * perRank, (rank + 1) * perRank)).items, matrix.block),
    ),
  };
}

const isSound = ({ negativePivot, nullPivots }: CholeskyFactor): boolean =>
  negativePivot === undefined && nullPivots.length === 0;

export class Subtrees {
  private readonly analyses: AnalysisCache;
  private readonly workspace: Workspace;
  /** A part stays in its engine, where its analysis is. */
  private readonly arenas: Arena[] = [];
  private perRank: number;
  private dissection: OnRoot<Dissection>;
  private top: OnRoot<{ arena: Arena; analysis: Analysis; values: Arena }>;
  private topFactor: OnRoot<{ factor: CholeskyFactor; unknowns: Int32Array }>;
  private parts: { factor: CholeskyFactor; local: Doubles }[] = [];
  private local!: Doubles;
  private vectors!: WholeVectors;

  constructor(private readonly context: Context) {
    this.perRank = context.ranks.count > 1 ? 1 : 2;
    this.workspace = context.workspace.child();
    this.analyses = new AnalysisCache(context.ranks.clock);
  }

  /** False, on every rank, if the matrix is not positive definite. */
  async factorize(assembled: OnRoot<Assembled>): Promise<boolean> {
    const { workspace, arenas } = this;
    const { ranks, report } = this.context;
    for (const arena of [workspace.home, this.top?.values, ...arenas]) arena?.clear();
    const { matrices, corner } = await this.distribute(assembled);
    const analyses = matrices.map(({ matrix, eliminated }) => this.analyses.analyze(matrix, { eliminated }));
    const sizes = (await ranks.allGather(analyses.map(({ storedEntries }) => 8 * storedEntries))).flat();
    const [total, largest] = [sizes.reduce((sum, bytes) => sum + bytes), Math.max(...sizes)];
    if (this.top) {
      const topBytes = 8 * this.top.analysis.storedEntries;
      requireHostMemory(total + topBytes);
      this.top.arena.engine.requireRoom(topBytes);
    }
    if (largest > MOST_PART_BYTES) {
      this.perRank *= Math.ceil(largest / MOST_PART_BYTES);
      this.top?.arena.dispose();
      this.top = this.dissection = undefined;
      return this.factorize(assembled);
    }

    ranks.clock.enter("factor");
    this.local = workspace.home.doubles(analyses.reduce((sum, { eliminatedSize }) => sum + eliminatedSize, 0));
    this.parts = [];
    const complements: (Doubles | Float64Array)[] = [];
    for (let i = 0, used = 0; i < matrices.length; i++) {
      report?.("factor", i / matrices.length);
      await ranks.pause();
      const { eliminatedSize } = analyses[i];
      const factor = new CholeskyFactor(arenas[i], analyses[i], matrices[i].matrix, { packed: true });
      matrices[i].arena.dispose();
      complements.push(ranks.isRoot ? factor.packedComplement : factor.packedComplement.copy());
      this.parts.push({
        factor,
        local: this.local.part((used += eliminatedSize) - eliminatedSize, eliminatedSize),
      });
    }
    if ((await ranks.allGather(this.parts.every(({ factor }) => isSound(factor)))).includes(false)) return false;
    const all = await ranks.gather(
      complements,
      ranks.isRoot ? [] : complements.map((own) => (own as Float64Array).buffer as ArrayBuffer),
    );
    ranks.clock.enter("coarse");
    const sound = all && this.factorSeparators(corner!, all.flat());
    return ranks.scatter(() => sound!);
  }

  /** For `count` loads, which the root has. */
  async solve(loads: OnRoot<Float64Array[]>, count = 1): Promise<OnRoot<Float64Array[]>> {
    const { topFactor: top, dissection } = this;
    const { ranks } = this.context;
    const all = Array.from(sequence(count));
    const scratches = [...this.arenas.slice(0, this.parts.length), ...(top ? [this.top!.values] : [])].map((arena) =>
      arena.child(),
    );
    try {
      const parts = this.parts.map(({ factor, local }, i) => {
        const x = DenseMatrix.zeros(scratches[i], factor.analysis.size, count);
        return { factor, local, x, border: (j: number): Doubles => x.column(j).part(local.length) };
      });
      for (const j of all) {
        await this.vectors.distribute(loads?.[j], this.local);
        for (const { x, local } of parts) x.column(j).set(local);
      }
      for (const { factor, x } of parts) factor.sweepMany(x.values, count, false);
      const condensed = await ranks.gather(all.map((j) => joinVectors(parts.map(({ border }) => border(j).view))));
      const separators = top && DenseMatrix.zeros(scratches.at(-1)!, top.unknowns.length, count);
      loads?.forEach((given, j) => {
        const load = pick(given, top!.unknowns, separators!.column(j).view);
        condensed!.forEach((terms, rank) =>
          dissection!.rankBorders[rank].forEach((unknown, k) => (load[unknown] += terms[j][k])),
        );
      });
      top?.factor.solveMany(separators!.values, count);
      const values = await ranks.scatter((rank) =>
        all.map((j) => pick(separators!.column(j).view, dissection!.rankBorders[rank])),
      );
      let used = 0;
      for (const { factor, x, border } of parts) {
        const { length } = border(0);
        for (const j of all) border(j).set(values[j].subarray(used, used + length));
        used += length;
        factor.sweepMany(x.values, count, true);
      }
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

  /** Gives each rank the rows of its parts, and the root the `corner` of the matrix on the separators. */
  private async distribute(
    assembled: OnRoot<Assembled>,
  ): Promise<{ matrices: { arena: Arena; matrix: BlockMatrix; eliminated: number }[]; corner: OnRoot<BlockMatrix> }> {
    const { workspace, arenas } = this;
    const { ranks } = this.context;
    await prefaultWorkers(this.context, () =>
      this.dissection ? 0 : LEAST_BYTES_PER_ENTRY * assembled!.matrix.values.length,
    );
    const scratch = assembled?.arena.child() ?? workspace.home.child();
    const whole = assembled?.matrix.expandSymmetric(scratch);
    ranks.clock.enter("partition");
    if (whole) this.dissection ??= scratch.scoped((inner) => dissect(inner, whole, ranks.count, this.perRank));
    const { interiors, separators, borders } = this.dissection ?? ({} as Dissection);
    const partsOf = (rank: number): number[] =>
      Array.from(sequence(interiors.length / ranks.count, (rank * interiors.length) / ranks.count));
    const extract = (arena: Arena, p: number): BlockMatrix => {
      const columnMap = new Int32Array(whole!.rows).fill(-1);
      joinLists([interiors[p], borders[p].map((k) => separators[k])]).items.forEach((node, k) => (columnMap[node] = k));
      return whole!.extract(arena, { rows: joinLists([interiors[p], borders[p].map(() => -1)]).items, columnMap });
    };
    const parts = await ranks.scatter(
      (rank): Part[] =>
        partsOf(rank).map((p) => ({
          rows: rank === 0 ? undefined : scratch.scoped((inner) => extract(inner, p).toData()),
          interiorNodes: interiors[p].length,
          bytes: interiors[p].length * whole!.block * BYTES_PER_UNKNOWN,
        })),
      (sent) => sent.map(({ rows }) => rows!.values.buffer as ArrayBuffer),
    );
    const matrices = parts.map(({ rows, interiorNodes, bytes }, i) => {
      const arena = (arenas[i] ??= workspace.arena(bytes)).child();
      const inPlace = !rows && arena.engine === scratch.engine;
      const matrix = inPlace ? extract(arena, i) : BlockMatrix.load(arena, rows ?? extract(scratch, i));
      return { arena, matrix, eliminated: interiorNodes };
    });
    const rankUnknowns =
      whole &&
      Array.from({ length: ranks.count }, (_, rank) =>
        unknownsOf(joinLists(partsOf(rank).map((p) => interiors[p])).items, whole.block),
      );
    this.vectors = new WholeVectors(ranks, assembled && { size: assembled.matrix.size, rankUnknowns: rankUnknowns! });
    const corner = whole && this.prepareTop(whole.extract(scratch, { rows: separators }));
    scratch.dispose();
    return { matrices, corner };
  }

  /** Analyzes the separators, on which each border is a clique, and moves their matrix to that engine. */
  private prepareTop(corner: BlockMatrix): BlockMatrix {
    const arena = this.top?.arena ?? this.workspace.arena(8 * corner.size ** 2);
    const values = this.top?.values ?? arena.child();
    const matrix = BlockMatrix.load(values, corner);
    this.top ??= arena.scoped((scratch) => {
      const { starts, items } = joinLists(this.dissection!.borders);
      const lists = [scratch.ints(starts), scratch.ints(items)] as const;
      const [rowStarts, columns] = scratch.collect((kernels) =>
        kernels.assemblePattern(starts.length - 1, ...lists, matrix.rows, false),
      );
      const { record } = new BlockMatrix(scratch, matrix.block, rowStarts, columns, scratch.doubles(0));
      const pattern = BlockMatrix.collect(scratch, matrix.block, (kernels) =>
        kernels.unitePatterns(record, matrix.record),
      );
      return { arena, values, analysis: new Analysis(arena, pattern, sequence(matrix.rows)) };
    });
    return matrix;
  }

  private factorSeparators(corner: BlockMatrix, complements: (Doubles | Float64Array)[]): boolean {
    const { values: arena, analysis } = this.top!;
    const { borders, separators } = this.dissection!;
    const factor = arena.scoped((scratch) => {
      const updates = complements.map((values, p) => ({
        unknowns: scratch.ints(unknownsOf(borders[p], corner.block)),
        values: "engine" in values && values.engine === arena.engine ? values : scratch.doubles(values),
      }));
      return new CholeskyFactor(arena, analysis, corner, { updates });
    });
    this.topFactor = { factor, unknowns: unknownsOf(separators, corner.block) };
    return isSound(factor);
  }
}
