// The coarse basis Z as each subdomain sees it: its own weighted functions, and those of its neighbours.
import type { Topology } from "../../distributed/layout.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { joinLists, listAt, sequence, startsOf } from "../../linear/lists.js";
import type { Ranks } from "../../parallel/ranks.js";
import type { Part } from "./parts.js";

/** Weights can span many orders of magnitude, so only what is rounding noise for certain is dropped. */
const DEPENDENT = 1e-13;

export interface LocalBasis {
  /** The subdomain's own columns of Z, which are orthonormal, and the coarse unknown of the first. */
  own: DenseMatrix;
  first: number;
  /** The coarse unknowns whose columns reach its interface, and SᵢRᵢZ for those. */
  unknowns: Int32Array;
  images: DenseMatrix;
  /** Its term of ZᵀSZ. */
  element: Float64Array;
}

/** For each of this rank's classes, the rows that each of its subdomains has there. */
async function exchangeTraces(
  ranks: Ranks,
  topology: Topology,
  bases: DenseMatrix[],
  parts: Part[],
): Promise<Map<string, Float64Array>> {
  const { classes, classSizes, sharers, firstSubdomains } = topology;
  const messages = Array.from({ length: ranks.count }, () => new Map<string, Float64Array>());
  bases.forEach((basis, i) =>
    parts[i].arena.scoped((scratch) => {
      const s = firstSubdomains[ranks.index] + i;
      let row = 0;
      for (const c of listAt(classes, s)) {
        const trace = basis.block(row, 0, classSizes[c], basis.columns).copy(scratch).values.copy();
        for (const other of listAt(sharers, c))
          messages[firstSubdomains.findIndex((first) => first > other) - 1].set(`${c} ${s}`, trace);
        row += classSizes[c];
      }
    }),
  );
  return new Map((await ranks.allToAll((rank) => messages[rank])).flatMap((message) => [...message]));
}

/** Weights the functions of each part in place. `size` counts the coarse unknowns of all ranks. */
export async function buildBases(
  ranks: Ranks,
  topology: Topology,
  parts: Part[],
): Promise<{ bases: LocalBasis[]; size: number }> {
  const { classes, classSizes, sharers, firstSubdomains } = topology;
  const own = parts.map(({ arena, functions, weights }) =>
    functions.scaleRows(weights).orthonormalBasis(arena, DEPENDENT),
  );
  const counts = (await ranks.allGather(own.map(({ columns }) => columns))).flat();
  const firsts = startsOf(counts);
  const traces = await exchangeTraces(ranks, topology, own, parts);
  const bases: LocalBasis[] = [];
  for (const [i, part] of parts.entries()) {
    const s = firstSubdomains[ranks.index] + i;
    const neighbours = [...new Set(joinLists(Array.from(listAt(classes, s), (c) => listAt(sharers, c))).items)];
    const unknowns = joinLists(neighbours.map((other) => sequence(counts[other], firsts[other]))).items;
    const offsets = startsOf(neighbours.map((other) => counts[other]));
    const scratch = part.arena.child();
    const [columns, images] = [scratch, part.arena].map((arena) =>
      DenseMatrix.zeros(arena, own[i].rows, unknowns.length),
    );
    let row = 0;
    for (const c of listAt(classes, s)) {
      for (const other of listAt(sharers, c)) {
        const trace = DenseMatrix.over(scratch.doubles(traces.get(`${c} ${other}`)!), classSizes[c], counts[other]);
        columns.block(row, offsets[neighbours.indexOf(other)], trace.rows, trace.columns).assign(trace);
      }
      row += classSizes[c];
    }
    if (unknowns.length > 0) await part.applySchurToAll(columns, images);
    const element = columns.transposed.times(scratch, images).values;
    scratch.kernels.mirrorLower(unknowns.length, element, unknowns.length);
    bases.push({ own: own[i], first: firsts[s], unknowns, images, element: element.copy() });
    scratch.dispose();
    await ranks.pause();
  }
  return { bases, size: firsts[counts.length] };
}
