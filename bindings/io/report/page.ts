import type { SolveResult, Warning } from "../../errors.js";
import { convergenceChart, residualsOf } from "./charts.js";
import { cssColour, HELD } from "./colours.js";
import type { Figure } from "./figures.js";
import { html, Markup } from "./markup.js";

type Rows = [label: string, text: string][];

export interface ReportContents {
  title: string;
  /** What wrote the report. */
  author: string;
  /** The materials, supports and loads. */
  asked: Rows;
  summary: Rows;
  options: Rows;
  figures: Figure[];
  warnings: Warning[];
  /** Of a linear solve, if there was one. */
  result?: Pick<SolveResult, "history" | "residual">;
  seconds: [phase: string, seconds: number][];
}

const STYLE = `
body { max-width: 1040px; margin: 0 auto; padding: 28px 16px; color: #18202c; background: #f3f5f8; font: 15px/1.5 system-ui, sans-serif; }
h1 { margin: 0; font-size: 28px; line-height: 1.2; overflow-wrap: anywhere; }
h2 { margin: 0 0 10px; font-size: 16px; }
p, th, svg { margin: 4px 0 0; color: #556072; font-weight: 400; }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 400px), 1fr)); gap: 16px; margin-top: 20px; }
section { padding: 18px 20px; border: 1px solid #dde2ea; border-radius: 10px; background: white; break-inside: avoid; }
img, svg { display: block; width: 100%; }
.axes { width: 76px; margin-top: -76px; }
.pattern { max-width: 320px; margin: auto; image-rendering: pixelated; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 0; text-align: left; vertical-align: baseline; }
th { width: 1%; padding-right: 20px; white-space: pre; }
td { overflow-wrap: anywhere; }
tr + tr { border-top: 1px solid #edf0f4; }
.bar { display: inline-block; height: 10px; margin-right: 8px; border-radius: 2px; background: ${cssColour(HELD)}; }
* { print-color-adjust: exact; }`;

function table(rows: [string, string | Markup][]): Markup {
  return html`<table>
    ${rows.map(
      ([label, content]) =>
        html`<tr>
          <th scope="row">${label}</th>
          <td>${content}</td>
        </tr>`,
    )}
  </table>`;
}

function timeTable(seconds: ReportContents["seconds"]): Markup {
  const longest = Math.max(1e-3, ...seconds.map(([, time]) => time));
  const bar = (time: number): Markup =>
    html`<span class="bar" style="width: calc(${(time / longest).toFixed(3)} * (100% - 76px))"></span>`;
  return table(seconds.map(([phase, time]) => [phase, html`${bar(time)}${time.toFixed(3)}&nbsp;s`]));
}

/** One page that needs no other file, and runs no script. */
export function reportPage({
  title,
  author,
  asked,
  summary,
  warnings,
  options,
  figures,
  result,
  seconds,
}: ReportContents): string {
  const sections: Figure[] = [
    ...(warnings.length > 0
      ? [{ title: "Warnings", content: table(warnings.map(({ code, message }) => [code, message])) }]
      : []),
    ...(asked.length > 0 ? [{ title: "Problem", content: table(asked) }] : []),
    { title: "Result", content: table(summary) },
    ...figures,
    ...(options.length > 0 ? [{ title: "Options", content: table(options) }] : []),
  ];
  if (result) {
    sections.push(
      { title: "Convergence", content: convergenceChart([{ colour: cssColour(HELD), values: residualsOf(result) }]) },
      { title: "Time in each phase", content: timeTable(seconds), caption: "As the first thread spent it." },
    );
  }
  const section = ({ title, content, caption }: Figure): Markup =>
    html`<section>
      <h2>${title}</h2>
      ${content}${caption && html`<p>${caption}</p>`}
    </section>`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta
          http-equiv="Content-Security-Policy"
          content="default-src 'none'; img-src data:; style-src 'unsafe-inline'"
        />
        <title>${title}</title>
        <style>
          ${new Markup(STYLE)}
        </style>
      </head>
      <body>
        <h1>${title}</h1>
        <p>Solved by ${author}</p>
        <main>${sections.map(section)}</main>
      </body>
    </html>`.text;
}
