/// <reference types="vite/client" />
import type { Progress } from "substruct";
import { marksOf, type Role } from "../bindings/io/report/conditions.js";
import { type GroupName, groupNodes } from "../bindings/mesh/groups.js";
import { codeFor } from "./code.js";
import { element, fill, optionsOf } from "./dom.js";
import { meshingCommand, onFiles } from "./drops.js";
import { type Example, EXAMPLES } from "./examples.js";
import { Form } from "./form.js";
import { type Answer, type FileSource, type MatrixOutline, type MeshOutline, runJob, type Source } from "./job.js";
import { comparedMethods, type MethodName } from "./methods.js";
import { factsOf, namingOf, rowsOf, showResults, showWarnings } from "./results.js";
import { Runs } from "./runs.js";
import { Stage } from "./stage.js";

interface OpenModel {
  source: Source;
  outline: MeshOutline | MatrixOutline;
  isExample: boolean;
  /** The groups and selectors that have been looked up. */
  places: Map<GroupName, Set<number>>;
}

const PHASES: Record<Progress["phase"], string> = {
  partition: "Partitioning",
  factor: "Factorizing",
  coarse: "Setting up the coarse problem",
  iterate: "Iterating",
};
const UNHELD = "Nothing is held yet. Click a face or an edge to fix it, then choose Load and click another.";

const [form, stage, runs] = [new Form(), new Stage(pick), new Runs()];
/** The examples, and then the user's last file. */
const choices = [...EXAMPLES];
let model: OpenModel | undefined;
let running: AbortController | undefined;

function meshOutline(): MeshOutline | undefined {
  return model && "mesh" in model.outline ? model.outline : undefined;
}

function say(status: string): void {
  if (element("status").textContent !== status) element("status").textContent = status;
}

function complain(error: unknown): void {
  element("error").textContent = error instanceof Error ? error.message : String(error);
}

function setBusy(busy: boolean): void {
  if (!busy && document.activeElement === element("cancel")) element("solve").focus();
  element("cancel").disabled = element("progress").hidden = !busy;
  element("solve").disabled = !model || !form.isReady;
  element("compare").disabled = element("solve").disabled || form.asksForModes;
  element<HTMLProgressElement>("progress").value = 0;
}

/** Runs one thing at a time: a new one cancels the one before it. */
async function act(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  running?.abort();
  const own = (running = new AbortController());
  element("error").textContent = element("command").textContent = "";
  setBusy(true);
  try {
    await work(own.signal);
  } catch (error) {
    if (running !== own) return;
    say(own.signal.aborted ? "Cancelled." : "Not solved.");
    if (!own.signal.aborted) complain(error);
  }
  if (running === own) setBusy(false);
}

function nodesOf(place: GroupName): Set<number> {
  const { places } = model!;
  if (!places.has(place)) places.set(place, groupNodes(meshOutline()!.mesh, place));
  return places.get(place)!;
}

/** Throws if the form names a place that the mesh lacks. */
function showConditions(): void {
  const outline = meshOutline();
  runs.clear();
  showResults([], []);
  showWarnings(outline?.warnings ?? []);
  element("code").textContent = "";
  let marks = outline?.written?.marks ?? [];
  try {
    if (!outline || outline.written) return;
    const { tractions = [], totalForces = [], ...lists } = form.conditions.lists();
    marks = marksOf(outline.mesh, { ...lists, tractions: [...tractions, ...totalForces] }, nodesOf);
  } finally {
    stage.showConditions(marks);
  }
}

function pick(point: number[], role: Role): void {
  try {
    const place = form.selectorAt(point);
    const nodes = nodesOf(place);
    const isSame = (other: string): boolean => {
      const known = model!.places.get(other);
      return known?.size === nodes.size && [...known].every((node) => nodes.has(node));
    };
    form.conditions.add(place, role, isSame);
  } catch (error) {
    complain(error);
  }
}

