import { PhaseClock } from "../phase-clock.js";
import { nextTurn } from "./next-turn.js";

/** Ordered point-to-point messages among ranks: all that a new kind of rank has to provide. */
export interface Transport {
  readonly index: number;
  readonly count: number;
  /** Does not wait. The message is copied, but for the `moved` buffers. */
  send(to: number, message: unknown, moved?: ArrayBuffer[]): void;
  receive(from: number): Promise<unknown>;
  /** Throws if the present command has been aborted, or has failed on another rank. */
  check(): void;
}

/** A value that the root rank has, and the others lack. */
export type OnRoot<Value> = Value | undefined;

/** The longest stretch of work between two turns of the event loop, where the work can be divided. */
const PAUSE_MILLISECONDS = 40;

/** One rank's view of a program that all ranks run in step. Rank 0, the root, holds whole problems and vectors. */
export class Ranks {
  readonly index: number;
  readonly count: number;
  readonly isRoot: boolean;
  readonly clock = new PhaseClock();
  private lastPause = performance.now();

  constructor(private readonly transport: Transport) {
    this.index = transport.index;
    this.count = transport.count;
    this.isRoot = this.index === 0;
  }

  /** A single rank, for work that one of many does by itself. */
  static inline(): Ranks {
    const nobody = (): never => {
      throw new Error("A single rank has nobody to talk to.");
    };
    return new Ranks({ index: 0, count: 1, send: nobody, receive: nobody, check: () => undefined });
  }

  /** Sends a message to each neighbour, which may be this rank too, and returns the one that each sent back. */
  async exchange<Message>(
    neighbours: number[],
    messageFor: (position: number) => Message,
    moved?: (message: Message) => ArrayBuffer[],
  ): Promise<Message[]> {
    const messages = neighbours.map((rank, position) => {
      const message = messageFor(position);
      if (rank !== this.index) this.transport.send(rank, message, moved?.(message));
      return message;
    });
    for (const [position, rank] of neighbours.entries())
      if (rank !== this.index) messages[position] = await this.receive(rank);
    return messages;
  }

  /** The message that each rank has for this one, in rank order. */
  allToAll<Message>(
    messageFor: (rank: number) => Message,
    moved?: (message: Message) => ArrayBuffer[],
  ): Promise<Message[]> {
    return this.exchange(
      Array.from({ length: this.count }, (_, rank) => rank),
      messageFor,
      moved,
    );
  }

  /** Every rank's value in rank order, on every rank. Reductions that add these up in order are reproducible. */
  allGather<Value>(value: Value): Promise<Value[]> {
    return this.allToAll(() => value);
  }

  /** Every rank's value in rank order on the root; nothing elsewhere. */
  async gather<Value>(value: Value, moved?: ArrayBuffer[]): Promise<OnRoot<Value[]>> {
    if (!this.isRoot) return void this.transport.send(0, value, moved);
    const values = [value];
    for (let rank = 1; rank < this.count; rank++) values.push(await this.receive(rank));
    return values;
  }

  /** This rank's part. `partOf` runs on the root only, and last for the root, so that the others can start. */
  async scatter<Part>(partOf: (rank: number) => Part, moved?: (part: Part) => ArrayBuffer[]): Promise<Part> {
    if (!this.isRoot) return this.receive(0);
    for (let rank = 1; rank < this.count; rank++) {
      const part = partOf(rank);
      this.transport.send(rank, part, moved?.(part));
    }
    return partOf(0);
  }

  /** Call between pieces of long work. It lets the event loop turn now and then, and throws once the work is moot. */
  async pause(): Promise<void> {
    if (performance.now() - this.lastPause > PAUSE_MILLISECONDS) {
      await nextTurn();
      this.lastPause = performance.now();
    }
    this.transport.check();
  }

  /** To another rank, without waiting. */
  send(to: number, message: unknown): void {
    this.transport.send(to, message);
  }

  async receive<Message>(from: number): Promise<Message> {
    const previous = this.clock.enter("wait");
    const message = await this.transport.receive(from);
    this.clock.enter(previous);
    return message as Message;
  }
}
