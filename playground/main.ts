/// <reference types="vite/client" />
import type { Progress } from "substruct";
import { html } from "../bindings/io/report/markup.js";
import { codeFor } from "./code.js";
import { element, fill } from "./dom.js";
import { type Example, EXAMPLES } from "./examples.js";
import { Form } from "./form.js";
import { type Answer, type MatrixOutline, type MeshOutline, runJob, type Source } from "./job.js";
import { comparedMethods, type MethodName, METHODS } from "./methods.js";
import { Runs } from "./runs.js";
import { Stage } from "./stage.js";

const PHASES: Record<Progress["phase"], string> = {
  partition: "Partitioning",
  factor: "Factorizing",
  coarse: "Setting up the coarse problem",
  iterate: "Iterating",
};

const [form, stage, runs] = [new Form(), new Stage(), new Runs()];
/** The examples, and then the user's last file. */
const choices = [...EXAMPLES];
let model: { source: Source; outline: MeshOutline | MatrixOutline } | undefined;
let running: AbortController | undefined;

function say(status: string): void {
  if (element("status").textContent !== status) element("status").textContent = status;
}

function complain(error: unknown): void {
  element("error").textContent = error instanceof Error ? error.message : String(error);
}

function setBusy(busy: boolean): void {
  if (!busy && document.activeElement === element("cancel")) element("solve").focus();
  element("cancel").disabled = element("progress").hidden = !busy;
  element("solve").disabled = element("compare").disabled = !model;
  element<HTMLProgressElement>("progress").value = 0;
}

/** Runs one thing at a time: a new one cancels the one before it. */
async function act(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  running?.abort();
  const own = (running = new AbortController());
  element("error").textContent = "";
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

function offerDownload(file?: Blob): void {
  const link = element<HTMLAnchorElement>("download");
  URL.revokeObjectURL(link.href);
  link.hidden = !file;
  if (!file || !model) return;
  const stem = Array.isArray(model.source) ? "box" : model.source.name.replace(/(\.\w+)?(\.gz)?$/, "");
  link.href = URL.createObjectURL(file);
  link.download = "points" in model.outline ? `${stem}.vtu` : `${stem}-solution.mtx`;
  link.textContent = `Download ${link.download}`;
}

function showCode(): void {
  try {
    const hasRhs = model !== undefined && "hasRhs" in model.outline && model.outline.hasRhs;
    element("code").textContent = model ? codeFor(model.source, form.settings(form.method), hasRhs) : "";
  } catch (error) {
    complain(error);
  }
}

function forgetAnswers(): void {
  runs.clear();
  offerDownload();
  stage.showConditions(form.roles);
}

async function solveWith(method: MethodName, signal: AbortSignal): Promise<void> {
  const job = { source: model!.source, settings: form.settings(method) };
  const run = runs.begin(method);
  say("Assembling…");
  try {
    const answer = await runJob<Answer>(job, signal, (step) => {
      if (step.name === "subdomains") return stage.showSubdomains(step.surface);
      const { phase, fraction, iteration, residual } = step.progress;
      say(`${PHASES[phase]}…`);
      element<HTMLProgressElement>("progress").value = fraction;
      if (residual === undefined) return;
      if (iteration === 1) run.residuals = [residual];
      run.residuals.push(residual);
      runs.drawSoon();
    });
    run.outcome = answer;
    stage.showAnswer(answer);
    offerDownload(answer.file);
    const { residual, subdomains, method: used } = answer.result;
    const label = METHODS[used as MethodName]?.label ?? used;
    const parts = subdomains > 1 ? `, ${subdomains} subdomains` : "";
    say(
      `Solved ${answer.unknowns.toLocaleString("en-US")} unknowns to a residual of ${residual.toExponential(1)} (${label}${parts}).`,
    );
  } catch (error) {
    run.outcome = signal.aborted ? "cancelled" : "failed";
    throw error;
  } finally {
    runs.draw();
  }
}

/** A method that fails is marked so, and the others still run. */
async function compare(signal: AbortSignal): Promise<void> {
  runs.clear();
  const failures: string[] = [];
  const methods = comparedMethods("points" in model!.outline);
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
  fill("example", html`${choices.map(({ label }) => html`<option>${label}</option>`)}`);
  element<HTMLSelectElement>("example").selectedIndex = index;
  const present = (): void => {
    form.show(model && "points" in model.outline ? model.outline : undefined, preset);
    stage.showModel(model?.outline);
    forgetAnswers();
    showCode();
  };
  model = undefined;
  present();
  return act(async (signal) => {
    say("Reading…");
    const source = await sourceOf();
    signal.throwIfAborted();
    model = { source, outline: await runJob({ source }, signal) };
    present();
    setBusy(true);
    await solveWith(form.method, signal);
  });
}

function openFile(file: File | undefined): void {
  if (!file) return;
  choices[EXAMPLES.length] = { label: file.name, source: async () => file, preset: {} };
  void open(EXAMPLES.length);
}

element("example").addEventListener("change", () => open(element<HTMLSelectElement>("example").selectedIndex));
element("file").addEventListener("change", () => {
  openFile(element("file").files?.[0]);
  // So that the same file can be picked again once it is mended.
  element("file").value = "";
});
element("conditions").addEventListener("change", () =>
  act(async () => {
    forgetAnswers();
    say("The conditions have changed. Press Solve.");
  }),
);
element("form").addEventListener("change", showCode);
element("form").addEventListener("submit", (event) => {
  event.preventDefault();
  void act((signal) => solveWith(form.method, signal));
});
element("compare").addEventListener("click", () => act(compare));
element("cancel").addEventListener("click", () => running?.abort());
for (const name of ["dragover", "dragleave", "drop"] as const) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    if (name === "drop") openFile(event.dataTransfer.files[0]);
  });
}
void open(0);
