// One rank's part of a finite element model.
import { SolverError } from "../../errors.js";
import { elasticFieldsOf } from "../../fem/fields.js";
import type { Model } from "../../fem/problem.js";
import { joinLists } from "../../linear/lists.js";
import { domainBlocks } from "../../mesh/groups.js";
import type { Field } from "../../mesh/mesh.js";
import type { Ranks } from "../../parallel/ranks.js";
import type { Share } from "../../runtime/mpi/share.js";
import type { SharedNodes } from "../../runtime/mpi/shared-nodes.js";

export interface ModelShare {
  /** On this rank's cells. Its load and its measure add up over the ranks. */
  model: Model;
  share: Share;
  /** The subdomains are boxes of a grid. */
  regular: boolean;
  /** Spent on cutting the whole into subdomains. */
  partitionSeconds: number;
}

/** This rank's run of subdomains. */
export function runOf({ index, count }: Ranks, subdomains: number): { first: number; end: number } {
  if (subdomains < count)
    throw new SolverError("invalidOption", `${count} ranks need as many subdomains, but there are only ${subdomains}.`);
  const [first, end] = [index, index + 1].map((rank) => Math.floor((rank * subdomains) / count));
  return { first, end };
}

/** `nodes` has each node's number in the whole mesh, and `parts` each cell's subdomain on this rank. */
export function shareOf({ system }: Model, nodes: ArrayLike<number>, parts: Int32Array): Share {
  const perNode = system.size / nodes.length;
  const toGlobal = new Float64Array(system.size).map(
    (_, i) => nodes[Math.floor(i / perNode)] * perNode + (i % perNode),
  );
  // A copy of the elements would compute all their matrices.
  return { system: { ...system, elements: Object.assign(system.elements, { parts }) }, toGlobal };
}

/** The stress at a node is a mean over its cells, so it has to take in those of other ranks. */
export async function fieldsAcrossRanks(model: Model, x: Float64Array, shared: SharedNodes): Promise<Field[]> {
  const fields = await model.fields(x);
  const [displacement, stress] = ["displacement", "stress"].map(
    (wanted) => fields.find(({ name }) => name === wanted)?.values,
  );
  if (!displacement || !stress) return fields;
  const cells = new Float64Array(shared.numbers.length);
  for (const node of joinLists(domainBlocks(model.mesh).map(({ nodes }) => nodes)).items) cells[node]++;
  const allCells = await shared.sum(cells, 1);
  const weighted = stress.map((value, i) => (value * cells[Math.floor(i / 6)]) / allCells[Math.floor(i / 6)]);
  return elasticFieldsOf(displacement, await shared.sum(weighted, 6));
}
