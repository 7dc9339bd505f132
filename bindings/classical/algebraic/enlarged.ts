// The enlarged system. Shao, Domain Decomposition Algorithms, section 6.1.
import { checkCount, checkFinite, invalidInput } from "../../checks.js";
import { joinLists, type Lists, sequence, startsOf } from "../../linear/lists.js";
import { expandStarts, SparseMatrix } from "../../linear/sparse-matrix.js";
import { schurComplement } from "./complement.js";
import { requireMatrix } from "./parts.js";

/** The block of each unknown. Counted from 0, the odd ones are the overlaps. */
function blocksOf(matrix: SparseMatrix, sizes: number[]): Int32Array {
  requireMatrix(matrix);
  checkFinite("blocks", sizes).forEach((size, b) => checkCount(`blocks[${b}]`, size, 1 - (b % 2)));
  if (sizes.length % 2 === 0)
    throw invalidInput("blocks needs an odd number of sizes, with an overlap between each two.");
  const starts = startsOf(sizes);
  if (starts.at(-1) === matrix.size) return expandStarts(starts);
  throw invalidInput(`The blocks have ${starts.at(-1)} unknowns, but the matrix has ${matrix.size}.`);
}

/** Ã, and for each piece the unknowns of which it has copies: those of one even block and the overlaps beside it. */
export function enlarge(matrix: SparseMatrix, sizes: number[]): { enlarged: SparseMatrix; pieces: Lists } {
  const [blockOf, starts] = [blocksOf(matrix, sizes), startsOf(sizes)];
  const firsts = Array.from({ length: (sizes.length + 1) / 2 }, (_, p) => starts[Math.max(0, 2 * p - 1)]);
  const pieces = joinLists(
    firsts.map((first, p) => sequence(starts[Math.min(sizes.length, 2 * p + 2)] - first, first)),
  );
  const [rowStarts, columns, values]: number[][] = [[0], [], []];
  expandStarts(pieces.starts).forEach((piece, copy) => {
    const row = pieces.items[copy];
    for (let e = matrix.rowStarts[row]; e < matrix.rowStarts[row + 1]; e++) {
      const column = matrix.columns[e];
      // Of the two owners of an overlap, the nearer one is read.
      const owner = Math.min(Math.max(piece, blockOf[column] >> 1), (blockOf[column] + 1) >> 1);
      columns.push(pieces.starts[owner] + column - firsts[owner]);
      values.push(matrix.values[e]);
    }
    rowStarts.push(values.length);
  });
  return { enlarged: SparseMatrix.fromCsr({ size: pieces.items.length, rowStarts, columns, values }), pieces };
}

/**
 * The matrix with its overlaps eliminated, in full (section 6.2.1). With `trimmed`, so are the unknowns of the two end
 * blocks that no other block is coupled to.
 */
export async function reducedMatrix(
  matrix: SparseMatrix,
  blocks: number[],
  trimmed = false,
): Promise<{ matrix: SparseMatrix; unknowns: Int32Array }> {
  const blockOf = blocksOf(matrix, blocks);
  const needed = blockOf.map((block) => Number(!trimmed || (block > 0 && block < blocks.length - 1)));
  expandStarts(matrix.rowStarts).forEach((row, e) => {
    if (blockOf[row] !== blockOf[matrix.columns[e]]) needed[row] = needed[matrix.columns[e]] = 1;
  });
  const unknowns = sequence(matrix.size).filter((i) => blockOf[i] % 2 === 0 && needed[i]);
  const complement = await schurComplement(matrix, unknowns);
  return { matrix: await complement.form().finally(complement.dispose), unknowns };
}
