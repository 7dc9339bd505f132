// A scheme says which entries of a matrix are wanted, and which columns share a probe.
import { BlockMatrix } from "../../linear/block-matrix.js";
import { joinLists, listCount, type Lists, sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";

export interface Scheme {
  /** The ascending columns of each row. */
  pattern: Lists;
  /** The probe that is 1 in each column. */
  colours: Int32Array;
  /** How a symmetric matrix comes about, if one does: the probes rely on it, or it is imposed afterwards. */
  symmetry?: "assumed" | "smaller";
}

export function probeCount({ colours }: Scheme): number {
  return 1 + colours.reduce((most, colour) => Math.max(most, colour), -1);
}

function zeroMatrix(arena: Arena, { starts, items }: Lists): BlockMatrix {
  return new BlockMatrix(arena, 1, arena.ints(starts), arena.ints(items), arena.doubles(items.length));
}

/** `blocks` × `blocks` blocks of order `length`, each with `bandwidth` diagonals on either side of its own. */
export function bandedPattern(length: number, bandwidth: number, blocks = 1): Lists {
  return joinLists(
    Array.from({ length: length * blocks }, (_, row) => {
      const [first, last] = [Math.max(0, (row % length) - bandwidth), Math.min(length - 1, (row % length) + bandwidth)];
      return joinLists(Array.from({ length: blocks }, (_, b) => sequence(last - first + 1, b * length + first))).items;
    }),
  );
}

/** As few probes as a greedy colouring finds: 2b + 1 for each block column of a band. */
export function generalScheme(arena: Arena, pattern: Lists): Scheme {
  return arena.scoped((scratch) => {
    const [matrix, colours] = [zeroMatrix(scratch, pattern), scratch.ints(listCount(pattern))];
    arena.kernels.colourColumns(matrix.record, matrix.transpose(scratch).record, colours);
    return { pattern, colours: colours.copy() };
  });
}

/** A symmetric band from b + 1 probes. */
export function symmetricBandScheme(length: number, bandwidth: number): Scheme {
  const colours = sequence(length).map((j) => j % (bandwidth + 1));
  return { pattern: bandedPattern(length, bandwidth), colours, symmetry: "assumed" };
}

/**
 * The block of a cross point whose arms have the given lengths. Each arm is counted outward and is tridiagonal, and the
 * point comes last and is coupled to all. Two arms that are `joined` are coupled through their first nodes.
 */
export function vertexPattern(arms: number[], joined: (first: number, second: number) => boolean): Lists {
  const firsts = arms.map((_, a) => arms.slice(0, a).reduce((sum, length) => sum + length, 0));
  const centre = arms.reduce((sum, length) => sum + length, 0);
  const rows = arms.flatMap((length, a) =>
    Array.from({ length }, (_, k) => {
      const along = [k - 1, k, k + 1].filter((at) => at >= 0 && at < length).map((at) => firsts[a] + at);
      const across = k > 0 ? [] : firsts.filter((_, b) => b !== a && arms[b] > 0 && joined(a, b));
      return Int32Array.from([...along, ...across, centre]).sort();
    }),
  );
  return joinLists([...rows, sequence(centre + 1)]);
}

/**
 * Five probes for a cross point with the arms left, right, down and up, whatever their lengths.
 * Chan and Mathew, Fourth International Symposium on Domain Decomposition Methods, 1991, §4.3.
 */
export function crossScheme(arms: number[]): Scheme {
  const colours = arms.flatMap((length, a) => Array.from({ length }, (_, k) => a ^ (k & 1)));
  const pattern = vertexPattern(arms, (a, b) => a >> 1 !== b >> 1);
  return { pattern, colours: Int32Array.from([...colours, 4]), symmetry: "assumed" };
}

/** The matrix that has the given responses to a scheme's probes, one after the other. It spoils them. */
export function readResponses(arena: Arena, { pattern, colours, symmetry }: Scheme, responses: Doubles): BlockMatrix {
  const { kernels } = arena;
  const matrix = zeroMatrix(arena, pattern);
  const read = symmetry === "assumed" ? kernels.readSymmetricProbes : kernels.readProbes;
  arena.scoped((scratch) => read(matrix.record, scratch.ints(colours), responses));
  if (symmetry === "smaller") kernels.keepSmallerEntries(matrix.record);
  return matrix;
}
