import type { Warning } from "../errors.js";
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

/** What standard error shows meanwhile: warnings, and on a terminal one line that is redrawn in place. */
export class ProgressLine {
  /** Stands before every line, such as the step of an outer iteration. */
  prefix = "";
  /** All so far, each once. */
  readonly warnings: Warning[] = [];
  private phase = "";
  private drawnAt = 0;

  constructor(
    private readonly output: Output,
    private readonly printsWarnings = true,
  ) {}

  /** Prints them at once, since one about the input may explain why the solve then fails. Returns all so far. */
  warn(warnings: readonly Warning[] = []): Warning[] {
    for (const warning of warnings) {
      if (this.warnings.some(({ message }) => message === warning.message)) continue;
      this.warnings.push(warning);
      this.clear();
      if (this.printsWarnings) this.output.write(`substruct: warning: ${warning.message}\n`);
    }
    return this.warnings;
  }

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
