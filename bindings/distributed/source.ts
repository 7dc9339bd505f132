import type { Problem } from "../input/problem.js";
import type { Lists } from "../linear/lists.js";
import type { OnRoot, Ranks } from "../parallel/ranks.js";
import type { Layout, SubdomainData, Topology } from "./layout.js";
import type { PartitionRequest } from "./partition.js";
import type { RowLayout, RowRequest, ShardData } from "./shards/row-layout.js";
import type { Sharding } from "./shards/sharding.js";
import type { Transfer } from "./system.js";

/** A problem with the shards that it was cut into, and each node's position in the whole sharding. */
export interface Cut {
  problem: Problem;
  own: Lists;
  positions: Int32Array;
}

/** A rank's rows of the assembled matrix, before they are summed. */
export interface LocalRows {
  sharding: Sharding;
  shards: ShardData[];
  block: number;
  symmetric: boolean;
  modeCount: number;
  vectors: Transfer;
  /** Where this rank has cut the whole problem. */
  layout?: RowLayout;
  /** Runs `work` wherever the shards were cut, and brings each of this rank's shards its result. */
  inspect<Result>(work: (cut: Cut) => Result[] | undefined): Promise<(Result | undefined)[]>;
}

/** A rank's subdomains before they are summed, and their place among all. */
export interface LocalSubdomains {
  topology: Topology;
  subdomains: SubdomainData[];
  symmetric: boolean;
  vectors: Transfer;
  /** Where this rank has cut the whole problem. */
  layout?: Layout;
}

/**
 * A problem as the ranks were given it: whole on the root, or in a part on each. A preconditioner asks it for the
 * distribution that it needs. All ranks call the same member at the same time.
 */
export interface Source {
  /** What this rank was given. */
  readonly problem: Problem | undefined;
  /** The source of another problem on the same pattern. It shares this one's partition. */
  with(problem: Problem | undefined): Source;
  rows(request: (problem: Problem) => RowRequest): Promise<LocalRows>;
  subdomains(request: (problem: Problem) => PartitionRequest): Promise<LocalSubdomains>;
  /** The source once all of the problem has come to the root. */
  whole(): Promise<WholeSource>;
}

export interface WholeSource extends Source {
  /** The transfer to local parts with these unknowns of the root's problem, rank by rank. */
  vectorsFor(rankUnknowns: OnRoot<Int32Array[]>): Promise<Transfer>;
}

/** The transfer for a system of which the root holds these unknowns, and the others none. */
export function vectorsOnRoot(source: WholeSource, ranks: Ranks, unknowns: OnRoot<Int32Array>): Promise<Transfer> {
  return source.vectorsFor(
    unknowns && Array.from({ length: ranks.count }, (_, rank) => (rank ? new Int32Array() : unknowns)),
  );
}
