import { errorOf, type Failure, failureOf } from "./failure.js";
import type { Transport } from "./ranks.js";

/** Commands are numbered in epochs, so that what a failed one left in flight never reaches the next. */
type Envelope = { epoch: number; message: unknown } | { epoch: number; failure: Failure };

/** Ranks joined pairwise by message ports. With no ports it is the single, inline rank. */
export class PortTransport implements Transport {
  readonly count: number;
  private epoch = 0;
  private failure: unknown;
  private readonly inboxes: Envelope[][];
  private wake: (() => void) | undefined;

  /** `ports[index]` is absent. */
  constructor(
    readonly index: number,
    private readonly ports: (MessagePort | undefined)[],
  ) {
    this.count = ports.length;
    this.inboxes = ports.map(() => []);
    ports.forEach((port, rank) => {
      if (!port) return;
      port.onmessage = ({ data }: MessageEvent<Envelope>) => {
        this.inboxes[rank].push(data);
        this.wake?.();
      };
    });
  }

  /** Runs the next command. If it throws here, it throws on every rank. */
  async run<Result>(command: () => Promise<Result>): Promise<Result> {
    this.epoch++;
    this.failure = undefined;
    try {
      return await command();
    } catch (error) {
      const failure = failureOf(error, `Rank ${this.index}`);
      for (const port of this.ports) port?.postMessage({ epoch: this.epoch, failure });
      throw error;
    }
  }

  /** Makes the running command throw at its next pause or receive. */
  interrupt(reason: unknown): void {
    this.failure ??= reason;
    this.wake?.();
  }

  send(to: number, message: unknown, moved: ArrayBuffer[] = []): void {
    this.ports[to]!.postMessage({ epoch: this.epoch, message }, moved);
  }

  async receive(from: number): Promise<unknown> {
    for (;;) {
      this.check();
      const next = this.inboxes[from][0];
      if (next?.epoch === this.epoch && "message" in next) return (this.inboxes[from].shift(), next.message);
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  check(): void {
    if (this.failure) throw this.failure;
    for (const inbox of this.inboxes) {
      while (inbox.length > 0 && inbox[0].epoch < this.epoch) inbox.shift();
      for (const envelope of inbox) {
        if (envelope.epoch === this.epoch && "failure" in envelope) throw errorOf(envelope.failure);
      }
    }
  }
}
