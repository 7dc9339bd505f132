import type { Progress } from "../solver/options.js";
import type { Output } from "./streams.js";

const BAR_WIDTH = 24;
const REDRAW_MILLISECONDS = 80;
const CLEAR_LINE = "\r\x1b[K";
const LABELS: Record<Progress["phase"], string> = {
  partition: "Partitioning",
  factor: "Factorizing",
  coarse: "Coarse problem",
  iterate: "Iterating",
};

/** One line that is redrawn in place. It writes nothing unless the output is a terminal. */
export class ProgressLine {
  /** Stands before every line, such as the step of an outer iteration. */
  prefix = "";
  private phase = "";
  private drawnAt = 0;

  constructor(private readonly output: Output) {}

  show(text: string): void {
    // A line that wraps cannot be redrawn.
    if (this.output.isTTY)
      this.output.write(CLEAR_LINE + (this.prefix + text).slice(0, (this.output.columns || 80) - 1));
  }

  update({ phase, fraction, iteration, residual }: Progress): void {
    if (phase === this.phase && performance.now() - this.drawnAt < REDRAW_MILLISECONDS) return;
    this.phase = phase;
    this.drawnAt = performance.now();
    const bar = "#".repeat(Math.round(BAR_WIDTH * Math.min(1, Math.max(0, fraction)))).padEnd(BAR_WIDTH, "-");
    const detail = residual === undefined ? "" : ` step ${iteration ?? 0}, residual ${residual.toExponential(1)}`;
    this.show(`${LABELS[phase].padEnd(15)}[${bar}]${detail}`);
  }

  clear(): void {
    this.show("");
  }
}
