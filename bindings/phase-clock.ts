import type { Phases } from "./errors.js";

export type Phase = keyof Phases;

const NO_TIME: Phases = { partition: 0, assemble: 0, order: 0, factor: 0, coarse: 0, iterate: 0, wait: 0 };

/** Books each moment to at most one phase. */
export class PhaseClock {
  seconds: Phases = { ...NO_TIME };
  private current: Phase | undefined;
  private since = 0;

  reset(seconds: Phases = NO_TIME): void {
    this.seconds = { ...seconds };
  }

  /** Returns the phase that ends, so that an interruption can resume it. */
  enter(phase: Phase | undefined): Phase | undefined {
    const [previous, now] = [this.current, performance.now()];
    if (previous) this.seconds[previous] += (now - this.since) / 1000;
    this.current = phase;
    this.since = now;
    return previous;
  }
}
