import { listAt } from "../../../linear/lists.js";
import type { GlobalInterface } from "../global-interface.js";
import { denseBlock, type LocalBlock } from "../terms.js";

/** Principal submatrices of the Schur complement, for one solve a place on each subdomain that has it. */
export async function exactBlocks(gamma: GlobalInterface, regions: number[][]): Promise<LocalBlock[]> {
  const wanted = new Set(regions.flat());
  const columns: Map<number, number>[] = [];
  const responses = await gamma.respond((s) => {
    const own = [...listAt(gamma.boundaries, s)].filter((place) => wanted.has(place));
    columns[s] = new Map(own.map((place, k) => [place, k]));
    return own.map((place) => [[place, 1]]);
  });
  return regions.map((places) => {
    const block = denseBlock(places);
    for (const s of new Set(places.flatMap((place) => [...listAt(gamma.sharers, place)]))) {
      const locals = places.map((place) => gamma.localOf(s, place));
      const shared = [...places.keys()].filter((i) => locals[i] !== undefined);
      for (const j of shared) {
        const response = responses[s][columns[s].get(places[j])!];
        for (const i of shared) block.values[j * places.length + i] += response[locals[i]!];
      }
    }
    return block;
  });
}
