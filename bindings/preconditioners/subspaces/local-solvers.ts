// Exact solvers on any sets of nodes of a sharded matrix. The sets go to the ranks in runs.
import { anchor, assemblePiece, makePiece, movableBuffers, type Piece, selectRows } from "../../distributed/piece.js";
import { globalUnknown, requireRegular } from "../../distributed/pivots.js";
import { Halo } from "../../distributed/shards/halo.js";
import { Sharding } from "../../distributed/shards/sharding.js";
import { selectElements } from "../../input/elements.js";
import { type ElementSet, type Problem, summedMatrix } from "../../input/problem.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import type { Factor } from "../../linear/factor.js";
import type { Csr } from "../../linear/formats.js";
import { invertLists, uniteLists } from "../../linear/incidence.js";
import { joinLists, listAt, type Lists, sequence } from "../../linear/lists.js";
import type { OnRoot, Ranks } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { factorStored } from "../direct/factor-stored.js";
import { galerkinProduct } from "../multigrid/galerkin.js";
import type { RowContext } from "../on-rows.js";
import { DEPENDENT_PIVOT } from "./corrections.js";
import { type Interpolation, prolongatorOf } from "./interpolation.js";

export interface Subspace {
  /** None of them is fixed. */
  nodes: Int32Array;
  /** Only so many leading nodes take a load and give their solution; by default all. */
  loaded?: number;
  /** Rows for `nodes` of a smaller space to solve in, whose leading functions are those of the loaded nodes. */
  basis?: Interpolation;
}

interface Local {
  index: number;
  factor: Factor;
  x: Doubles;
}

function elementsNear(arena: Arena, { starts, nodes }: ElementSet, nodeCount: number, subspaces: Subspace[]): Lists {
  const elementsOf = invertLists(arena, { starts, items: nodes }, nodeCount);
  return uniteLists(arena, joinLists(subspaces.map((subspace) => subspace.nodes)), elementsOf, starts.length - 1);
}

/** QᵀAQ, of lower triangles. */
function project(arena: Arena, matrix: BlockMatrix, basis: Interpolation, status: Uint8Array): BlockMatrix {
  const count = 1 + basis.columns.reduce((most, column) => Math.max(most, column), 0);
  return galerkinProduct(arena, matrix, prolongatorOf(arena, basis, matrix.block, status), count);
}

export class LocalSolvers {
  private constructor(
    private readonly ranks: Ranks,
    private readonly halo: Halo,
    private readonly locals: Local[],
  ) {}

  /** `standIn` is a symmetric matrix whose blocks serve in place of the problem's. */
  static async build(
    { ranks, workspace, problem, layout, matrix, analyses, report }: RowContext,
    subspaces: OnRoot<Subspace[]>,
    definite: boolean,
    standIn?: Csr,
  ): Promise<LocalSolvers> {
    const { home } = workspace;
    const elements = problem && !standIn && "elements" in problem.source ? problem.source.elements : undefined;
    const near = elements && elementsNear(home, elements, layout!.positions.length, subspaces!);
    const pieceOf = (whole: Problem, index: number, rank: number): Piece => {
      const { nodes } = subspaces![index];
      const source = near
        ? selectElements(elements, listAt(near, index), whole.block, rank > 0)
        : selectRows(standIn ?? summedMatrix(whole), whole, nodes, rank > 0);
      return { ...makePiece(whole, nodes, source), ...(standIn && { symmetric: true }) };
    };
    const own = await ranks.scatter(
      (rank) =>
        new Sharding(sequence(subspaces!.length + 1), ranks.count).shardsOf(rank).map((index) => {
          const { nodes, loaded, basis } = subspaces![index];
          const places = nodes.subarray(0, loaded).map((node) => layout!.positions[node]);
          return { index, places, basis, piece: pieceOf(problem!, index, rank) };
        }),
      (sent) => sent.flatMap(({ piece }) => movableBuffers(piece)),
    );
    const locals: Local[] = [];
    for (const { index, piece, basis } of own) {
      const arena = workspace.arena();
      arena.scoped((scratch) => {
        let local = assemblePiece(scratch, piece);
        anchor(scratch, local, piece.status, local.diagonal(scratch));
        if (basis) local = project(scratch, local, basis, piece.status);
        const options = { symmetric: piece.symmetric, definite, single: true };
        const factor = factorStored(
          arena,
          local,
          analyses,
          basis ? { ...options, pivotTolerance: DEPENDENT_PIVOT } : options,
        );
        if (!basis) requireRegular(factor, (unknown) => globalUnknown(piece, unknown));
        else if (factor.negativePivot !== undefined) requireRegular(factor, () => undefined);
        locals.push({ index, factor, x: arena.doubles(local.size) });
      });
      report?.("factor", locals.length / own.length);
      await ranks.pause();
    }
    const wanted = own.map(({ places }) => places);
    return new LocalSolvers(ranks, await Halo.build(home, ranks, matrix.sharding, wanted, matrix.block), locals);
  }

  /** z ← z + Σ Rᵢᵀ Aᵢ⁻¹ Rᵢ r over the chosen subspaces. */
  async add(r: Doubles, z: Doubles, chosen?: (index: number) => boolean): Promise<void> {
    const { halo, locals, ranks } = this;
    await halo.fetch(r);
    for (const [i, { index, factor, x }] of locals.entries()) {
      const copy = halo.locals[i];
      if (chosen && !chosen(index)) copy.fill(0);
      else {
        factor.solve(x.fill(0).set(copy));
        copy.set(x.part(0, copy.length));
        await ranks.pause();
      }
    }
    await halo.addInto(z);
  }
}
