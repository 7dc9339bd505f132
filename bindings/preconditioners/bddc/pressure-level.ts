// In a closed domain the pressure is known up to a constant, which callers remove by a spring at an anchored unknown.
// That spring is far weaker than what the coarse problem puts up against the constant, and doubles the iterations. So the
// interface problem stays singular, and only the last level is anchored.
import type { Layout } from "../../distributed/layout.js";
import { withoutAnchors } from "../../input/kernel.js";
import { modeVectors } from "../../input/modes.js";
import { ANCHORED, type ElementSet, type Problem } from "../../input/problem.js";
import { indicesOf, listAt } from "../../linear/lists.js";

export function pressureIndicator({ modes, size }: Problem): Float64Array {
  return modeVectors(modes, size).at(-1)!;
}

/** The problem without its anchors, if they all hold pressures. */
export function releasePressure(problem: Problem): { problem: Problem; anchors: number[] } {
  const { status, hints } = problem;
  const anchors = Array.from(indicesOf(status, ANCHORED));
  if (!hints?.fields || !anchors.every((i) => pressureIndicator(problem)[i])) return { problem, anchors: [] };
  return { problem: { ...problem, status: withoutAnchors(status) }, anchors };
}

/** Anchors a coarse pressure of the subdomain of each anchor. */
export function anchorCoarse(coarse: Problem, layout: Layout, anchors: number[]): void {
  const { starts, nodes } = (coarse.source as { elements: ElementSet }).elements;
  for (const anchor of anchors) {
    const pressure = pressureIndicator(coarse);
    const own = listAt({ starts, items: nodes }, layout.subdomainWith(anchor)).filter((i) => pressure[i]);
    if (own.length > 0) coarse.status[own.reduce((best, i) => (pressure[i] > pressure[best] ? i : best))] = ANCHORED;
  }
}
