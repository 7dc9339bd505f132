// The kernel of a system whose parts the ranks bring. Each rank has its own entries of every vector.
import { invalidInput } from "../../checks.js";
import { ownTerms } from "../../distributed/system.js";
import { withoutFixed } from "../../input/conditions.js";
import { Kernel } from "../../input/kernel.js";
import { MODE_RANK_TOLERANCE } from "../../input/modes.js";
import type { Prepared } from "../../input/prepare.js";
import { ANCHORED, FIXED, type Problem } from "../../input/problem.js";
import { FULL_DIGITS, rowSumDefect, storedDigits } from "../../input/rounding.js";
import { sequence } from "../../linear/lists.js";
import { dot, largestAt } from "../../linear/vectors.js";
import type { Ranks } from "../../parallel/ranks.js";
import { classifyRowSums, nearlySingularWarning, singularWarning } from "../../solver/singular.js";
import type { SharedNodes } from "./shared-nodes.js";

/** Gram-Schmidt, run twice. A vector that adds nothing is dropped. */
async function orthonormalize(ranks: Ranks, vectors: Float64Array[], owned: Uint8Array): Promise<Float64Array[]> {
  const product = async (x: Float64Array, y: Float64Array): Promise<number> =>
    (await ranks.allGather(dot(ownTerms(x.slice(), owned), y))).reduce((sum, term) => sum + term);
  const basis: Float64Array[] = [];
  for (const vector of vectors) {
    const before = await product(vector, vector);
    for (const earlier of [...basis, ...basis]) {
      const along = await product(earlier, vector);
      earlier.forEach((value, i) => (vector[i] -= along * value));
    }
    const after = await product(vector, vector);
    if (after > MODE_RANK_TOLERANCE ** 2 * before) basis.push(vector.map((value) => value / Math.sqrt(after)));
  }
  return basis;
}

/** Anchors the pivots of an elimination on the vectors, on every rank that has them. */
async function anchorPivots(
  ranks: Ranks,
  basis: Float64Array[],
  { block, status }: Problem,
  shared: SharedNodes,
): Promise<void> {
  const vectors = basis.map((vector) => vector.slice());
  for (const [j, vector] of vectors.entries()) {
    const at = largestAt(vector);
    const own = {
      node: shared.numbers[Math.floor(at / block)],
      component: at % block,
      row: vectors.map((v) => v[at] ?? 0),
    };
    const { node, component, row } = (await ranks.allGather(own)).reduce((best, next) =>
      Math.abs(next.row[j]) > Math.abs(best.row[j]) ? next : best,
    );
    if (shared.nodeOf(node) >= 0) status[shared.nodeOf(node) * block + component] = ANCHORED;
    for (let k = j + 1; k < vectors.length; k++)
      vector.forEach((value, i) => (vectors[k][i] -= (row[k] / row[j]) * value));
  }
}

/** Holds the kernel that the callers gave, or the constants where the rows of every part sum to zero. */
export async function holdSharedKernel(ranks: Ranks, prepared: Prepared, shared: SharedNodes): Promise<void> {
  const { problem, conditions, nullSpace } = prepared;
  const { size, status, block } = problem;
  // A rank without supports would go through all its entries, only to learn that another has some.
  const isHeld = (await ranks.allGather(status.includes(FIXED) || nullSpace.length > 0)).includes(true);
  const defect = isHeld ? Infinity : rowSumDefect(problem, true);
  const own = { size, count: nullSpace.length, defect, digits: storedDigits(problem) };
  const all = (await ranks.allGather(own)).filter((part) => part.size > 0);
  const count = all[0]?.count ?? 0;
  if (all.some((part) => part.count !== count)) throw invalidInput("All ranks need as many vectors in nullSpace.");
  const digits = (prepared.digits = Math.min(FULL_DIGITS, ...all.map((part) => part.digits)));
  const sums = count === 0 && all.length > 0 && classifyRowSums(Math.max(...all.map(({ defect }) => defect)), digits);
  let vectors = Array.from({ length: count }, (_, j) =>
    withoutFixed(nullSpace[j] ?? new Float64Array(), status).slice(),
  );
  if (sums === "nearlyZero") prepared.warnings.push(nearlySingularWarning(digits));
  else if (sums === "zero" && block === 1) {
    vectors = [new Float64Array(size).fill(1)];
    prepared.warnings.push(singularWarning());
  }
  const basis = await orthonormalize(ranks, vectors, conditions.owned!);
  if (basis.length === 0) return;
  await anchorPivots(ranks, basis, problem, shared);
  const unknowns = sequence(size);
  conditions.kernel = new Kernel(basis.map((values) => ({ unknowns, values })));
  conditions.leftKernel = problem.symmetric ? conditions.kernel : undefined;
}
