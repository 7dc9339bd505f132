import { joinLists, startsOf } from "../../linear/lists.js";
import { sharedDoubles } from "../../linear/shared.js";
import { domainBlocks } from "../../mesh/groups.js";
import { CELL_TYPES, type CellBlock, cellCount, type Field, type Mesh } from "../../mesh/mesh.js";
import { referenceCell } from "../../mesh/reference-cells.js";
import { ofOrder, parentCorners } from "../../mesh/second-order.js";
import type { Arena } from "../../wasm/arena.js";
import { degenerateCell } from "../integrator.js";
import { cellRule } from "../quadrature.js";
import { shapesAt } from "../shapes.js";

const cornerCount = ({ type }: CellBlock): number => CELL_TYPES[ofOrder(type, 1)!].nodes;

/** Quadratic velocities and linear pressures on a second-order mesh. A node has its velocities, and a corner then its pressure. */
export class TaylorHood {
  /** Node n has the unknowns from `firsts[n]` to `firsts[n + 1]`, and none if no cell uses it. */
  readonly firsts: Int32Array;
  readonly fields: Int32Array;
  readonly elements: { starts: Int32Array; unknowns: Int32Array; values: Float64Array };
  private readonly blocks: CellBlock[];

  constructor(
    private readonly mesh: Mesh,
    private readonly dimension: number,
  ) {
    const blocks = (this.blocks = domainBlocks(mesh));
    const counts = new Int32Array(mesh.points.length / 3);
    for (const block of blocks) {
      const [size, corners] = [CELL_TYPES[block.type].nodes, cornerCount(block)];
      block.nodes.forEach((node, k) => (counts[node] = Math.max(counts[node], dimension + Number(k % size < corners))));
    }
    const firsts = (this.firsts = startsOf(counts));
    this.fields = new Int32Array(firsts[counts.length]);
    counts.forEach((count, node) => {
      for (let field = 0; field < count; field++) this.fields[firsts[node] + field] = field;
    });

    const lengths = blocks.map((block) => CELL_TYPES[block.type].nodes * dimension + cornerCount(block));
    const sizes = joinLists(blocks.map((block, b) => new Int32Array(cellCount(block)).fill(lengths[b]))).items;
    const starts = startsOf(sizes);
    const unknowns = new Int32Array(starts[sizes.length]);
    let used = 0;
    for (const block of blocks) {
      const [{ nodes }, size, corners] = [block, CELL_TYPES[block.type].nodes, cornerCount(block)];
      for (let at = 0; at < nodes.length; at += size) {
        for (let a = 0; a < size; a++) for (let i = 0; i < dimension; i++) unknowns[used++] = firsts[nodes[at + a]] + i;
        for (let a = 0; a < corners; a++) unknowns[used++] = firsts[nodes[at + a]] + dimension;
      }
    }
    this.elements = { starts, unknowns, values: sharedDoubles(sizes.reduce((sum, size) => sum + size ** 2, 0)) };
  }

  /** Writes the matrices [νA + N(w), Bᵀ; B, 0] for the velocity w of `x`, and returns the measure of the domain. */
  integrate(arena: Arena, viscosity: number, x?: Float64Array): number {
    const { mesh, dimension, elements } = this;
    const points = arena.doubles(mesh.points);
    const winds = arena.doubles(x ? this.velocities(x) : points.length);
    let [used, measure] = [0, 0];
    for (const block of this.blocks) {
      const [{ simplex }, size] = [referenceCell(block.type), CELL_TYPES[block.type].nodes];
      // Convection has degree 5, and collapsing the cube adds to that.
      const rule = cellRule(dimension, simplex, simplex ? 4 : 3);
      const [quadratic, linear] = [shapesAt(arena, block.type, rule), shapesAt(arena, ofOrder(block.type, 1)!, rule)];
      const [nodes, matrix] = [arena.ints(block.nodes), arena.doubles((size * dimension + cornerCount(block)) ** 2)];
      for (let cell = 0; cell < cellCount(block); cell++, used += matrix.length) {
        const own = arena.kernels.oseenMatrix(
          quadratic,
          linear,
          nodes.part(cell * size),
          points,
          viscosity,
          winds,
          matrix,
        );
        if (!(own > 0)) throw degenerateCell(mesh, block, cell);
        measure += own;
        elements.values.set(matrix.view, used);
      }
    }
    return measure;
  }

  /** The product of the present matrices with x. */
  multiply(arena: Arena, x: Float64Array): Float64Array {
    const { starts, unknowns, values } = this.elements;
    const { kernels } = arena;
    const widest = starts.reduce((most, start, e) => Math.max(most, start - (starts[e - 1] ?? 0)), 0);
    const [whole, product, all] = [arena.doubles(x), arena.doubles(x.length), arena.ints(unknowns)];
    const [matrix, local, image] = [arena.doubles(widest ** 2), arena.doubles(widest), arena.doubles(widest)];
    for (let e = 0, used = 0; e + 1 < starts.length; e++) {
      const [size, own] = [starts[e + 1] - starts[e], all.part(starts[e])];
      matrix.set(values.subarray(used, (used += size ** 2)));
      kernels.gather(size, own, whole, local);
      kernels.addMatrixVector(size, size, 1, matrix, size, true, local, image.fill(0));
      kernels.scatterAdd(size, own, image, product);
    }
    return product.copy();
  }

  /** Three components for each node. */
  velocities(x: Float64Array): Float64Array {
    const { firsts, dimension } = this;
    return this.mesh.points.map((_, k) => {
      const node = Math.floor(k / 3);
      return k % 3 < dimension && firsts[node + 1] > firsts[node] ? x[firsts[node] + (k % 3)] : 0;
    });
  }

  nodalFields(x: Float64Array): Field[] {
    const { firsts, dimension } = this;
    const pressures = new Float64Array(firsts.length - 1);
    for (const { type, nodes } of this.blocks) {
      const parents = parentCorners(type);
      nodes.forEach((node, k) => {
        const [own, at] = [parents[k % parents.length], k - (k % parents.length)];
        pressures[node] = own.reduce((sum, a) => sum + x[firsts[nodes[at + a]] + dimension], 0) / own.length;
      });
    }
    return [
      { name: "velocity", components: 3, values: this.velocities(x) },
      { name: "pressure", components: 1, values: pressures },
    ];
  }
}
