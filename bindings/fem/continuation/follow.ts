// Pseudo-arclength continuation. Keller, Lectures on Numerical Methods in Bifurcation Problems, 1987.
import { checkChoice, checkCount, checkFinite, checkKeys, checkRange, invalidInput } from "../../checks.js";
import { SolverError } from "../../errors.js";
import { flag, invalidOption } from "../../option-checks.js";
import { factorize } from "../../solver/factorize-async.js";
import { along, Curve, type CurveSettings, type NonlinearSystem } from "./curve.js";
import { findBifurcation, findRoot, type Place } from "./events.js";

export interface BranchStart {
  u: ArrayLike<number>;
  lambda: number;
  /** The way to leave a solution: a change of u, followed by one of λ. Without it, u is a guess and λ rises. */
  tangent?: ArrayLike<number>;
}

export interface BranchPoint extends BranchStart {
  kind: "regular" | "fold" | "bifurcation" | "mark";
  u: Float64Array;
  tangent: Float64Array;
  /** The Newton steps that it took. */
  corrections: number;
  /** At a bifurcation, the direction of the other branch, laid out like the tangent. */
  crossing?: Float64Array;
}

export interface BranchOptions extends Partial<CurveSettings> {
  /** The length of the first step; 0.1 by default. If it is negative, the branch is followed the other way. */
  step?: number;
  /** Ten times the first step by default. */
  maxStep?: number;
  /** 100 by default. */
  maxSteps?: number;
  /** Looks for bifurcations, which is the default, at the cost of one more point in each step. */
  bifurcations?: boolean;
  /** Each zero of one of these functions becomes a point of the kind `mark`. */
  marks?: ((u: Float64Array, lambda: number) => number)[];
}

/** Steps aim at this turn of the tangent, in radians, and are taken back at twice as much. */
const TURN = 0.15;
const SHORTEST = 1e-6;
const OPTIONS = ["step", "maxStep", "maxSteps", "bifurcations", "marks", "tolerance", "scale", "solver"];

function checkCall(system: NonlinearSystem, options: BranchOptions): Required<BranchOptions> {
  checkKeys("The options object", options, OPTIONS, "invalidOption");
  const { step = 0.1, maxStep = 10 * Math.abs(step), maxSteps = 100, bifurcations = true, marks = [] } = options;
  const { tolerance = 1e-8, scale = 1, solver = factorize } = options;
  if (typeof system?.residual !== "function" || typeof system.jacobian !== "function")
    throw invalidInput("The system needs the functions residual and jacobian.");
  if (typeof solver !== "function") throw invalidOption("solver", "a function", solver);
  if (!Array.isArray(marks) || marks.some((mark) => typeof mark !== "function"))
    throw invalidOption("marks", "an array of functions", marks);
  if (!Number.isFinite(step) || step === 0) throw invalidOption("step", "a finite number other than 0", step);
  checkRange("maxStep", maxStep, 0);
  checkRange("scale", scale, 0);
  checkRange("tolerance", tolerance, 0, 1);
  checkCount("maxSteps", maxSteps, 1, "invalidOption");
  return { step, maxStep, maxSteps, bifurcations: flag("bifurcations", bifurcations), marks, tolerance, scale, solver };
}

async function firstPlace(curve: Curve, { u, lambda, tangent }: BranchStart): Promise<Place> {
  const x = new Float64Array(curve.last + 1).fill(checkRange("lambda", lambda, -Infinity, Infinity, "invalidInput"));
  x.set(u);
  if (tangent) {
    const given = checkFinite("tangent", tangent, x.length, "one for each entry of u, and one for λ");
    if (curve.length(given) === 0) throw invalidInput("The tangent is zero.");
    return { x, tangent: curve.unit(given), corrections: 0 };
  }
  const found = await curve.correct(x, curve.axis);
  const direction = found && (await curve.tangent(found.x, curve.axis));
  if (direction) return { ...found, tangent: direction };
  const advice = "Start nearer to a solution, and away from folds and bifurcations.";
  throw new SolverError("notConverged", `Newton's method finds no regular solution at λ = ${lambda}. ${advice}`);
}

/** Yields the start and the points after it, with the folds, bifurcations and marks in their places. */
export async function* followBranch(
  system: NonlinearSystem,
  start: BranchStart,
  options: BranchOptions = {},
): AsyncGenerator<BranchPoint> {
  const { step: first, maxStep, maxSteps, bifurcations, marks, ...settings } = checkCall(system, options);
  const size = checkCount("The length of u", checkFinite("u", start?.u).length, 1);
  const curve = new Curve(system, size, settings);
  const pointOf = (kind: BranchPoint["kind"], { x, tangent, ...rest }: Place): BranchPoint => ({
    kind,
    u: x.slice(0, size),
    lambda: x[size],
    tangent: tangent.slice(),
    ...rest,
  });
  let here = await firstPlace(curve, start);
  here.tangent = here.tangent.map((value) => Math.sign(first) * value);
  yield pointOf("regular", here);

  for (let taken = 0, step = Math.min(Math.abs(first), maxStep); taken < maxSteps;) {
    // A given tangent may leave a singular point, and only roughly along the branch.
    const leaving =
      taken === 0 && start.tangent !== undefined && !["regular", "mark"].includes((start as BranchPoint).kind);
    const guess = along(here.x, step, here.tangent);
    const found = await curve.correct(guess, here.tangent);
    const tangent = found && (await curve.tangent(found.x, here.tangent));
    let turn = Infinity;
    if (tangent) {
      // A long correction shows a jump to another branch, even if that one runs parallel.
      const drift = (2 * curve.length(along(found.x, -1, guess))) / step;
      turn = leaving ? TURN : Math.max(drift, curve.length(along(tangent, -1, here.tangent)));
    }
    if (!(turn <= 2 * TURN)) {
      if ((step /= 2) > SHORTEST * Math.abs(first)) continue;
      const causes = "The branch ends or has a corner there, or the Jacobian does not match the residual.";
      throw new SolverError("notConverged", `No step succeeds from λ = ${here.x[size]}. ${causes}`);
    }
    const next = { ...found!, tangent: tangent! };
    const events: [BranchPoint["kind"], Place | undefined][] = [];
    if (!leaving) {
      const bifurcation = bifurcations ? await findBifurcation(curve, here, next) : undefined;
      // The side branch of a pitchfork turns at the bifurcation itself.
      if (bifurcation) events.push(["bifurcation", bifurcation]);
      else events.push(["fold", await findRoot(curve, here, next, (place) => place.tangent[size])]);
    }
    for (const mark of marks)
      events.push(["mark", await findRoot(curve, here, next, ({ x }) => mark(x.slice(0, size), x[size]))]);
    const met = events.filter((event): event is [BranchPoint["kind"], Place] => event[1] !== undefined);
    met.sort(([, a], [, b]) => curve.inner(along(a.x, -1, b.x), next.tangent));
    for (const [kind, place] of met) yield pointOf(kind, place);
    yield pointOf("regular", (here = next));
    step = Math.min(maxStep, step * Math.min(2, TURN / turn));
    taken++;
  }
}

/** The start of the branch that crosses at a bifurcation. A negative first step takes its other half. */
export function switchBranch(point: BranchPoint): BranchStart {
  checkChoice("The kind of a point at which to switch", point?.kind, ["bifurcation"], "invalidInput");
  return { u: point.u, lambda: point.lambda, tangent: point.crossing };
}
