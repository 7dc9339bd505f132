import { checkChoice, checkFinite, checkIndices, invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import { checkElements } from "../input/check-source.js";
import { spreadProductInRows } from "../input/products.js";
import { sequence } from "../linear/lists.js";
import { type GroupName, groupNodes } from "../mesh/groups.js";
import type { Row } from "./constraints/rows.js";
import type { Model, Problem } from "./problem.js";
import type { ShellProblem } from "./shell/problem.js";
import type { Supports } from "./supports.js";

export interface Reaction {
  group: GroupName;
  /** The force of the support on the body. In diffusion it is the inflow, and in a plate the force along z. */
  force: number[];
}

export interface ReactionWithMoment extends Reaction {
  /** About the origin; zeros in diffusion. */
  moment: number[];
}

export interface Solution {
  x: Float64Array;
  multipliers?: Float64Array;
}

const PHYSICS_WITH_REACTIONS = ["poisson", "elasticity", "plate", "shell"] as const;

/** A x, which is right at the fixed unknowns only. */
function forcesAtSupports(system: Model["system"], x: Float64Array): Float64Array {
  const { size, elements: given, fixed, unknownsPerNode = 1 } = system;
  const { elements, block } = checkElements(given, size, unknownsPerNode, true);
  const solution = checkFinite("x", x, size, "one for each unknown");
  const rows = checkIndices("fixed.unknowns", fixed!.unknowns, size);
  return spreadProductInRows({ size, block, source: { elements } }, rows)(solution);
}

/** What `supportReactions` needs to know of a model beyond its system. */
export interface SupportLayout extends Supports {
  labels: GroupName[];
  /** The rows of the system's constraints, which start with those of `turned`. */
  rows: Row[];
  /** The nodes whose unknowns are rotations. */
  rotations: Set<number>;
}

export function supportReactions(
  { mesh, system, rhs }: Model,
  { labels, owners, turned, rows, rotations }: SupportLayout,
  { x, multipliers }: Solution,
): ReactionWithMoment[] {
  const components = system.unknownsPerNode!;
  if (rows.length > 0 && !multipliers)
    throw invalidInput("The reactions of a model with constraints need the multipliers.");
  const lambda = checkFinite(
    "multipliers",
    rows.length > 0 ? multipliers! : [],
    rows.length,
    "one for each constraint",
  );
  const totals = labels.map((group) => ({ group, force: new Array<number>(components).fill(0), moment: [0, 0, 0] }));
  const add = (support: number, unknown: number, force: number): void => {
    const [node, c] = [Math.floor(unknown / components), unknown % components];
    const total = totals[support];
    if (rotations.has(node)) return void (total.moment[components === 3 ? c : 2] += force);
    total.force[c] += force;
    if (components === 1) return;
    total.moment[(c + 1) % 3] += force * mesh.points[3 * node + ((c + 2) % 3)];
    total.moment[(c + 2) % 3] -= force * mesh.points[3 * node + ((c + 1) % 3)];
  };
  const forces = forcesAtSupports(system, x);
  rows.forEach((row, r) => {
    for (const [unknown, coefficient] of row.terms) {
      forces[unknown] += coefficient * lambda[r];
      if (r < turned.length) add(turned[r].support, unknown, -coefficient * lambda[r]);
    }
  });
  owners.forEach((support, unknown) => support >= 0 && add(support, unknown, forces[unknown] - rhs[unknown]));
  return totals;
}

/**
 * The total force at each of `problem.fixed`, and then at each of `problem.supported`, for the solution of its model.
 * An unknown that several hold counts for the last of them, so the forces add up to the opposite of the load.
 * A model with constraints needs the solution's `multipliers` too.
 */
export function reactions(
  model: Model,
  problem: Problem | ShellProblem,
  x: Float64Array,
  multipliers?: Float64Array,
): Reaction[] {
  if ("reactions" in model)
    return (model as Model & KnowsReactions)
      .reactions({ x, multipliers })
      .map(({ group, force }) => ({ group, force }));
  const { mesh, system, rhs } = model;
  const physics = checkChoice("physics", problem?.physics, PHYSICS_WITH_REACTIONS, "invalidInput");
  const perNode = system.unknownsPerNode!;
  if (3 * system.size !== perNode * mesh.points.length || "tree" in model)
    throw new SolverError("unsupported", "Reactions need a model from assemble or assembleShell.");
  const translations = sequence(physics === "plate" ? 1 : Math.min(perNode, 3));
  const image = forcesAtSupports(system, x);
  const supports: { group: GroupName; components?: number[] }[] = [
    ...((problem as ShellProblem).fixed ?? []),
    ...((problem as ShellProblem).supported ?? []),
  ];
  const counted = new Uint8Array(system.size);
  const total = ({ group, components }: (typeof supports)[number]): Reaction => {
    const force = Array.from(translations, () => 0);
    const held = translations.filter((c) => components?.includes(c) ?? true);
    for (const node of groupNodes(mesh, group)) {
      for (const c of held) {
        const unknown = node * perNode + c;
        if (!counted[unknown]) force[c] += image[unknown] - rhs[unknown];
        counted[unknown] = 1;
      }
    }
    return { group, force };
  };
  return supports.reverse().map(total).reverse();
}

/** A model that has kept its Dirichlet conditions, as those from `assemble` have. */
export interface KnowsReactions {
  /** The total at each of `problem.fixed`. An unknown that several hold counts for the last of them. */
  reactions(solution: Solution): ReactionWithMoment[];
}

/** The same for a problem of any physics, or undefined if it has no reactions. */
export function anyReactions(
  model: Model,
  problem: { physics: string },
  { x, multipliers }: Solution,
): Reaction[] | undefined {
  const hasThem = PHYSICS_WITH_REACTIONS.some((name) => name === problem.physics);
  return hasThem ? reactions(model, problem as Problem, x, multipliers) : undefined;
}
