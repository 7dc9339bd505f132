import { Ranks } from "../../parallel/ranks.js";
import { initializeMpi } from "./library.js";
import { MpiTransport } from "./transport.js";

let joined: Promise<MpiRanks> | undefined;

export class MpiRanks extends Ranks {
  private constructor(readonly link: MpiTransport) {
    super(link);
  }

  /** Starts MPI on the first call, and ends it with the process. */
  static join(): Promise<MpiRanks> {
    return (joined ??= initializeMpi().then((mpi) => {
      const link = new MpiTransport(mpi);
      process.once("exit", (status) => link.leave(status));
      return new MpiRanks(link);
    }));
  }

  /** Runs a step that all ranks take. It succeeds on all of them, or fails on all with the same message. */
  together<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.link.run(work).finally(() => this.clock.enter(undefined));
  }

  /** In ⌈log₂ count⌉ rounds, each of which doubles the run of ranks whose values this one knows. */
  override async allGather<Value>(value: Value): Promise<Value[]> {
    const { index, count, link, clock } = this;
    const previous = clock.enter("wait");
    const known = [value];
    while (known.length < count) {
      link.send((index + count - known.length) % count, known.slice(0, count - known.length));
      known.push(...((await link.receive((index + known.length) % count)) as Value[]));
    }
    clock.enter(previous);
    return known.map((_, rank) => known[(rank + count - index) % count]);
  }
}
