// In the worker: solves a matrix, a case or a deck, and gathers what the page shows.
import { solve, type SolveResult, type SolverOptions } from "substruct";
import {
  type Field,
  type FlowModel,
  type Mesh,
  type Model,
  type Problem,
  solveFlow,
  solveSteps,
  type SolidModel,
} from "substruct/fem";
import { type Job as Deck, type FrdResult, type MatrixFile, writeMatrixMarket, writeVtu } from "substruct/io";
import { checkChoice } from "../bindings/checks.js";
import { assembleCase, type Case } from "../bindings/cli/case-file.js";
import { buckle, PHYSICS_WITH_MODES, shapeField, vibrate } from "../bindings/cli/mode-search.js";
import { count, figure, type Row } from "../bindings/cli/report.js";
import { stepReport, stepRows } from "../bindings/cli/step-report.js";
import { resultsOf, vtuOf } from "../bindings/cli/step-results.js";
import { anyReactions } from "../bindings/fem/reactions.js";
import { unloaded } from "../bindings/fem/steps.js";
import { cellParts, scalarsOf, surfaceOf } from "../bindings/io/report/surface.js";
import { type Drawing, drawnMesh, withEdges } from "./edges.js";
import type { Answer, View } from "./job.js";
import { type MethodName, METHODS } from "./methods.js";

export interface Context {
  /** The name of the input without its ending. */
  stem: string;
  options: SolverOptions;
  onSubdomains(surface: Drawing): void;
}

function fileOf(name: string, chunks: Iterable<Uint8Array>): File {
  return new File([...chunks] as BlobPart[], name);
}

function solved(result: SolveResult, rhs: Float64Array, unknowns: number): Pick<Answer, "summary" | "run"> {
  const { method, subdomains, setupSeconds, solveSeconds, residual, x } = result;
  const how = [METHODS[method as MethodName]?.label ?? method, `residual ${residual.toExponential(1)}`];
  if (subdomains > 1 && method !== "direct") how.splice(1, 0, count(subdomains, "subdomain"));
  return {
    summary: `Solved ${count(unknowns, "unknown")} in ${(setupSeconds + solveSeconds).toFixed(2)} s (${how.join(", ")}).`,
    run: { result, compliance: x.reduce((sum, value, i) => sum + value * rhs[i], 0) },
  };
}

function viewsOf(fields: Field[], state = "", isMode = false): View[] {
  const displacement = fields.find(({ name }) => name === "displacement")?.values;
  return scalarsOf(fields)
    .slice(0, isMode ? 1 : undefined)
    .map((scalar) => ({ ...scalar, state, displacement, isMode }));
}

function drawnIfOther(given: Mesh, { mesh }: Model): Answer["drawn"] {
  return mesh.points.length === given.points.length ? undefined : drawnMesh(mesh);
}

export async function solveMatrix({ matrix, rhs }: MatrixFile, { stem, options }: Context): Promise<Answer> {
  const load = rhs?.[0] ?? matrix.multiply(new Float64Array(matrix.size).fill(1));
  const result = await solve(matrix, load, options);
  const files = [fileOf(`${stem}-solution.mtx`, writeMatrixMarket([result.x]))];
  return { ...solved(result, load, matrix.size), views: [], warnings: result.warnings, files };
}

async function findModes(mesh: Mesh, given: Case, { stem, options }: Context): Promise<Answer> {
  const { type, lumped = false, ...wanted } = given.analysis!;
  checkChoice("For modes, the physics", given.problem.physics, PHYSICS_WITH_MODES, "invalidFile");
  const buckling = type === "buckling";
  const problem = buckling ? given.problem : unloaded(given.problem as Problem);
  const model = (await assembleCase(mesh, { ...given, problem })) as SolidModel;
  const eigen = { ...wanted, onProgress: options.onProgress };
  const request = { buckling, lumped, eigen, solver: { ...given.solver, ...options } };
  const [{ vectors, seconds, warnings }, { frequencies, factors }] = await (buckling ? buckle : vibrate)(
    model,
    request,
  );
  const shapes = vectors.map((vector, k) => shapeField(model, vector, `mode${k + 1}`));
  return {
    summary: `Found ${count(shapes.length, "mode")} of ${count(model.freeUnknowns, "unknown")} in ${seconds.toFixed(2)} s.`,
    views: shapes.flatMap((shape, k) =>
      viewsOf([shape.components === 3 ? { ...shape, name: "displacement" } : shape], `Mode ${k + 1}`, true),
    ),
    drawn: drawnIfOther(mesh, model),
    frequencies,
    rows: factors?.map((factor, k) => [`Mode ${k + 1}`, `buckles at ${figure(factor, 5)} times the load`]),
    warnings: [...(model.warnings ?? []), ...warnings],
    files: [fileOf(`${stem}.vtu`, writeVtu(model.mesh, shapes))],
  };
}

export async function solveCase(mesh: Mesh, given: Case, context: Context): Promise<Answer> {
  if (given.analysis) return findModes(mesh, given, context);
  const model = await assembleCase(mesh, given);
  const { system, rhs, freeUnknowns } = model;
  const onPartition = (subdomains: Int32Array[]): void => {
    const perNode = system.unknownsPerNode ?? 1;
    if (subdomains.length < 2 || 3 * system.size !== perNode * mesh.points.length) return;
    context.onSubdomains(withEdges(mesh.points, surfaceOf(mesh, cellParts(mesh, subdomains, perNode))));
  };
  const solver = { ...given.solver, ...context.options, onPartition };
  const result = await ("linearize" in model ? solveFlow(model as FlowModel, { solver }) : solve(system, rhs, solver));
  const fields = await model.fields(result.x);
  return {
    ...solved(result, rhs, freeUnknowns),
    views: viewsOf(fields),
    drawn: drawnIfOther(mesh, model),
    reactions: anyReactions(model, given.problem, result),
    warnings: [...((model as Partial<SolidModel>).warnings ?? []), ...result.warnings],
    files: [fileOf(`${context.stem}.vtu`, writeVtu(model.mesh, fields))],
  };
}

export async function solveDeck(deck: Deck, { stem, options }: Context): Promise<Answer> {
  const answer: Answer = { summary: "", views: [], warnings: [], files: [] };
  const [rows, saved]: [Row[], FrdResult[]] = [[], []];
  const started = performance.now();
  let [step, last]: [number, Model | undefined] = [0, undefined];
  for await (const result of solveSteps(deck.mesh, deck.steps, options)) {
    const results = await resultsOf(result, ++step);
    last = result.model;
    answer.warnings.push(...result.warnings);
    if ("solution" in result) answer.run = solved(result.solution, last.rhs, last.freeUnknowns).run;
    for (const { mode, fields } of results)
      answer.views.push(...viewsOf(fields, `Step ${step}${mode ? `, mode ${mode}` : ""}`, mode !== undefined));
    rows.push(...stepRows({ ...stepReport(deck, result, results[0]?.fields ?? []), solver: undefined }, step));
    saved.push(...results);
  }
  return {
    ...answer,
    summary: `Solved ${count(step, "step")} as written in ${((performance.now() - started) / 1000).toFixed(2)} s.`,
    rows,
    drawn: drawnIfOther(deck.mesh, last!),
    files: [fileOf(`${stem}.vtu`, vtuOf(deck, last!.mesh, saved))],
  };
}
