import type { SolveResult } from "../errors.js";
import { denseValues } from "../input/elements.js";
import type { Problem } from "../input/problem.js";
import { listAt, listCount, type Lists } from "../linear/lists.js";
import type { Topology } from "./layout.js";

/** A coarse problem, whose elements are the subdomains. Without `matrices` it is only the pattern. */
export function coarseProblem(size: number, unknowns: Lists, matrices?: Float64Array[]): Problem {
  const values = denseValues(matrices ?? new Array<Float64Array>(listCount(unknowns)).fill(new Float64Array()));
  return {
    size,
    symmetric: true,
    block: 1,
    dimension: undefined,
    coordinates: undefined,
    source: { elements: { starts: unknowns.starts, nodes: unknowns.items, ...values } },
    status: new Uint8Array(size),
    modes: { components: 1 },
  };
}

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
