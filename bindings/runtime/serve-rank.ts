import { type AnyCommand, ModesProgram } from "../eigen/modes-program.js";
import type { SolverError } from "../errors.js";
import { WorkerUnavailable } from "../parallel/failure.js";
import { PortTransport } from "../parallel/port-transport.js";
import { Ranks } from "../parallel/ranks.js";
import type { WorkerStart } from "../parallel/workers.js";
import { Queue } from "../queue.js";
import { adoptKernels } from "../wasm/load.js";
import { Workspace } from "../wasm/workspace.js";

function openWorkspace(): Promise<Workspace> {
  return Workspace.open().catch(({ code, message }: SolverError) => {
    throw new WorkerUnavailable(code, message);
  });
}

/** Makes this worker a rank that joins in the root's commands, one after the other. */
export function serveRank({ index, commands, ports, kernels }: WorkerStart): void {
  adoptKernels(kernels);
  const transport = new PortTransport(index, ports);
  let program: ModesProgram | undefined;
  const join = async (command: AnyCommand): Promise<unknown> => {
    // Opened within a command, so that the root hears of a memory that is refused.
    program ??= new ModesProgram({ ranks: new Ranks(transport), workspace: await openWorkspace() });
    return program.join(command);
  };
  const queue = new Queue();
  commands.onmessage = ({ data }: MessageEvent<AnyCommand>) => {
    // The transport has already told the root of a failure.
    queue.run(() => transport.run(() => join(data))).catch(() => undefined);
  };
}
