// A bifurcation diagram as CSV and as SVG.
import type { BranchPoint } from "../fem/index.js";
import { figure } from "./report.js";

export interface DiagramPoint extends Pick<BranchPoint, "kind" | "lambda" | "corrections"> {
  /** 0 for the branch that was followed first. */
  branch: number;
  deflection: number;
}

const COLUMNS = ["branch", "kind", "lambda", "deflection", "corrections"] as const;
const [WIDTH, HEIGHT, MARGIN] = [640, 420, 56];
const COLOURS = ["#666", "#1f6fb2"];

export function branchTable(points: DiagramPoint[]): string {
  return [COLUMNS, ...points.map((point) => COLUMNS.map((column) => point[column]))].map((row) => `${row}\n`).join("");
}

/** Round ticks that span the values, and the map from those to the pixels `from` and `to`. */
function axisOf(values: number[], from: number, to: number): { ticks: number[]; place: (value: number) => string } {
  const [least, most] = [Math.min, Math.max].map((extreme) => values.reduce((a, b) => extreme(a, b)));
  const wanted = (most - least || 1) / 8;
  const step = [1, 2, 5, 10]
    .map((digit) => digit * 10 ** Math.floor(Math.log10(wanted)))
    .find((size) => size >= wanted)!;
  const first = Math.floor(least / step);
  const count = Math.max(1, Math.ceil(most / step) - first);
  return {
    ticks: Array.from({ length: count + 1 }, (_, k) => (first + k) * step),
    place: (value) => (from + ((value / step - first) / count) * (to - from)).toFixed(1),
  };
}

export function branchDiagram(points: DiagramPoint[]): string {
  const [left, right, top, bottom] = [MARGIN, WIDTH - MARGIN / 2, MARGIN / 2, HEIGHT - MARGIN];
  const x = axisOf(
    points.map(({ lambda }) => lambda),
    left,
    right,
  );
  const y = axisOf(
    points.map(({ deflection }) => deflection),
    bottom,
    top,
  );
  const text = (at: number | string, height: number | string, anchor: string, words: string): string =>
    `<text x="${at}" y="${height}" text-anchor="${anchor}" dominant-baseline="middle">${words}</text>`;
  const lines = [...new Set(points.map(({ branch }) => branch))].map((branch) => {
    const path = points
      .filter((point) => point.branch === branch)
      .map((p) => `${x.place(p.lambda)},${y.place(p.deflection)}`);
    return `<polyline points="${path.join(" ")}" fill="none" stroke="${COLOURS[branch]}" stroke-width="2"/>`;
  });
  const events = points
    .filter(({ kind }) => kind !== "regular")
    .flatMap(({ kind, lambda, deflection }) => [
      `<circle cx="${x.place(lambda)}" cy="${y.place(deflection)}" r="4" fill="#c0392b"/>`,
      text(Number(x.place(lambda)) + 12, Number(y.place(deflection)) - 12, "start", `${kind}, λ = ${figure(lambda)}`),
    ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<title>Bifurcation diagram</title><rect width="100%" height="100%" fill="#fff"/>`,
    ...x.ticks.map(
      (t) =>
        `<path d="M${x.place(t)} ${top}V${bottom}" stroke="#ddd"/>${text(x.place(t), bottom + 14, "middle", figure(t))}`,
    ),
    ...y.ticks.map(
      (t) => `<path d="M${left} ${y.place(t)}H${right}" stroke="#ddd"/>${text(left - 8, y.place(t), "end", figure(t))}`,
    ),
    text((left + right) / 2, HEIGHT - 16, "middle", "load λ"),
    text(8, 12, "start", "largest deflection"),
    ...lines,
    ...events,
    "</svg>\n",
  ].join("\n");
}
