/** The entry point of a worker thread: one rank that joins in the root's commands, one after the other. */
import { parentPort, workerData } from "node:worker_threads";
import { PortTransport } from "../parallel/port-transport.js";
import { Ranks } from "../parallel/ranks.js";
import type { WorkerStart } from "../parallel/team.js";
import { adoptKernels } from "../wasm/load.js";
import { Workspace } from "../wasm/workspace.js";
import { type Command, RankProgram } from "./rank-program.js";

const { index, ports, kernels } = workerData as WorkerStart;
adoptKernels(kernels);
const transport = new PortTransport(index, ports);
const program = new RankProgram({ ranks: new Ranks(transport), workspace: await Workspace.open() });
let queue: Promise<unknown> = Promise.resolve();
parentPort!.on("message", (command: Command) => {
  // The transport has already told the root of a failure.
  queue = queue.then(() => transport.run(() => program.join(command))).catch(() => undefined);
});
