import { checkFinite } from "../checks.js";
import { checkSystem } from "../input/prepare.js";
import type { OperatorSystem, System } from "../input/system.js";
import { SparseMatrix } from "../linear/sparse-matrix.js";
import { fitsLobpcg } from "./choice.js";

/** So many products are fewer than LOBPCG would take. */
const FEW_PRODUCTS = 200;

/** The matrix of an operator that is small, or too small for LOBPCG, column by column. Any other system stays. */
export async function withEntries(system: System, count: number): Promise<System> {
  if ((system as OperatorSystem)?.operator === undefined) return system;
  const { size, operators } = checkSystem(system).problem;
  if (!operators || (size > FEW_PRODUCTS && fitsLobpcg(size, count))) return system;
  const builder = SparseMatrix.builder(size);
  for (let j = 0; j < size; j++) {
    const [unit, room] = [new Float64Array(size).fill(1, j, j + 1), new Float64Array(size)];
    const column = checkFinite("The operator's result", (await operators.operator(unit, room)) ?? room, size);
    column.forEach((entry, i) => entry !== 0 && builder.add(i, j, entry));
  }
  return builder.build();
}
