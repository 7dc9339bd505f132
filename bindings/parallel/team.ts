import type { SolverError, Warning } from "../errors.js";
import { loadKernels } from "../wasm/load.js";
import { namingRefusedMemory } from "./failure.js";
import { PortTransport } from "./port-transport.js";
import { Ranks } from "./ranks.js";
import { findLauncher, type Started, withoutWorkersWarning, type WorkerChoice } from "./workers.js";

export { availableThreads } from "./workers.js";

/** The calling thread as the root rank, with a worker for each further one. */
export class Team<Command> {
  readonly ranks: Ranks;
  /** For the results of this team: why it has fewer threads than were wanted. */
  readonly warnings: Warning[] = [];
  private readonly transport: PortTransport;
  private readonly workers: Started[] = [];
  private readonly commandPorts: MessagePort[] = [];
  private broken: SolverError | undefined;

  private constructor(private readonly ports: (MessagePort | undefined)[]) {
    this.transport = new PortTransport(0, ports);
    this.ranks = new Ranks(this.transport);
  }

  /**
   * Workers start in the background, so one that fails to may only show in the first command, as a `WorkerUnavailable`.
   * Where the host has none, the team is one inline rank.
   */
  static async start<Command>(threads: number, choice?: WorkerChoice): Promise<Team<Command>> {
    const kernels = await loadKernels();
    const wanted = threads > 1 && choice !== false && typeof choice !== "object";
    const launch = wanted ? await findLauncher(choice) : undefined;
    const count = launch ? threads : 1;
    const ports = Array.from({ length: count }, () => new Array<MessagePort | undefined>(count).fill(undefined));
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < i; j++) ({ port1: ports[i][j], port2: ports[j][i] } = new MessageChannel());
    }
    const team = new Team<Command>(ports[0]);
    if (typeof choice === "object") team.warnings.push(choice);
    if (wanted && !launch) team.warnings.push(withoutWorkersWarning("This host has none."));
    try {
      for (let index = 1; index < count; index++) {
        const { port1, port2: commands } = new MessageChannel();
        team.commandPorts.push(port1);
        team.workers.push(launch!({ index, commands, ports: ports[index], kernels }, (error) => team.stop(error)));
      }
    } catch (error) {
      team.stop(error as SolverError);
      throw error;
    }
    team.holdProcess(false);
    return team;
  }

  /** Sends `command` to the workers, and runs the root's part of it. */
  async run<Result>(command: Command, rootPart: () => Promise<Result>): Promise<Result> {
    if (this.broken) throw this.broken;
    this.holdProcess(true);
    for (const port of this.commandPorts) port.postMessage(command);
    try {
      return await this.transport.run(rootPart);
    } catch (error) {
      throw namingRefusedMemory(error);
    } finally {
      this.ranks.clock.enter(undefined);
      this.holdProcess(false);
    }
  }

  interrupt(reason: SolverError): void {
    this.transport.interrupt(reason);
  }

  /** Ends the workers. The running command and all later ones throw `reason`. */
  stop(reason: SolverError): void {
    this.broken ??= reason;
    this.interrupt(this.broken);
    for (const port of [...this.ports, ...this.commandPorts]) port?.close();
    for (const worker of this.workers.splice(0)) void worker.terminate();
  }

  /** An idle team must not keep Node alive. */
  private holdProcess(hold: boolean): void {
    for (const handle of [...this.workers, ...this.ports] as (Partial<Started> | undefined)[]) {
      if (hold) handle?.ref?.();
      else handle?.unref?.();
    }
  }
}
