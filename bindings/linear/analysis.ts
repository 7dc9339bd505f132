import type { PhaseClock } from "../phase-clock.js";
import { Arena } from "../wasm/arena.js";
import type { Ints } from "../wasm/block.js";
import type { RecordData } from "../wasm/record-data.js";
import type { KernelRecord } from "../wasm/record.js";
import type { Engine } from "../wasm/engine.js";
import type { BlockMatrix } from "./block-matrix.js";

export type Ordering = "minimumDegree" | "nestedDissection";

/** Which part of a symmetric matrix A is factored, and what is left as a Schur complement. */
export interface Shape {
  /** Only the leading block rows and columns take part; all by default. */
  rows?: number;
  /** Of those, the leading ones are eliminated; all by default. */
  eliminated?: number;
  /** Scalar columns B that extend the matrix to [A B; Bᵀ 0]. They are never eliminated. */
  border?: { matrix: BlockMatrix; columns: number };
}

/** Nested dissection stops at parts of about this many unknowns. */
const LEAF_UNKNOWNS = 200;
/** Dissection repays its time once a factorization takes this many operations for each edge of the graph. */
const DISSECTION_COST = 16_000;
/** Past this many block rows, minimum degree alone is not worth a try. */
const ALWAYS_DISSECTED = 10_000;

/** The symbolic factorization of one pattern: the elimination order, the supernodes and the storage that they need. */
export class Analysis {
  /** What kernels take. */
  readonly record: KernelRecord<"Analysis">;
  /** The unknown at each position of the elimination. */
  readonly order: Ints;
  readonly positions: Ints;
  /** The unknowns of the matrix and the border together, and those among them that are eliminated. */
  readonly size: number;
  readonly eliminatedSize: number;
  readonly nonzeros: number;
  readonly operations: number;
  /** With the zeros that fill up supernodes and tiles. */
  readonly storedEntries: number;

  private readonly panelLists: Ints[];

  /** `rowOrder` permutes the eliminated block rows. */
  constructor(arena: Arena, matrix: BlockMatrix, rowOrder: Int32Array, { rows = matrix.rows, border }: Shape = {}) {
    const { blocks, costs } = arena.scoped((scratch) => {
      const [order, costs] = [scratch.ints(rowOrder), scratch.doubles(3)];
      const [columns, count] = [border?.matrix.record ?? null, border?.columns ?? 0];
      const blocks = arena.collectRecord("Analysis", (kernels) =>
        kernels.analyze(matrix.record, rows, order.length, order, columns, count, costs),
      );
      return { blocks, costs: costs.copy() };
    });
    [this.record, this.order, this.positions, ...this.panelLists] = blocks;
    [this.nonzeros, this.operations, this.storedEntries] = costs;
    this.size = this.order.length;
    this.eliminatedSize = rowOrder.length * matrix.block;
  }

  /** For another rank. */
  toData(): RecordData<"Analysis"> {
    const { record, size, order, positions, panelLists } = this;
    const [firstColumns, rowStarts, rowEnds, rows, valueStarts] = panelLists.map((list) => list.copy());
    const fields = {
      size,
      matrixSize: record.get("matrixSize"),
      panelCount: record.get("panelCount"),
      factoredPanels: record.get("factoredPanels"),
      order: order.copy(),
      positions: positions.copy(),
    };
    return { name: "Analysis", fields: { ...fields, firstColumns, rowStarts, rowEnds, rows, valueStarts } };
  }
}

/** A fill-reducing order of the eliminated block rows, and the edges of the graph that was searched for it. */
export function orderRows(
  arena: Arena,
  matrix: BlockMatrix,
  shape: Shape,
  ordering: Ordering,
): { order: Int32Array; edges: number } {
  const { rows = matrix.rows, eliminated = rows } = shape;
  const leafSize = ordering === "minimumDegree" ? eliminated : Math.ceil(LEAF_UNKNOWNS / matrix.block);
  return arena.scoped((scratch) => {
    const order = scratch.ints(eliminated);
    const edges = arena.kernels.orderRows(matrix.record, rows, eliminated, leafSize, order);
    return { order: order.copy(), edges };
  });
}

