// Reads, assembles and solves, away from the page's thread.
import type { MatrixFile } from "substruct/io";
import { readCase } from "../bindings/cli/case-file.js";
import { marksOf, problemRows, stepsRows } from "../bindings/io/report/conditions.js";
import { drawPattern } from "../bindings/io/report/picture.js";
import { type Context, solveCase, solveDeck, solveMatrix } from "./answers.js";
import { caseText, problemOf } from "./case.js";
import { drawnMesh } from "./edges.js";
import type { Answer, Job, MatrixOutline, MeshOutline, Reply, Settings, Source } from "./job.js";
import { type MeshInput, read } from "./read.js";

function reply(message: Reply): void {
  postMessage(message);
}

function outline(input: MeshInput | MatrixFile): MeshOutline | MatrixOutline {
  if ("matrix" in input) return { pattern: drawPattern(input.matrix), hasRhs: input.rhs !== undefined };
  const { mesh, name, warnings, deck, written } = input;
  const problem = written?.problem ?? deck?.steps[0].problem;
  return {
    ...drawnMesh(mesh),
    name,
    warnings,
    written: problem && { rows: deck ? stepsRows(deck.steps) : problemRows(problem), marks: marksOf(mesh, problem) },
  };
}

async function answer(input: MeshInput | MatrixFile, source: Source, settings: Settings): Promise<Answer> {
  const context: Context = {
    stem: Array.isArray(source) ? "box" : source.file.name.replace(/(\.\w+)?(\.gz)?$/, ""),
    options: { ...settings.solver, onProgress: (progress) => reply({ name: "progress", progress }) },
    onSubdomains: (surface) => reply({ name: "subdomains", surface }),
  };
  if ("matrix" in input) return solveMatrix(input, context);
  if (input.deck) return solveDeck(input.deck, context);
  if (input.written) return solveCase(input.mesh, input.written, context);
  const problem = await problemOf(input.mesh, settings);
  const [text, name] = [caseText(input.name, { ...settings, problem }), `${context.stem}.json`];
  const solved = await solveCase(input.mesh, readCase(new TextEncoder().encode(text), name, String), context);
  // A box has no file that a case could name.
  if (!Array.isArray(source)) solved.files.push(new File([text], name));
  return { ...solved, problem: JSON.parse(text).problem };
}

self.onmessage = async ({ data: { source, settings } }: MessageEvent<Job>) => {
  try {
    const input = await read(source);
    reply({ name: "done", value: settings ? await answer(input, source, settings) : outline(input) });
  } catch (error) {
    reply({ name: "failed", message: error instanceof Error ? error.message : String(error) });
  }
};
