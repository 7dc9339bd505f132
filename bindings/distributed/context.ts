import type { Ranks } from "../parallel/ranks.js";
import type { Workspace } from "../wasm/workspace.js";

/** What a rank works with. */
export interface Context {
  ranks: Ranks;
  workspace: Workspace;
  report?: (phase: "partition" | "factor" | "coarse", fraction: number) => void;
}
