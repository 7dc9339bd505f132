import { checkFinite } from "../../checks.js";
import { sequence } from "../../linear/lists.js";
import type { Field, Mesh } from "../../mesh/mesh.js";
import { PositionTable } from "../../mesh/position-table.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import { Workspace } from "../../wasm/workspace.js";
import { componentsOf, type Spatial } from "../problem.js";
import { centroidsOf, flatCellError, simplicesOf } from "../simplices/simplex-mesh.js";

/** Lowest-order Nédélec elements. An edge's unknown is ∫u·t from its lower node to its higher one. */
export class EdgeSpace {
  /** The two nodes of each edge. */
  readonly ends: Int32Array;
  readonly size: number;
  /** The corners of each cell, ascending, and its six edges. */
  private readonly cells: Int32Array;
  private readonly edges: Int32Array;
  private readonly count: number;
  private readonly table: PositionTable;

  constructor(private readonly mesh: Mesh) {
    const cells = (this.cells = simplicesOf(mesh, "Maxwell's equation", [3]).slice());
    this.count = cells.length / 4;
    const edges = (this.edges = new Int32Array(6 * this.count));
    const table = (this.table = new PositionTable(this.count));
    const ends: number[] = [];
    for (let at = 0, k = 0; at < cells.length; at += 4) {
      cells.subarray(at, at + 4).sort();
      for (let a = at; a < at + 3; a++) {
        for (let b = a + 1; b < at + 4; b++, k++) {
          edges[k] = table.claim(cells[a], cells[b], 0, ends.length / 2);
          if (edges[k] === ends.length / 2) ends.push(cells[a], cells[b]);
        }
      }
    }
    this.ends = Int32Array.from(ends);
    this.size = ends.length / 2;
  }

  /** All of an element system but its matrices and fixed values. */
  get layout(): { starts: Int32Array; unknowns: Int32Array } {
    return { starts: sequence(this.count + 1, 0, 6), unknowns: this.edges };
  }

  get midpoints(): Float64Array {
    return centroidsOf(this.mesh.points, this.ends, 2);
  }

  /** The edge between two nodes, if there is one. */
  between(a: number, b: number): number | undefined {
    const edge = this.table.claim(Math.min(a, b), Math.max(a, b), 0, this.size);
    return edge < this.size ? edge : undefined;
  }

  /** Of as many leading cells as there are pairs α, β. */
  matrices(arena: Arena, coefficients: Float64Array): Float64Array {
    return arena.scoped((scratch) => {
      const count = coefficients.length / 2;
      const [points, cells] = this.load(scratch);
      const values = scratch.doubles(36 * count);
      const flat = arena.kernels.edgeMatrices(count, points, cells, scratch.doubles(coefficients), values);
      if (flat >= 0) throw flatCellError(flat);
      return values.copy();
    });
  }

  integrate(arena: Arena, source: Spatial<number[]>): { rhs: Float64Array; measure: number } {
    const { points } = this.mesh;
    const values = new Float64Array(points.length);
    for (let i = 0; i < points.length; i += 3) {
      const here = typeof source === "function" ? source(points[i], points[i + 1], points[i + 2]) : source;
      values.set(componentsOf("The load", here, 3), i);
    }
    return arena.scoped((scratch) => {
      const rhs = scratch.doubles(this.size);
      const measure = arena.kernels.edgeLoads(this.count, ...this.load(scratch), scratch.doubles(values), rhs);
      return { rhs: rhs.copy(), measure };
    });
  }

  readonly fields = async (given: Float64Array): Promise<Field[]> => {
    const x = checkFinite("x", given, this.size, "one for each edge");
    const { length } = this.mesh.points;
    return Workspace.scoped((arena) => {
      const [field, curl] = [arena.doubles(length), arena.doubles(length)];
      arena.kernels.edgeFields(this.count, length / 3, ...this.load(arena), arena.doubles(x), field, curl);
      return Object.entries({ field, curl }).map(([name, values]) => ({ name, components: 3, values: values.copy() }));
    });
  };

  private load(arena: Arena): [points: Doubles, cells: Ints, edges: Ints] {
    return [arena.doubles(this.mesh.points), arena.ints(this.cells), arena.ints(this.edges)];
  }
}
