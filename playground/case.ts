// In the worker: the form's settings as a case file, which the page then runs just as the command line would.
import type { Mesh } from "substruct/fem";
import { continuumOf } from "../bindings/fem/continuum.js";
import { sidesAt } from "../bindings/fem/faces.js";
import { Integrator } from "../bindings/fem/integrator.js";
import { Workspace } from "../bindings/wasm/workspace.js";
import type { Settings } from "./job.js";

/** Of curved faces too, by the rule that integrates a traction. */
function areaOf(mesh: Mesh, group: string): Promise<number> {
  const { runs, nodal } = continuumOf(mesh, { physics: "poisson" }, 1);
  return Workspace.scoped((arena) => {
    const shares = arena.doubles(mesh.points.length / 3);
    new Integrator(arena, mesh.points, 1, nodal).addLoad("The area", sidesAt(mesh, runs, { group }), 1, shares);
    return shares.view.reduce((sum, share) => sum + share, 0);
  });
}

export async function problemOf(mesh: Mesh, { problem, totalForces }: Settings): Promise<Settings["problem"]> {
  if (!totalForces) return problem;
  const tractions = [...(problem!.tractions ?? [])];
  for (const { group, value } of totalForces) {
    const area = (await areaOf(mesh, group)) * (problem!.materials![0].thickness ?? 1);
    tractions.push({ group, value: value.map((force) => Number((force / area).toPrecision(10))) });
  }
  return { ...problem!, tractions };
}

export function caseText(mesh: string, { problem, modes, solver }: Settings): string {
  const analysis = modes === undefined ? undefined : { type: "modes", count: modes };
  const given = { version: 1, mesh, problem, analysis, solver };
  const text = JSON.stringify(given, undefined, 2);
  // Vectors read better on one line.
  return `${text.replace(/\[\n[-+\d.e,\s]+\]/g, (list) => list.replace(/\s+/g, "").replaceAll(",", ", "))}\n`;
}
