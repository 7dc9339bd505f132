// `substruct model von-karman`: the flat plate up to its first bifurcation, and the buckled one from there.
import { checkCount } from "../checks.js";
import { type BranchStart, followBranch, switchBranch, vonKarmanPlate } from "../fem/index.js";
import { type FlagName, type Flags, optionalCount, refuseFlags, usageError } from "./arguments.js";
import { branchDiagram, branchTable, type DiagramPoint } from "./branch-diagram.js";
import { checkOutput, writeWhole } from "./files.js";
import type { ProgressLine } from "./progress.js";
import { count, figure, formatRows } from "./report.js";

const OWN = ["cells", "steps", "out", "json"];

async function trace(lines: number, steps: number, progress: ProgressLine): Promise<DiagramPoint[]> {
  const plate = vonKarmanPlate({ lines });
  const points: DiagramPoint[] = [];
  let start: BranchStart = { u: new Float64Array(plate.size), lambda: 0 };
  for (const [branch, options] of [
    { step: 10, maxStep: 10 },
    { step: 0.1, maxStep: 1, maxSteps: steps },
  ].entries()) {
    for await (const point of followBranch(plate, start, options)) {
      const { kind, lambda, corrections, u } = point;
      progress.show(`λ = ${figure(lambda)}`);
      points.push({ branch, kind, lambda, deflection: plate.deflection(u), corrections });
      if (branch > 0 || kind !== "bifurcation") continue;
      start = switchBranch(point);
      break;
    }
  }
  return points;
}

export async function vonKarmanCommand(flags: Flags, progress: ProgressLine): Promise<string> {
  const others = (Object.keys(flags) as FlagName[]).filter((flag) => !OWN.includes(flag));
  refuseFlags(flags, others, "the model von-karman");
  const lines = checkCount("--cells", optionalCount(flags, "cells") ?? 23, 2, "invalidOption");
  const steps = optionalCount(flags, "steps") ?? 20;
  if (flags.out && !/\.(csv|svg)$/i.test(flags.out))
    throw usageError(`--out writes a table and a diagram, so its name must end in .csv or .svg; got "${flags.out}".`);
  const paths = flags.out ? ["csv", "svg"].map((ending) => flags.out!.slice(0, -3) + ending) : [];
  for (const path of paths) await checkOutput(path);

  const points = await trace(lines, steps, progress);
  for (const [k, path] of paths.entries())
    await writeWhole(path, [new TextEncoder().encode([branchTable, branchDiagram][k](points))]);
  const unknowns = 2 * lines ** 2;
  if (flags.json) return `${JSON.stringify({ unknowns, points, warnings: progress.warnings })}\n`;
  const { lambda, deflection } = points.at(-1)!;
  return formatRows([
    ["problem", `${count(unknowns, "unknown")} on a quarter of the plate`],
    ...points
      .filter(({ kind }) => kind !== "regular")
      .map((event): [string, string] => [event.kind, `λ = ${figure(event.lambda, 8)}`]),
    [
      "last point",
      `λ = ${figure(lambda)}, deflection ${figure(deflection)}, after ${count(steps, "step")} on the buckled branch`,
    ],
    ["output", paths.join(", ") || "none; add --out FILE.csv to save the branch and its diagram"],
  ]);
}
