// Follows Δu + λ·exp(u) = 0 on the unit square around its fold.
import { SparseMatrix } from "substruct";
import { followBranch } from "substruct/fem";

const n = 31;
const size = n * n;

/** −Δ in five points, plus a diagonal. */
function laplacian(diagonal) {
  const entries = { size, rows: [], columns: [], values: [] };
  const add = (row, column, value) => (
    entries.rows.push(row),
    entries.columns.push(column),
    entries.values.push(value)
  );
  for (let i = 0; i < size; i++) {
    add(i, i, 4 * (n + 1) ** 2 + diagonal(i));
    if (i % n > 0) add(i, i - 1, -((n + 1) ** 2));
    if (i >= n) add(i, i - n, -((n + 1) ** 2));
  }
  return SparseMatrix.fromTriplets({ ...entries, triangle: "lower" });
}

const plain = laplacian(() => 0);
const system = {
  residual: (u, lambda) => plain.multiply(u).map((value, i) => value - lambda * Math.exp(u[i])),
  jacobian: (u, lambda) => laplacian((i) => -lambda * Math.exp(u[i])),
};
for await (const { kind, u, lambda } of followBranch(system, { u: new Float64Array(size), lambda: 0 }, { step: 1 })) {
  if (kind !== "regular") console.log(`${kind} at λ = ${lambda.toFixed(4)}`);
  if (Math.max(...u) > 2) break;
}
