// The charts that the report and the playground share. Text and grid lines take the page's colour.
import type { SolveResult } from "../../errors.js";
import { RAMP_GRADIENT } from "./colours.js";
import { html, type Markup } from "./markup.js";
import { rangeOf, type Scalar } from "./surface.js";

export interface Curve {
  colour: string;
  values: ArrayLike<number>;
}

interface Axis {
  label: string;
  ticks: number[];
  format(tick: number): string;
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [400, 250, 62, 22, 10, 40];

function shortNumber(value: number): string {
  const rounded = Number(value.toPrecision(3));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e5)
    ? rounded.toExponential()
    : String(rounded);
}

/** Round numbers that span the range in about so many `steps` at most. */
function ticksOver(least: number, most: number, finest = 0, steps = 5): number[] {
  const rough = Math.max(finest, (most - least) / steps || Math.abs(most) || 1);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough)!;
  const first = Math.floor(least / step);
  return Array.from({ length: Math.max(1, Math.ceil(most / step) - first) + 1 }, (_, i) => (first + i) * step);
}

/** The lowest and highest value of each run that falls on one pixel, so that a long curve keeps its spikes. */
function thinned(values: ArrayLike<number>): [number, number][] {
  const run = Math.ceil(values.length / WIDTH);
  const points: [number, number][] = [];
  for (let from = 0; from < values.length; from += run) {
    let [low, high] = [from, from];
    for (let i = from; i < Math.min(values.length, from + run); i++) {
      if (values[i] < values[low]) low = i;
      if (values[i] > values[high]) high = i;
    }
    for (const i of new Set([Math.min(low, high), Math.max(low, high)])) points.push([i, values[i]]);
  }
  return points;
}

function lineChart(curves: Curve[], across: Axis, up: Axis): Markup {
  const fraction = ({ ticks }: Axis, value: number): number => (value - ticks[0]) / (ticks.at(-1)! - ticks[0]);
  const x = (value: number): string => (LEFT + fraction(across, value) * (WIDTH - LEFT - RIGHT)).toFixed(1);
  const y = (value: number): string => (HEIGHT - BOTTOM - fraction(up, value) * (HEIGHT - TOP - BOTTOM)).toFixed(1);
  const line = ({ colour, values }: Curve): Markup => {
    const points = thinned(values).map(([i, value]) => `${x(i)},${y(value)}`);
    return html`<polyline points="${points.join(" ")}" stroke="${colour}" />`;
  };
  const level = (tick: number): Markup =>
    html`<path d="M${LEFT} ${y(tick)}H${WIDTH - RIGHT}" stroke="currentColor" opacity="0.2" />
      <text x="${LEFT - 6}" y="${y(tick)}" dy="4" text-anchor="end">${up.format(tick)}</text>`;
  const mark = (tick: number): Markup =>
    html`<text x="${x(tick)}" y="${HEIGHT - BOTTOM + 17}">${across.format(tick)}</text>`;
  return html`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${up.label} by ${across.label}">
    <g fill="currentColor" font-size="12" text-anchor="middle">
      ${up.ticks.map(level)} ${across.ticks.map(mark)}
      <text x="${(LEFT + WIDTH - RIGHT) / 2}" y="${HEIGHT - 4}">${across.label}</text>
      <text transform="translate(11 ${(TOP + HEIGHT - BOTTOM) / 2}) rotate(-90)">${up.label}</text>
    </g>
    <g fill="none" stroke-width="2" stroke-linejoin="round" stroke-linecap="round">${curves.map(line)}</g>
  </svg>`;
}

/** A factorization takes no steps, and is drawn as one. */
export function residualsOf({ history, residual }: Pick<SolveResult, "history" | "residual">): number[] {
  return history.length > 1 ? history : [...history, residual];
}

export function convergenceChart(curves: Curve[]): Markup {
  const exponent = (value: number): number => (Number.isFinite(value) ? Math.log10(Math.max(value, 1e-17)) : 0);
  const logarithms = curves.map(({ colour, values }) => ({ colour, values: Array.from(values, exponent) }));
  const { least, most } = rangeOf([-8, 0, ...logarithms.flatMap(({ values }) => values)]);
  const steps = Math.max(5, ...curves.map(({ values }) => values.length - 1));
  return lineChart(
    logarithms,
    { label: "iteration", ticks: ticksOver(0, steps, 1), format: String },
    {
      label: "relative residual",
      ticks: ticksOver(least, most, 1, 8),
      format: (tick) => (tick === 0 ? "1" : `1e${tick}`),
    },
  );
}

export function solutionChart(curve: Curve): Markup {
  const { least, most } = rangeOf(curve.values);
  return lineChart(
    [curve],
    { label: "unknown", ticks: ticksOver(0, curve.values.length, 1), format: shortNumber },
    // With 0 in the range, rounding noise on a constant solution is not blown up.
    { label: "solution", ticks: ticksOver(Math.min(0, least), Math.max(0, most)), format: shortNumber },
  );
}

export function colourBar({ least, most }: Pick<Scalar, "least" | "most">): Markup {
  const labels = [least, (least + most) / 2, most].map((value) => html`<span>${shortNumber(value)}</span>`);
  return html`<div style="height: 10px; border-radius: 5px; background: ${RAMP_GRADIENT}"></div>
    <div style="display: flex; justify-content: space-between">${labels}</div>`;
}

/** The axes x, y and z as they appear where `right` and `up` point that way on the screen. */
export function axesTriad(right: number[], up: number[]): Markup {
  const axes = ["#c82230", "#12936a", "#2563eb"].map((colour, i) => {
    const at = (length: number): string[] => [length * right[i], -length * up[i]].map((x) => x.toFixed(1));
    const [x, y] = at(35);
    if (Math.hypot(right[i], up[i]) < 0.1) return undefined;
    return html`<path d="M0 0L${at(26).join(" ")}" stroke="${colour}" stroke-width="2" stroke-linecap="round" />
      <text x="${x}" y="${y}" dy="4" fill="${colour}">${"xyz"[i]}</text>`;
  });
  return html`<svg
    class="axes"
    viewBox="-44 -44 88 88"
    font-size="13"
    text-anchor="middle"
    role="img"
    aria-label="Axes"
  >
    ${axes}
  </svg>`;
}
