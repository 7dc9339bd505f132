// A cell that has no stored matrix. Its values are λ and μ, and then x, y and z of each node.
import { Doubles, Ints } from "../memory/arrays";
import { scratchMark, scratchRecord, scratchRelease } from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";
import { continuumMatrices } from "./continuum";
import { cellMatrices, Shapes } from "./integrate";
import { Law, NodalData } from "./law";
import { addElement } from "./scatter";
import { addSolidCell } from "./solid";
import { Formulation } from "./strains";

@unmanaged
export class CellKind {
  shapes: Shapes;
  /** 0, 1, 2 and so on, for each node. */
  places: Ints;
  /** @optional Both, for a cell of which λ and μ do not say all. */
  form: Formulation | null;
  /** @optional */
  law: Law | null;
}

/** The row-major stiffness matrix of a sound cell. */
export function integrateCell(kind: CellKind, components: i32, values: Doubles, matrix: Doubles): void {
  const form = kind.form;
  if (!form) {
    cellMatrices(kind.shapes, 1, kind.places, values.from(2), components, values, matrix);
    return;
  }
  const mark = scratchMark();
  const data = scratchRecord<NodalData>();
  memory.fill(changetype<usize>(data), 0, offsetof<NodalData>());
  data.points = values.from(2);
  continuumMatrices(form, changetype<Law>(kind.law), data, 1, kind.places, true, false, values, matrix);
  scratchRelease(mark);
}

/** As `addElement`. `spare` has room for the cell's matrix. */
export function addCell(
  matrix: BlockMatrix,
  lower: bool,
  nodes: Ints,
  kind: CellKind,
  alpha: f64,
  values: Doubles,
  spare: Doubles,
  slots: Ints,
): void {
  const shapes = kind.shapes;
  if (!kind.form && shapes.dimension == 3) {
    addSolidCell(matrix, lower, nodes, shapes, alpha * values[0], alpha * values[1], values.from(2), slots);
    return;
  }
  integrateCell(kind, matrix.block, values, spare);
  addElement(matrix, lower, nodes, shapes.nodes, alpha, spare, slots);
}
