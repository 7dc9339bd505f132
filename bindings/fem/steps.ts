// Analyses that follow each other on one mesh, as those of a deck do.
import { checkChoice, checkCount, checkKeys, describeValue, invalidInput } from "../checks.js";
import type { SolveResult, Warning } from "../errors.js";
import type { ElementSystem } from "../input/system.js";
import type { Mesh } from "../mesh/mesh.js";
import { describeNode, dot3, pointAt } from "../mesh/points.js";
import { createSolver } from "../runtime/solve.js";
import type { SolverOptions } from "../solver/options.js";
import type { Solver } from "../solver/solver.js";
import { reassemble, type SolidModel } from "./assemble.js";
import { axesAt, checkAxes } from "./axes.js";
import { nodesAt } from "./places.js";
import type { ElasticProblem, Problem } from "./problem.js";
import { bucklingModes, vibrationModes } from "./step-modes.js";

const ANALYSES = ["static", "modes", "buckling", "heat"] as const;
/** All that the element matrices depend on, but for temperatures. */
const MATRIX_KEYS = ["physics", "plane", "materials", "thickness", "springs", "films", "ties", "couplings"];

/** Other steps are named by their place in the list, and must come earlier. */
export interface Step {
  analysis: (typeof ANALYSES)[number];
  problem: Problem;
  /** How many modes or buckling factors. */
  count?: number;
  /** Of those modes, only the ones between these frequencies are kept. */
  range?: [lowest: number, highest: number];
  /** The static step whose displacements and stresses change the stiffness. */
  preloadedBy?: number;
  /** The heat step that gives the temperatures, at all nodes or at some. */
  temperatureFrom?: { step: number; nodes?: ArrayLike<number> };
  /** Places in `problem.fixed` that keep the values which a step reached. */
  frozen?: { support: number; step: number }[];
}

export type StepResult = { model: SolidModel; warnings: Warning[] } & (
  | { analysis: "static" | "heat"; solution: SolveResult }
  | { analysis: "modes"; eigenvalues: number[]; shapes: Float64Array[] }
  | { analysis: "buckling"; factors: number[]; shapes: Float64Array[] }
);

type Solved = Extract<StepResult, { solution: SolveResult }>;

function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return false;
  if (ArrayBuffer.isView(a) && ArrayBuffer.isView(b)) {
    const [first, second] = [a, b] as Float64Array[];
    return first.length === second.length && first.every((value, i) => value === second[i]);
  }
  const keys = Object.keys(a) as never[];
  return keys.length === Object.keys(b).length && keys.every((key) => isSame(a[key], b[key]));
}

function shareElements(a: Problem, b: Problem): boolean {
  const varies = (a.materials ?? []).some((material) => "byTemperature" in material);
  const keys = [...MATRIX_KEYS, ...(varies ? ["temperature", "initialTemperature"] : [])] as never[];
  return keys.every((key) => isSame(a[key], b[key]));
}

/** The steps whose solutions a step uses. */
function sourcesOf({ preloadedBy, temperatureFrom, frozen = [] }: Step): number[] {
  return [preloadedBy, temperatureFrom?.step, ...frozen.map(({ step }) => step)].filter((step) => step !== undefined);
}

function checkSteps(steps: Step[]): void {
  if (!Array.isArray(steps)) throw invalidInput(`steps must be an array, but is ${describeValue(steps)}.`);
  steps.forEach((step, k) => {
    checkKeys(`steps[${k}]`, step, [
      "analysis",
      "problem",
      "count",
      "range",
      "preloadedBy",
      "temperatureFrom",
      "frozen",
    ]);
    const analysis = checkChoice(`steps[${k}].analysis`, step.analysis, ANALYSES, "invalidInput");
    checkChoice(
      `The physics of a ${analysis} step`,
      step.problem?.physics,
      [analysis === "heat" ? "poisson" : "elasticity"],
      "invalidInput",
    );
    if (analysis === "modes" || analysis === "buckling") checkCount(`steps[${k}].count`, step.count, 1);
    for (const source of sourcesOf(step)) {
      const wanted = analysis === "heat" || source === step.temperatureFrom?.step ? "heat" : "static";
      if (!(source < k) || steps[source]?.analysis !== wanted)
        throw invalidInput(`steps[${k}] names the step ${source}, which is no earlier ${wanted} step.`);
    }
  });
}

/** A condition for each node, at the value that it has in a solution. */
function freeze(
  condition: NonNullable<ElasticProblem["fixed"]>[number],
  { model, solution }: Solved,
): (typeof condition)[] {
  const { mesh, system } = model;
  const components = system.unknownsPerNode!;
  return Array.from(nodesAt(mesh, condition), (node) => {
    const moved = [0, 1, 2].map((c) => (c < components ? solution.x[node * components + c] : 0));
    const axes = axesAt(checkAxes("A support's", condition.axes), pointAt(mesh.points, node));
    return { ...condition, nodes: [node], value: axes.slice(0, components).map((axis) => dot3(axis, moved)) };
  });
}

/** The problem of a step, with what it takes from earlier ones. */
function problemOf({ problem, temperatureFrom, frozen = [] }: Step, solved: Map<number, Solved>): Problem {
  const own = { ...problem } as ElasticProblem;
  const sources = new Map(frozen.map(({ support, step }) => [support, solved.get(step)!]));
  own.fixed &&= own.fixed.flatMap((condition, k) =>
    sources.has(k) ? freeze(condition, sources.get(k)!) : [condition],
  );
  if (!temperatureFrom) return own;
  const { x } = solved.get(temperatureFrom.step)!.solution;
  if (!temperatureFrom.nodes) return { ...own, temperature: x };
  const temperature = Float64Array.from(own.temperature as ArrayLike<number>);
  for (const node of Array.from(temperatureFrom.nodes)) temperature[node] = x[node];
  return { ...own, temperature };
}

