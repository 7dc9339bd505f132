// What a subdomain proposes as its weights on the interface, before they are scaled to sum to 1 at each unknown.
// Hanek, Šístek and Burda, SIAM J. Sci. Comput. 42, 2020, §5.
import type { Topology } from "../../distributed/layout.js";
import { modeVectors } from "../../input/modes.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import { listAt } from "../../linear/lists.js";
import type { LocalProblem } from "./local-problems.js";
import type { PivotedNeumannProblem } from "./pivoted-neumann.js";

/**
 * (1 + n·v/‖v‖)/2 at each node's velocities. A constant pressure pushes on the boundary alone, along its normal, so
 * the matrix itself gives n. A node is a run of unknowns in rising fields.
 */
function upwind(subdomain: Subdomain, weights: Float64Array): void {
  const { hints, modes, x, y } = subdomain;
  if (!hints.wind) return;
  const first = x.interior.length;
  const indicators = modeVectors(modes, x.whole.length);
  x.whole.set(indicators.at(-1)!);
  subdomain.multiply(x.interior, x.boundary);
  const [push, wind] = [y.boundary.view, hints.wind.subarray(first)];
  const fields = weights.map((_, k) => indicators.findIndex((indicator) => indicator[first + k]));
  for (let start = 0, end = 1; start < weights.length; start = end++) {
    if (fields[start] === indicators.length - 1) continue;
    while (fields[end] > fields[end - 1] && fields[end] < indicators.length - 1) end++;
    const [inward, velocity] = [push.subarray(start, end), wind.subarray(start, end)];
    const length = Math.hypot(...inward);
    // Some shape functions have no mean on a face, and give only rounding noise.
    if (!(length > 1e-10 * subdomain.scales.boundary.view[start])) continue;
    const cosine = -inward.reduce((sum, n, i) => sum + n * velocity[i], 0) / (length * Math.hypot(...velocity));
    if (Number.isFinite(cosine)) weights.fill(Math.max(0, 1 + cosine), start, end);
  }
}

/** The response of a face to a load on it, unless nothing else holds the subdomain. */
type Respond = (load: Float64Array) => Float64Array | undefined;

/** The paper's rule: each unknown's own response to a load of ones on the whole face. */
function unitResponse(weights: Float64Array, respond: Respond): void {
  respond(weights.slice())?.forEach((move, k) => (weights[k] = Math.abs(move)));
}

/**
 * Loads each field of a face with ones in turn. The side that yields less counts more, which is the reverse of
 * the paper's rule.
 */
function unitLoad({ hints, modes, x }: Subdomain, weights: Float64Array, start: number, respond: Respond): void {
  const first = x.interior.length + start;
  const loads = hints.fields
    ? modeVectors(modes, x.whole.length).map((mode) => mode.subarray(first, first + weights.length))
    : [weights.slice()];
  for (const load of loads) {
    const compliance = respond(load)?.reduce((sum, move, k) => sum + Math.abs(move * load[k]), 0);
    if (compliance) load.forEach((amount, k) => amount && (weights[k] = 1 / compliance));
  }
}

/** `meanStiffness` is constant on each class, so that averaging keeps the flux through it. */
export type ProposalKind =
  "counting" | "stiffness" | "meanStiffness" | "coefficient" | "upwind" | "unitLoad" | "unitResponse";

/** For subdomain `number` of a problem that is factored with pivoting. */
export function proposeWeights(
  kind: ProposalKind,
  { classes, classSizes, sharers }: Topology,
  number: number,
  { subdomain, neumann, element }: LocalProblem,
): Float64Array {
  const weights = subdomain.diagonal.boundary.copy().map(Math.abs);
  if (kind === "stiffness") return weights;
  if (kind !== "meanStiffness") weights.fill(kind === "coefficient" ? subdomain.coefficient : 1);
  if (kind === "upwind") upwind(subdomain, weights);
  let [start, first] = [0, 0];
  listAt(classes, number).forEach((c, k) => {
    const own = weights.subarray(start, start + classSizes[c]);
    if (kind === "meanStiffness") own.fill(own.reduce((sum, weight) => sum + weight));
    if (listAt(sharers, c).length === 2 && element.counts[k] > 0) {
      const respond: Respond = (load) =>
        (neumann as PivotedNeumannProblem).response(load, start, first, element.counts[k]);
      if (kind === "unitLoad") unitLoad(subdomain, own, start, respond);
      if (kind === "unitResponse") unitResponse(own, respond);
    }
    start += own.length;
    first += element.counts[k];
  });
  return weights;
}
