import type { SolveResult } from "../errors.js";
import { listAt } from "../linear/lists.js";
import type { Topology } from "./layout.js";

/** Of a coarse matrix with `counts` unknowns on each class, which each subdomain joins to one another. */
export function coarseShape({ classes, sharers }: Topology, counts: Int32Array): SolveResult["coarse"] {
  const lastSeen = new Int32Array(counts.length).fill(-1);
  const shape = { unknowns: 0, nonzeros: 0 };
  counts.forEach((count, c) => {
    shape.unknowns += count;
    for (const s of listAt(sharers, c)) {
      for (const other of listAt(classes, s)) {
        if (lastSeen[other] !== c) shape.nonzeros += count * counts[other];
        lastSeen[other] = c;
      }
    }
  });
  return shape;
}