/** Vibration knows no loads, so none can be out of balance. */
export function unloaded(problem: Problem): Problem {
  const loads = [
    "load",
    "bodyLoads",
    "tractions",
    "pressures",
    "pointLoads",
    "gravity",
    "centrifugal",
    "fluxes",
    "pressure",
    "forces",
    "moments",
  ];
  return Object.fromEntries(Object.entries(problem).filter(([key]) => !loads.includes(key))) as Problem;
}

/** A load that is out of balance has been refused by now. */
function warnOfFreeMotions({ mesh, system: { nullSpace = [], unknownsPerNode = 1 }, warnings }: SolidModel): void {
  if (nullSpace.length === 0) return;
  const unknown = Array.prototype.findIndex.call(nullSpace[0], (move: number) => move !== 0);
  const part = `The part with the node at ${describeNode(mesh.points, Math.floor(unknown / unknownsPerNode))}`;
  const message =
    unknownsPerNode === 1
      ? `${part} has no given temperature and no film. Its heat is in balance, so it is solved with a mean temperature of 0.`
      : `${part} is not held against every motion. Its load is in balance, so it is solved without that motion.`;
  warnings.push({ code: "notHeld", message });
}

/** Keeps the element matrices for as long as they stay the same. */
class SharedAssembler {
  private latest: { problem: Problem; model: SolidModel } | undefined;

  constructor(private readonly mesh: Mesh) {}

  async assemble(analysis: Step["analysis"], given: Problem): Promise<SolidModel> {
    const problem = analysis === "modes" ? unloaded(given) : given;
    if (this.latest && !shareElements(this.latest.problem, problem)) this.latest = undefined;
    const model = await reassemble(this.mesh, problem, this.latest?.model);
    this.latest = { problem, model };
    if (analysis !== "modes") warnOfFreeMotions(model);
    return model;
  }
}

/** Keeps the set-up for as long as the system stays the same. */
class SharedSolver {
  private latest: { system: ElementSystem; solver: Solver } | undefined;

  constructor(private readonly options: SolverOptions) {}

  async solve(system: ElementSystem, rhs: Float64Array): Promise<SolveResult> {
    const { latest } = this;
    const pattern = ({ fixed, constraints }: ElementSystem): unknown => [fixed?.unknowns, constraints?.matrix];
    const values = ({ fixed, constraints }: ElementSystem): unknown => [fixed?.values, constraints?.values];
    if (latest?.system.elements !== system.elements || !isSame(pattern(latest.system), pattern(system))) {
      this.dispose();
      this.latest = { system, solver: await createSolver(system, this.options) };
    } else if (!isSame(values(latest.system), values(system))) {
      await latest.solver.update((latest.system = system), { keepPreconditioner: true });
    }
    return this.latest!.solver.solve(rhs);
  }

  dispose(): void {
    this.latest?.solver.dispose();
    this.latest = undefined;
  }
}

/** Gives the result of each step as soon as it is known. Steps with one matrix share its elements and its set-up. */
export async function* solveSteps(mesh: Mesh, steps: Step[], options: SolverOptions = {}): AsyncGenerator<StepResult> {
  checkSteps(steps);
  const needed = new Set(steps.flatMap(sourcesOf));
  const solved = new Map<number, Solved>();
  const solver = new SharedSolver(options);
  const assembler = new SharedAssembler(mesh);
  try {
    for (const [k, step] of steps.entries()) {
      const { analysis } = step;
      const model = await assembler.assemble(analysis, problemOf(step, solved));
      const base = solved.get(step.preloadedBy ?? -1);
      const tangent = await base?.model.tangentStiffness(base.solution.x);
      const system = tangent ? { ...model.system, elements: tangent.elements, nullSpace: undefined } : model.system;
      const solution = analysis === "modes" ? undefined : await solver.solve(system, model.rhs);
      const isEigenproblem = analysis === "modes" || analysis === "buckling";
      if (isEigenproblem || k + 1 === steps.length) solver.dispose();
      const warnings = [...model.warnings, ...(solution?.warnings ?? [])];
      if (isEigenproblem) {
        const modes = solution
          ? {
              analysis: "buckling" as const,
              ...(await bucklingModes(system, await model.stressStiffness(solution.x), step.count!, options)),
            }
          : { analysis: "modes" as const, ...(await vibrationModes(system, await model.mass(), step, options)) };
        yield { ...modes, model, warnings: [...warnings, ...modes.warnings] };
      } else {
        const result = { analysis, model, solution: solution!, warnings };
        if (needed.has(k)) solved.set(k, result);
        yield result;
      }
    }
  } finally {
    solver.dispose();
  }
}

/** Throws what `solveSteps` would before it solves anything, such as that a loaded part is not held, and returns the warnings. */
export async function inspectSteps(mesh: Mesh, steps: Step[]): Promise<Warning[]> {
  const warnings = new Map<string, Warning>();
  const assembler = new SharedAssembler(mesh);
  for (const { analysis, problem } of steps)
    for (const warning of (await assembler.assemble(analysis, problem)).warnings)
      warnings.set(warning.message, warning);
  return [...warnings.values()];
}
