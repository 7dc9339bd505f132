// What `substruct run` says of one step.
import type { Probe, Step, StepResult } from "../fem/index.js";
import type { ReactionWithMoment } from "../fem/reactions.js";
import { frequencyOf } from "../fem/step-modes.js";
import type { Field, Job } from "../io/index.js";
import { usedNodes } from "../mesh/groups.js";
import { pointAt } from "../mesh/points.js";
import {
  buildReport,
  count,
  figure,
  probeRows,
  type Report,
  type Row,
  solverRows,
  vectorText,
  verboseRows,
} from "./report.js";

/** A node by the deck's number, and where it is. */
interface NodeAt {
  node: number;
  point: number[];
}

/** Extremes are over the nodes of the cells. */
export interface StepReport {
  analysis: Step["analysis"];
  unknowns: number;
  largestDisplacement?: number;
  largestDisplacementAt?: NodeAt;
  /** Von Mises's. */
  largestStress?: number;
  largestStressAt?: NodeAt;
  temperatureRange?: [least: number, most: number];
  /** ω², and in cycles for each unit of time. */
  eigenvalues?: number[];
  frequencies?: number[];
  factors?: number[];
  /** For each set that is held, with the moment about the origin. */
  reactions?: ReactionWithMoment[];
  probes?: Probe[];
  solver?: Report;
}

/** The greatest of a quantity over the used nodes, and its node. */
function greatest(used: Uint8Array, valueAt: (node: number) => number): [value: number, node: number] {
  let [most, where] = [-Infinity, 0];
  for (let node = 0; node < used.length; node++) {
    const value = used[node] ? valueAt(node) : -Infinity;
    if (value > most) [most, where] = [value, node];
  }
  return [most, where];
}

function totalsByGroup(reactions: ReactionWithMoment[]): ReactionWithMoment[] {
  const totals = new Map<unknown, ReactionWithMoment>();
  for (const reaction of reactions) {
    const total = totals.get(reaction.group);
    if (!total) totals.set(reaction.group, reaction);
    else for (const key of ["force", "moment"] as const) reaction[key].forEach((part, i) => (total[key][i] += part));
  }
  return [...totals.values()];
}

/** `fields` are those of a static or a heat step. */
export function stepReport({ nodeNumbers }: Job, result: StepResult, fields: Field[]): StepReport {
  const { analysis, model } = result;
  const common = { analysis, unknowns: model.freeUnknowns };
  if (result.analysis === "buckling") return { ...common, factors: result.factors };
  if (result.analysis === "modes")
    return { ...common, eigenvalues: result.eigenvalues, frequencies: result.eigenvalues.map(frequencyOf) };
  const used = usedNodes(model.mesh);
  const solved = {
    reactions: totalsByGroup(model.reactions(result.solution)),
    solver: buildReport(result.solution, model.rhs, model.freeUnknowns),
  };
  const [{ values }, , vonMises] = fields;
  if (analysis === "heat") {
    const [[most], [negatedLeast]] = [1, -1].map((sign) => greatest(used, (node) => sign * values[node]));
    return { ...common, temperatureRange: [-negatedLeast, most], ...solved };
  }
  const at = (node: number): NodeAt => ({ node: nodeNumbers[node], point: pointAt(model.mesh.points, node) });
  const [square, moved] = greatest(
    used,
    (node) => values[3 * node] ** 2 + values[3 * node + 1] ** 2 + values[3 * node + 2] ** 2,
  );
  const [largestStress, stressed] = greatest(used, (node) => vonMises.values[node]);
  return {
    ...common,
    largestDisplacement: Math.sqrt(square),
    largestDisplacementAt: at(moved),
    largestStress,
    largestStressAt: at(stressed),
    ...solved,
  };
}

export function stepRows(report: StepReport, number: number, verbose = false): Row[] {
  const { analysis, solver, reactions = [], temperatureRange, frequencies = [], eigenvalues, factors = [] } = report;
  const extreme = (label: string, value: number | undefined, at: NodeAt | undefined): Row[] =>
    at ? [[label, `up to ${figure(value!)}, at node ${at.node} (${vectorText(at.point)})`]] : [];
  const rows: Row[] = [
    ...(solver ? solverRows(solver) : []),
    ...extreme("displacement", report.largestDisplacement, report.largestDisplacementAt),
    ...extreme("von Mises", report.largestStress, report.largestStressAt),
    ...(temperatureRange
      ? [["temperature", `from ${figure(temperatureRange[0])} to ${figure(temperatureRange[1])}`] as Row]
      : []),
    ...reactions.map(({ group, force, moment }): Row =>
      analysis === "heat"
        ? ["inflow", `${vectorText(force)} at ${group}`]
        : ["reaction", `${vectorText(force)} on ${group}, moment ${vectorText(moment)}`],
    ),
    ...frequencies.map((frequency, k): Row => [
      `mode ${k + 1}`,
      `frequency ${figure(frequency)}, eigenvalue ${figure(eigenvalues![k])}`,
    ]),
    ...factors.map((factor, k): Row => [`mode ${k + 1}`, `buckles at ${figure(factor)} times the load`]),
    ...probeRows(report.probes),
    ...(solver && verbose ? verboseRows(solver) : []),
  ];
  return [
    [`step ${number}`, `${analysis}, ${count(report.unknowns, "unknown")}`],
    ...rows.map(([label, text]): Row => [`  ${label}`, text]),
  ];
}
