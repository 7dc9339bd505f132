import { deserialize, serialize } from "node:v8";
import { SolverError } from "../../errors.js";
import { errorOf, type Failure, failureOf } from "../../parallel/failure.js";
import type { Transport } from "../../parallel/ranks.js";
import type { Mpi } from "./library.js";

/** A failure, with the rank on which it began. */
type Blame = Failure & { origin: number };

/** A rank's last word in a call; or with `left`, in this and all later ones. */
interface Ending {
  call: number;
  blame?: Blame;
  left?: boolean;
}

type Envelope = { call: number; message: unknown } | { ending: Ending };

export interface Traffic {
  messages: number;
  bytes: number;
}

/** Ranks that are MPI processes. They block while they wait, since they have nothing else to do. */
export class MpiTransport implements Transport {
  readonly index: number;
  readonly count: number;
  /** All that this rank has sent. */
  readonly sent: Traffic = { messages: 0, bytes: 0 };
  private readonly inboxes: { call: number; message: unknown }[][];
  private endings: (Ending & { from: number })[] = [];
  /** The call that is running, or else the next one. */
  private call = 0;
  private hasEnded = false;

  constructor(private readonly mpi: Mpi) {
    this.index = mpi.rank;
    this.count = mpi.size;
    this.inboxes = Array.from({ length: mpi.size }, () => []);
  }

  /** Runs a call that all ranks make. It succeeds on all of them, or fails on all with the same message. */
  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    let result: Result | undefined;
    let [thrown, own]: [unknown?, Blame?] = [];
    try {
      result = await work();
    } catch (error) {
      thrown = error;
      own = this.heardBlame(error) ?? { ...failureOf(error, "The solver"), result: undefined, origin: this.index };
    }
    this.hasEnded = true;
    this.end({ call: this.call, blame: own }, () => this.present);
    const blames = [own, ...this.present.map(({ blame }) => blame)].filter((blame) => blame !== undefined);
    this.endings = this.endings.filter(({ call, left }) => left || call > this.call);
    this.call++;
    this.hasEnded = false;
    if (blames.length === 0) return result as Result;
    const { origin, ...failure } = blames.reduce((first, blame) => (blame.origin < first.origin ? blame : first));
    if (origin > 0) throw errorOf({ ...failure, message: `Rank ${origin}: ${failure.message}` });
    throw this.index === 0 ? thrown : errorOf(failure);
  }

  /** Tells the others, so that none waits for this rank in vain, and ends MPI once all have left. */
  leave(status: number): void {
    const blame: Blame = {
      code: "workerFailed",
      message: `The process ended with status ${status}.`,
      origin: this.index,
    };
    this.end({ call: this.call + Number(this.hasEnded), blame, left: true }, () =>
      this.endings.filter(({ left }) => left),
    );
    this.mpi.finalize();
  }

  send(to: number, message: unknown): void {
    this.post(to, { call: this.call, message });
  }

  async receive(from: number): Promise<unknown> {
    for (const inbox = this.inboxes[from]; ; this.take(true)) {
      this.throwBlame();
      // What a failed call left in flight must not reach the next.
      while (inbox[0]?.call < this.call) inbox.shift();
      if (inbox.length > 0) return inbox.shift()!.message;
      if (this.present.some((ending) => ending.from === from))
        throw new SolverError(
          "invalidInput",
          `The call has ended on rank ${from}, but not on rank ${this.index}. All must make the same calls.`,
        );
    }
  }

  check(): void {
    while (this.take(false));
    this.throwBlame();
  }

  /** The endings that bear on the running call, one for each rank at most. */
  private get present(): MpiTransport["endings"] {
    const ended = new Set<number>();
    return this.endings.filter(({ call, from }) => call <= this.call && !ended.has(from) && ended.add(from));
  }

  private throwBlame(): void {
    const blame = this.present.find(({ blame }) => blame)?.blame;
    if (blame) throw errorOf(blame);
  }

  /** The other rank's failure that `error` merely repeats. */
  private heardBlame(error: unknown): Blame | undefined {
    return this.present.find(({ blame }) => blame && blame.message === (error as Error)?.message)?.blame;
  }

  /** Sends an ending to every other rank, and waits until as many are `heard`. */
  private end(ending: Ending, heard: () => unknown[]): void {
    for (let rank = 0; rank < this.count; rank++) if (rank !== this.index) this.post(rank, { ending });
    while (heard().length < this.count - 1) this.take(true);
  }

  /**
   * MPI moves a long message only while its sender is inside a call, so the send is seen through before work goes on.
   * Taking messages meanwhile is what keeps two senders from waiting for each other.
   */
  private post(to: number, envelope: Envelope): void {
    const bytes = serialize(envelope);
    const isSent = this.mpi.startSend(to, bytes);
    while (!isSent()) this.take(false);
    this.sent.messages++;
    this.sent.bytes += bytes.length;
  }

  private take(wait: boolean): boolean {
    const taken = this.mpi.take(wait);
    if (!taken) return false;
    const envelope = deserialize(taken.bytes) as Envelope;
    if ("ending" in envelope) this.endings.push({ ...envelope.ending, from: taken.from });
    else this.inboxes[taken.from].push(envelope);
    return true;
  }
}
