import type { SolveResult } from "../errors.js";
import type { Model, Probe, Reaction } from "../fem/index.js";
import { type Field, meshDimension } from "../mesh/mesh.js";
import {
  buildReport,
  count,
  figure,
  forceRow,
  probeRows,
  type Report,
  type Row,
  seconds,
  solverRows,
} from "./report.js";

export interface MeshReport extends Report {
  measure: number;
  assemblySeconds: number;
  reactions?: Reaction[];
  probes?: Probe[];
}

export function measureName(dimension: number): string {
  return ["size", "length", "area", "volume"][dimension];
}

export function meshReport(model: Model, result: SolveResult, assemblySeconds: number): MeshReport {
  return { ...buildReport(result, model.rhs, model.freeUnknowns), measure: model.measure, assemblySeconds };
}

/** The range of a scalar, or the greatest length of a vector. Tensors have no such single figure, and get no row. */
function fieldRows({ name, components, values }: Field): Row[] {
  if (components > 3) return [];
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i += components) {
    const value =
      components === 1 ? values[i] : Math.hypot(values[i], values[i + 1], components > 2 ? values[i + 2] : 0);
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return [[name, components === 1 ? `from ${figure(least)} to ${figure(most)}` : `up to ${figure(most)} in length`]];
}

export function meshRows(report: MeshReport, model: Model, fields: Field[]): Row[] {
  const measure = measureName(meshDimension(model.mesh));
  return [
    ["problem", `${count(report.unknowns, "unknown")}, ${measure} ${figure(report.measure)}`],
    ...solverRows(report),
    ["time", `${seconds(report.seconds)} to solve, ${seconds(report.assemblySeconds)} to assemble`],
    ["compliance", figure(report.compliance, 9)],
    ...fields.flatMap(fieldRows),
    ...(report.reactions ?? []).map(({ group, force }) => forceRow("reaction", group, force)),
    ...probeRows(report.probes),
  ];
}
