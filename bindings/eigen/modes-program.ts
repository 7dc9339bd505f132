import { type Command, RankProgram } from "../solver/rank-program.js";
import type { Found } from "./accuracy.js";
import { lowestModes, type ModesInput, type ModesTask } from "./lowest-modes.js";

export type AnyCommand = Command | { name: "modes"; task: ModesTask };

/** The program of a rank, which can also find modes with the method that it has set up. */
export class ModesProgram extends RankProgram {
  modes(task: ModesTask, input?: ModesInput): Promise<Found> {
    this.context.ranks.clock.enter("iterate");
    return lowestModes(this.active, task, input);
  }

  override join(command: AnyCommand): Promise<unknown> {
    return command.name === "modes" ? this.modes(command.task) : super.join(command);
  }
}
