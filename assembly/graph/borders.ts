// The least cut of faces still zigzags between simplices, and every tooth is a weak spot of its subdomain. So each element
// at a border joins the part that has most of the elements around its nodes.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRecord, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { absorbFragments, splitIntoComponents } from "./components";
import { Graph } from "./graph";
import { invertLists } from "./incidence";

const MOST_PASSES = 8;
/** A part grows or shrinks by at most one element in so many, since smoothing alone would drain the small ones. */
const DRIFT = 5;

@unmanaged
class Borders {
  faces: Graph;
  starts: Ints;
  nodes: Ints;
  ownerStarts: Ints;
  owners: Ints;
  parts: Ints;
  /** For each part: its first size, what it has gained since, and its votes, which are zero between uses. */
  sizes: Ints;
  gains: Ints;
  votes: Ints;
  /** Nonzero for an element whose surroundings have changed since it was last looked at. */
  stale: Ints;

  /** Every element votes for its part, once for each node that it shares with `element`. */
  vote(element: i32, weight: i32): void {
    const owners = this.owners;
    const parts = this.parts;
    const votes = this.votes;
    for (let k = this.starts[element]; k < this.starts[element + 1]; k++) {
      const node = this.nodes[k];
      for (let e = this.ownerStarts[node], end = this.ownerStarts[node + 1]; e < end; e++)
        votes[parts[owners[e]]] += weight;
      votes[parts[element]] -= weight;
    }
  }

  /** The part across a face that has more votes than the element's own, or else that one. */
  favourite(element: i32): i32 {
    const parts = this.parts;
    const neighbours = this.faces.neighbours;
    const first = this.faces.starts[element];
    const end = this.faces.starts[element + 1];
    let best = parts[element];
    let foreign = 0;
    for (let e = first; e < end; e++) foreign |= parts[neighbours[e]] ^ best;
    if (!foreign || DRIFT * (1 - this.gains[best]) > this.sizes[best]) return best;
    this.vote(element, 1);
    for (let e = first; e < end; e++) {
      const part = parts[neighbours[e]];
      if (this.votes[part] > this.votes[best] && DRIFT * (1 + this.gains[part]) <= this.sizes[part]) best = part;
    }
    this.vote(element, -1);
    return best;
  }

  /** Returns whether the element has moved. */
  visit(element: i32): bool {
    this.stale[element] = 0;
    const part = this.favourite(element);
    if (part == this.parts[element]) return false;
    this.gains[this.parts[element]]--;
    this.gains[(this.parts[element] = part)]++;
    for (let k = this.starts[element]; k < this.starts[element + 1]; k++) {
      const node = this.nodes[k];
      for (let e = this.ownerStarts[node]; e < this.ownerStarts[node + 1]; e++) this.stale[this.owners[e]] = 1;
    }
    return true;
  }
}

/**
 * Smooths the borders of connected `parts`, keeps them connected, and returns their number. Element e has the nodes
 * `nodes[starts[e]..starts[e + 1]]`. Reads only `size`, `starts` and `neighbours` of the graph of `faces`.
 */
export function smoothBorders(
  faces: Graph,
  starts: Ints,
  nodes: Ints,
  nodeCount: i32,
  partCount: i32,
  parts: Ints,
): i32 {
  const mark = scratchMark();
  const size = faces.size;
  const borders = scratchRecord<Borders>();
  borders.faces = faces;
  borders.starts = starts;
  borders.nodes = nodes;
  borders.ownerStarts = zeroInts(nodeCount + 1);
  borders.owners = scratchInts(starts[size]);
  borders.parts = parts;
  borders.sizes = zeroInts(partCount);
  borders.gains = zeroInts(partCount);
  borders.votes = zeroInts(partCount);
  borders.stale = unsetInts(size);
  invertLists(size, starts, nodes, nodeCount, borders.ownerStarts, borders.owners);
  for (let element = 0; element < size; element++) borders.sizes[parts[element]]++;
  for (let pass = 0, moved = true; moved && pass < MOST_PASSES; pass++) {
    moved = false;
    for (let element = 0; element < size; element++) if (borders.stale[element] && borders.visit(element)) moved = true;
  }
  scratchRelease(mark);
  absorbFragments(faces, partCount, parts);
  return splitIntoComponents(faces, partCount, parts);
}