/** The analysis under the better order. Dissection is tried only where `uses` factorizations can repay it. */
export function analyzeBest(parent: Arena, matrix: BlockMatrix, shape: Shape = {}, uses = 1): Analysis {
  const { rows = matrix.rows } = shape;
  const attempt = (ordering: Ordering): { arena: Arena; analysis: Analysis; edges: number } => {
    const arena = parent.child();
    const { order, edges } = orderRows(arena, matrix, shape, ordering);
    return { arena, analysis: new Analysis(arena, matrix, order, shape), edges };
  };
  if (rows > ALWAYS_DISSECTED) return attempt("nestedDissection").analysis;
  const greedy = attempt("minimumDegree");
  if (greedy.analysis.operations * uses < DISSECTION_COST * (rows + greedy.edges)) return greedy.analysis;
  const [better, worse] = [greedy, attempt("nestedDissection")].sort(
    (a, b) => a.analysis.operations - b.analysis.operations,
  );
  worse.arena.dispose();
  return better.analysis;
}

/** Analyses by pattern, so that equal subdomains, and new values on an old pattern, share one. */
export class AnalysisCache {
  /** How many factorizations a pattern is expected to serve. */
  uses = 1;
  /** A good order of the unknowns, node by node, for the next whole symmetric matrix of that size. */
  knownOrder: Int32Array | undefined;
  private readonly entries = new Map<string, { key: Ints[]; analysis: Analysis }[]>();
  private readonly arenas = new Map<Engine, Arena>();

  /** With an `owner`, all matrices are in its engine, and the analyses end with it. */
  constructor(
    private readonly clock: PhaseClock,
    owner?: Arena,
  ) {
    if (owner) this.arenas.set(owner.engine, owner.child());
  }

  /**
   * `effort` is the time of the factorization against that of Cholesky's on the same pattern. Of a matrix that is not
   * `symmetric`, the pattern of A + Aᵀ is analyzed.
   */
  analyze(matrix: BlockMatrix, shape: Shape = {}, effort = 1, symmetric = true): Analysis {
    const { engine } = matrix.record;
    const { kernels } = engine;
    const { rows = matrix.rows, eliminated = rows, border } = shape;
    const key = [matrix.starts.part(0, rows + 1), matrix.columns.part(0, matrix.starts.view[rows])];
    if (border) key.push(border.matrix.starts, border.matrix.columns);
    const hashes = key.map((list) => `${list.length}:${kernels.hashInts(list.length, list)}`);
    const name = [matrix.block, eliminated, border?.columns, ...hashes].join();
    const candidates = this.entries.get(name) ?? [];
    const found = candidates.find(
      (entry) =>
        entry.key[0].engine === engine && key.every((list, i) => kernels.equalInts(list.length, list, entry.key[i])),
    );
    if (found) return found.analysis;

    if (!this.arenas.has(engine)) this.arenas.set(engine, new Arena(engine));
    const arena = this.arenas.get(engine)!;
    const previous = this.clock.enter("order");
    const { knownOrder } = this;
    const { block } = matrix;
    const analysis = arena.scoped((scratch) =>
      symmetric && !border && eliminated === matrix.rows && knownOrder?.length === matrix.size
        ? new Analysis(
            arena,
            matrix,
            knownOrder.filter((i) => i % block === 0).map((i) => i / block),
          )
        : analyzeBest(arena, symmetric ? matrix : matrix.symmetrized(scratch), shape, effort * this.uses),
    );
    this.entries.set(name, [...candidates, { key: key.map((list) => arena.ints(list)), analysis }]);
    this.clock.enter(previous);
    return analysis;
  }

  dispose(): void {
    for (const arena of this.arenas.values()) arena.dispose();
    this.arenas.clear();
    this.entries.clear();
  }
}
