// The solves of the present problem, as curves and as a table.
import { convergenceChart, residualsOf } from "../bindings/io/report/charts.js";
import { html, type Markup } from "../bindings/io/report/markup.js";
import { fill, swatch } from "./dom.js";
import type { Answer } from "./job.js";
import { type MethodName, METHODS } from "./methods.js";

export interface Run {
  residuals: number[];
  /** The answer, or a word on why there is none. */
  outcome: NonNullable<Answer["run"]> | string;
}

function row(method: MethodName, { outcome }: Run): Markup {
  const { label, colour } = METHODS[method];
  const name = html`<td>${swatch(colour)}${label}</td>`;
  if (typeof outcome === "string")
    return html`<tr>
      ${name}
      <td colspan="3">${outcome}</td>
    </tr>`;
  const { iterations, setupSeconds, solveSeconds } = outcome.result;
  const figures = [iterations, (setupSeconds + solveSeconds).toFixed(2), outcome.compliance.toPrecision(8)];
  return html`<tr>
    ${name}${figures.map((figure) => html`<td>${figure}</td>`)}
  </tr>`;
}

export class Runs {
  private readonly runs = new Map<MethodName, Run>();
  private frame = 0;

  clear(): void {
    this.runs.clear();
    this.draw();
  }

  /** Replaces the method's earlier run. Call `draw` after changing the new one. */
  begin(method: MethodName): Run {
    const run = { residuals: [], outcome: "solving" };
    this.runs.set(method, run);
    this.draw();
    return run;
  }

  /** For changes that come faster than the screen's frames. */
  drawSoon(): void {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw();
    });
  }

  draw(): void {
    const runs = [...this.runs];
    const curves = runs.map(([method, { residuals, outcome }]) => ({
      colour: METHODS[method].colour,
      values: typeof outcome === "string" ? residuals : residualsOf(outcome.result),
    }));
    fill("chart", convergenceChart(curves));
    fill("runs", html`${runs.map(([method, run]) => row(method, run))}`);
  }
}
