// An interface preconditioner is a sum of terms. They work on whole interface vectors, in the root's engine.
import { SolverError } from "../../errors.js";
import { Analysis } from "../../linear/analysis.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { joinLists, joinVectors, listCount, type Lists, sequence, startsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { SineTransform } from "../transforms/transforms.js";
import { Entries } from "./entries.js";

/** z ← z + M⁻¹r. */
export type Term = (r: Doubles, z: Doubles) => void;

/** A symmetric matrix on some places of the interface. */
export interface LocalBlock {
  places: ArrayLike<number>;
  pattern: Lists;
  values: Float64Array;
}

export function sumOf(terms: Term[]): Term {
  return (r, z) => terms.forEach((term) => term(r, z));
}

export function denseBlock(
  places: ArrayLike<number>,
  values: Float64Array = new Float64Array(places.length ** 2),
): LocalBlock {
  const { length } = places;
  return {
    places,
    values,
    pattern: { starts: sequence(length + 1, 0, length), items: sequence(length ** 2).map((e) => e % length) },
  };
}

/** Σ RᵀF R, where `work` applies F to the restrictions, one after the other. */
export function restrictedTerm(arena: Arena, lists: ArrayLike<number>[], work: (local: Doubles) => void): Term {
  const places = arena.ints(joinLists(lists).items);
  const local = arena.doubles(places.length);
  return (r, z) => {
    arena.kernels.gather(places.length, places, r, local);
    work(local);
    arena.kernels.scatterAdd(places.length, places, local, z);
  };
}

export function diagonalTerm(arena: Arena, diagonal: Float64Array): Term {
  const inverses = arena.doubles(diagonal.map((entry) => 1 / entry));
  return restrictedTerm(arena, [sequence(diagonal.length)], (x) =>
    arena.kernels.multiplyEntries(x.length, inverses, x, x),
  );
}

/** The pattern of a block diagonal matrix. */
export function joinPatterns(patterns: Lists[]): Lists {
  const firsts = startsOf(patterns.map(listCount));
  const lengths = patterns.map(({ starts }) => starts.subarray(1).map((end, row) => end - starts[row]));
  const columns = patterns.map(({ items }, b) => items.map((column) => column + firsts[b]));
  return { starts: startsOf(joinLists(lengths).items), items: joinLists(columns).items };
}

/** Σ RᵀB⁻¹R. The blocks are factored as one matrix, so any number of them cost one call. */
export function blockTerm(arena: Arena, blocks: LocalBlock[], failure: (place: number) => SolverError): Term {
  const lists = blocks.map(({ places }) => places);
  const places = joinLists(lists).items;
  const { starts, items: columns } = joinPatterns(blocks.map(({ pattern }) => pattern));
  const values = joinVectors(blocks.map((block) => block.values));
  const factor = arena.scoped((scratch) => {
    const matrix = BlockMatrix.load(scratch, { block: 1, starts, columns, values });
    return new CholeskyFactor(arena, new Analysis(arena, matrix, sequence(places.length)), matrix);
  });
  const bad = factor.negativePivot ?? factor.nullPivots.at(0);
  if (bad !== undefined) throw failure(places[bad]);
  return restrictedTerm(arena, lists, (x) => factor.solve(x));
}

export function groupByLength<Item extends { places: ArrayLike<number> }>(items: Item[]): [number, Item[]][] {
  const groups = new Map<number, Item[]>();
  for (const item of items) {
    const { length } = item.places;
    if (!groups.has(length)) groups.set(length, []);
    groups.get(length)!.push(item);
  }
  return [...groups];
}

/** The block D W Λ W D, with W the sine transform. */
export interface SineBlock {
  places: number[];
  eigenvalues: Float64Array;
  scales: Float64Array;
}

/** Σ RᵀB⁻¹R. Blocks of one length are transformed together. */
export function sineTerm(arena: Arena, blocks: SineBlock[]): Term {
  const terms = groupByLength(blocks).map(([length, group]) => {
    const transform = new SineTransform(arena, length);
    const [outer, inner] = (["scales", "eigenvalues"] as const).map((key) =>
      arena.doubles(joinVectors(group.map((block) => block[key])).map((entry) => 1 / entry)),
    );
    return restrictedTerm(
      arena,
      group.map(({ places }) => places),
      (x) => {
        for (const factors of [outer, inner]) {
          arena.kernels.multiplyEntries(x.length, factors, x, x);
          transform.apply(x);
        }
        arena.kernels.multiplyEntries(x.length, outer, x, x);
      },
    );
  });
  return sumOf(terms);
}

/** For each place of the interface, the coarse unknowns that it follows, with their weights. */
export type Interpolation = [column: number, weight: number][][];

/** P A⁻¹ Pᵀ. */
export function coarseTerm(arena: Arena, interpolation: Interpolation, matrix: Entries): Term {
  const { kernels } = arena;
  const pairs = interpolation.flat();
  const { record, rows } = BlockMatrix.load(arena, {
    block: 1,
    starts: startsOf(interpolation.map(({ length }) => length)),
    columns: Int32Array.from(pairs, ([column]) => column),
    values: Float64Array.from(pairs, ([, weight]) => weight),
  });
  const [factor, coarse] = [matrix.factor(arena), arena.doubles(matrix.size)];
  return (r, z) => {
    kernels.addTransposedProduct(record, r, coarse.fill(0));
    factor.solve(coarse);
    kernels.addSparseProduct(record, 0, rows, 2 ** 31 - 1, 1, coarse, z);
  };
}
