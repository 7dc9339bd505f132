import { partitionElements } from "../../../distributed/partition.js";
import { assemblePiece, makePiece } from "../../../distributed/piece.js";
import { type ElementSet, fixedNodes, type Problem, type Summand } from "../../../input/problem.js";
import type { BlockMatrix } from "../../../linear/block-matrix.js";
import { listAt, listCount, type Lists, listsOf, unknownsOf } from "../../../linear/lists.js";
import type { Csr } from "../../../linear/sparse-matrix.js";
import type { Arena } from "../../../wasm/arena.js";
import { partitionRequest } from "../../../preconditioners/bddc/settings.js";
import { invertLists } from "../../../linear/incidence.js";

export function elementsOf({ source }: Problem): ElementSet {
  return (source as { elements: ElementSet }).elements;
}

/** The cells of a difference stencil bring zeros for their diagonals, which would triple the work of every sweep. */
function withoutZeros(matrix: BlockMatrix): Csr {
  const [starts, columns, values] = [matrix.starts.view, matrix.columns.view, matrix.values.view];
  const rowStarts = new Int32Array(starts.length);
  let count = 0;
  for (let row = 0; row + 1 < starts.length; rowStarts[++row] = count) {
    for (let e = starts[row]; e < starts[row + 1]; e++) {
      if (values[e] === 0 && columns[e] !== row) continue;
      columns[count] = columns[e];
      values[count++] = values[e];
    }
  }
  return { size: matrix.rows, rowStarts, columns: columns.slice(0, count), values: values.slice(0, count) };
}

/** The elements in subdomains. Unlike a `Layout` it keeps the fixed nodes, since they close a subdomain's boundary. */
export class Cells {
  readonly parts: Int32Array;
  readonly members: Lists;
  /** Of each subdomain, ascending. */
  readonly nodes: Lists;
  readonly sharers: Lists;
  readonly fixed: Uint8Array;

  constructor(scratch: Arena, problem: Problem, subdomains: number | undefined) {
    const { kernels } = scratch;
    const set = elementsOf(problem);
    const [starts, nodes] = [scratch.ints(set.starts), scratch.ints(set.nodes)];
    const request = partitionRequest(problem, { subdomains }, false);
    const { parts, count } = partitionElements(scratch, problem, starts, nodes, request);
    this.fixed = fixedNodes(problem);
    const none = scratch.ints(this.fixed.length);
    const [groups, members] = scratch.collect(() => kernels.groupByLabel(parts.length, parts, count));
    const [firsts, united] = scratch.collect(() =>
      kernels.uniteLists(count, groups, members, starts, nodes, none.length, none),
    );
    this.parts = parts.copy();
    this.members = listsOf(groups, members);
    this.nodes = listsOf(firsts, united);
    for (let s = 0; s < count; s++) listAt(this.nodes, s).sort();
    this.sharers = invertLists(scratch, this.nodes, none.length);
  }

  get count(): number {
    return listCount(this.nodes);
  }

  /** A subdomain's own matrix on all its nodes, as if none were fixed. */
  assemble(arena: Arena, problem: Problem, s: number): Summand {
    const nodes = listAt(this.nodes, s);
    const source = { elements: elementsOf(problem), chosen: listAt(this.members, s) };
    const piece = makePiece(problem, nodes, source);
    piece.status.fill(0);
    return arena.scoped((scratch) => {
      const whole = assemblePiece(scratch, piece).expandSymmetric(scratch);
      const scalar = whole.scalar(scratch);
      return { matrix: withoutZeros(scalar), toGlobal: unknownsOf(nodes, problem.block).slice() };
    });
  }
}
