import { joinLists } from "../../linear/lists.js";
import { CELL_TYPES, type CellBlock, cellCount, type CellType } from "../../mesh/mesh.js";

export interface Surface {
  points: Float64Array;
  nodes: Int32Array;
  components: number;
  cubic: boolean;
  table: Float64Array;
  /** The section of each triangle. */
  records: Int32Array;
}

/** The simplices that each type is cut into, as strings of its nodes. */
const PIECES: Partial<Record<CellType, string>> = {
  vertex: "0",
  line: "01",
  line3: "02 21",
  triangle: "012",
  triangle6: "035 143 254 345",
  quad: "012 023",
  quad8: "047 154 265 376 456 467",
  quad9: "048 087 418 158 528 268 638 378",
};

export function piecesPerCell(type: CellType): number {
  return PIECES[type]!.split(" ").length;
}

/** The nodes of the points, straight lines or flat triangles that make up a block of at most two dimensions. */
export function simplicesOf(block: CellBlock): Int32Array {
  const order = Array.from(PIECES[block.type]!.replaceAll(" ", ""), Number);
  const size = CELL_TYPES[block.type].nodes;
  return new Int32Array(cellCount(block) * order.length).map(
    (_, k) => block.nodes[Math.floor(k / order.length) * size + order[k % order.length]],
  );
}

/** Triangles, and a way from their sides back to them. */
export class Triangles {
  readonly nodes: Int32Array;
  /** For each node the last place in `nodes` where it stands, and for each place the one before. */
  private readonly last: Int32Array;
  private readonly earlier: Int32Array;

  /** Each triangle is turned to face as its neighbours do, so the first of each smooth piece decides for the piece. */
  constructor(blocks: CellBlock[], nodeCount: number) {
    const nodes = (this.nodes = joinLists(blocks.map(simplicesOf)).items);
    this.last = new Int32Array(nodeCount).fill(-1);
    this.earlier = nodes.map((node, at) => {
      const before = this.last[node];
      this.last[node] = at;
      return before;
    });
    this.orient();
  }

  get count(): number {
    return this.nodes.length / 3;
  }

  /** The triangles that have both nodes. */
  onSide(from: number, to: number): number[] {
    const { nodes } = this;
    const found: number[] = [];
    for (let at = this.last[from]; at >= 0; at = this.earlier[at]) {
      const first = at - (at % 3);
      if (nodes[first] === to || nodes[first + 1] === to || nodes[first + 2] === to) found.push(first / 3);
    }
    return found;
  }

  private orient(): void {
    const { nodes } = this;
    const seen = new Uint8Array(this.count);
    const spread = (cell: number, waiting: number[]): void => {
      for (let k = 0; k < 3; k++) {
        const [from, to] = [nodes[3 * cell + k], nodes[3 * cell + ((k + 1) % 3)]];
        const pair = this.onSide(from, to);
        const other = pair[0] + pair[1] - cell;
        if (pair.length !== 2 || seen[other]) continue;
        const corners = nodes.subarray(3 * other, 3 * other + 3);
        if (corners[(corners.indexOf(from) + 1) % 3] === to) corners.reverse();
        seen[other] = 1;
        waiting.push(other);
      }
    };
    for (let first = seen.indexOf(0); first >= 0; first = seen.indexOf(0, first)) {
      seen[first] = 1;
      for (const waiting = [first]; waiting.length > 0;) spread(waiting.pop()!, waiting);
    }
  }
}