async function solveWith(method: MethodName, signal: AbortSignal): Promise<void> {
  const { source, outline, isExample } = model!;
  const settings = form.settings(method);
  const run = runs.begin(method);
  say("Assembling…");
  try {
    const answer = await runJob<Answer>({ source, settings }, signal, (step) => {
      if (step.name === "subdomains") return stage.showSubdomains(step.surface);
      const { phase, fraction, iteration, residual } = step.progress;
      say(`${PHASES[phase]}…`);
      element<HTMLProgressElement>("progress").value = fraction;
      if (residual === undefined) return;
      if (iteration === 1) run.residuals = [residual];
      run.residuals.push(residual);
      runs.drawSoon();
    });
    const { physics, units } = form;
    run.outcome = answer.run ?? "modes found";
    stage.showAnswer(answer, namingOf(answer, physics, units));
    const input = isExample && !Array.isArray(source) ? [source.file] : [];
    showResults(factsOf(answer, physics, units), [...answer.files, ...input]);
    showWarnings([...(meshOutline()?.warnings ?? []), ...answer.warnings]);
    element("code").textContent = codeFor(source, outline, { ...settings, problem: answer.problem });
    say(answer.summary);
  } catch (error) {
    run.outcome = signal.aborted ? "cancelled" : "failed";
    throw error;
  } finally {
    runs.draw();
  }
}

/** A method that fails is marked so, and the others still run. */
async function compare(signal: AbortSignal): Promise<void> {
  element<HTMLDetailsElement>("methods").open = true;
  runs.clear();
  const failures: string[] = [];
  const methods = comparedMethods(meshOutline() !== undefined);
  for (const method of methods) {
    await solveWith(method, signal).catch((error: Error) => {
      if (signal.aborted) throw error;
      failures.push(error.message);
    });
  }
  if (failures.length === methods.length) throw new Error(failures[0]);
  say(`Compared ${methods.length} methods on one problem.`);
  complain([...new Set(failures)].join(" "));
}

function open(index: number): Promise<void> {
  const { source: sourceOf, preset }: Example = choices[index];
  fill(
    "example",
    optionsOf(
      choices.map(({ label }, k) => [k, label]),
      index,
    ),
  );
  const present = (shown: Example["preset"]): void => {
    const { mesh, written } = meshOutline() ?? {};
    stage.showModel(model?.outline);
    form.show(written ? undefined : mesh, shown);
    element("written").hidden = !written;
    fill("asked", rowsOf(written?.rows ?? []));
    showConditions();
  };
  model = undefined;
  present({});
  return act(async (signal) => {
    say("Reading…");
    const source = await sourceOf();
    signal.throwIfAborted();
    const command = !Array.isArray(source) && meshingCommand(source.file.name);
    if (command) {
      element("command").textContent = command;
      return say("That is a shape, and no mesh yet. Mesh it with Gmsh, which is free, and drop the .msh file here:");
    }
    const outline = await runJob<OpenModel["outline"]>({ source }, signal);
    model = { source, outline, isExample: index < EXAMPLES.length, places: new Map() };
    present(preset);
    setBusy(true);
    if (form.isReady) await solveWith(form.method, signal);
    else say(UNHELD);
  });
}

function openFile(source: FileSource): void {
  choices[EXAMPLES.length] = { label: source.file.name, source: async () => source, preset: {} };
  void open(EXAMPLES.length);
}

onFiles(openFile);
element("example").addEventListener("change", () => open(Number(element("example").value)));
element("bare").addEventListener("click", () => openFile({ ...(model!.source as FileSource), bare: true }));
element("problem").addEventListener("change", ({ target }) => {
  if (target === element("angle")) return;
  void act(async () => {
    showConditions();
    say(form.isReady ? "The model has changed. Press Solve." : UNHELD);
  });
});
for (const id of ["form", "solver"]) {
  element(id).addEventListener("submit", (event) => {
    event.preventDefault();
    if (model && form.isReady) void act((signal) => solveWith(form.method, signal));
  });
}
element("compare").addEventListener("click", () => act(compare));
element("cancel").addEventListener("click", () => running?.abort());
void open(0);
