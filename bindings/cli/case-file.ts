// A case file names a mesh, and holds a problem and solver options in the library's own terms.
import { checkChoice, checkKeys, describeValue } from "../checks.js";
import { SolverError } from "../errors.js";
import {
  assemble,
  assembleDarcy,
  assembleFlow,
  assembleMaxwell,
  assembleShell,
  type MaxwellProblem,
  type Mesh,
  type Model,
} from "../fem/index.js";
import { decodeText } from "../io/bytes.js";
import { checkOptions, type SolverOptions } from "../solver/options.js";
import { type Analysis, checkAnalysis } from "./case-analysis.js";
import { withFormulas } from "./formula.js";

const VERSION = 1;
const MOST_BYTES = 2 ** 26;
const SOLVER_KEYS = ["method", "tolerance", "maxIterations", "threads", "subdomains", "levels"];
const FORMULA_KEYS = ["value", "load", "temperature", "initialTemperature", "thickness"];

/** Each checks its own problem. */
const ASSEMBLERS: Record<string, (mesh: Mesh, problem: never) => Promise<Model>> = {
  poisson: assemble,
  elasticity: assemble,
  plate: assembleShell,
  shell: assembleShell,
  stokes: assembleFlow,
  "navier-stokes": assembleFlow,
  darcy: assembleDarcy,
  maxwell(mesh: Mesh, problem: MaxwellProblem) {
    return assembleMaxwell(mesh, Object.fromEntries(Object.entries(problem).filter(([key]) => key !== "physics")));
  },
};

export interface Case {
  mesh: string;
  out?: string;
  problem: { physics: string };
  solver: SolverOptions;
  /** Modes, in place of the static solution. */
  analysis?: Analysis;
}

/** Null stands for nothing in any problem, and macOS decomposes accents that the readers of meshes compose. */
function revive(key: string, value: unknown): unknown {
  if (value === null) throw new SyntaxError(`${JSON.stringify(key)} is null. Leave out what has no value`);
  if (FORMULA_KEYS.includes(key)) return withFormulas(value);
  return key === "group" && typeof value === "string" ? value.normalize("NFC") : value;
}

function parse(bytes: Uint8Array, path: string): Record<string, unknown> {
  if (bytes.length > MOST_BYTES)
    throw new SolverError("invalidFile", `${path}: a case file may have at most ${MOST_BYTES} bytes.`);
  const text = decodeText(bytes);
  try {
    return JSON.parse(text, revive) as Record<string, unknown>;
  } catch (cause) {
    const reason = cause instanceof SyntaxError ? cause.message : "it is nested too deeply";
    const position = /at position (\d+)/.exec(reason)?.[1];
    const line = position ? `, line ${text.slice(0, Number(position)).split(/\r\n?|\n/).length}` : "";
    throw new SolverError(
      "invalidFile",
      `${path}${line}: expected a case in JSON, but: ${reason.replace(/\.$/, "")}.`,
      { cause },
    );
  }
}

/** `locate` turns the paths that it holds, which are relative to its folder, into those that come back. */
export function readCase(bytes: Uint8Array, path: string, locate: (path: string) => string): Case {
  const given = parse(bytes, path);
  if (typeof given.version === "number" && given.version > VERSION) {
    const message = `${path} has version ${given.version}, and this release reads up to ${VERSION}. Update substruct.`;
    throw new SolverError("unsupported", message);
  }
  checkKeys(path, given, ["$schema", "version", "mesh", "problem", "solver", "analysis", "out"], "invalidFile");
  const expected = (key: string, what: string): SolverError =>
    new SolverError("invalidFile", `${path}: "${key}" must be ${what}, but is ${describeValue(given[key])}.`);
  const pathAt = (key: string): string => {
    if (typeof given[key] !== "string" || given[key] === "") throw expected(key, "a path");
    return locate(given[key]);
  };
  if (given.version !== VERSION) throw expected("version", String(VERSION));
  const { problem, solver = {} } = given as unknown as Case;
  if (typeof problem !== "object") throw expected("problem", "an object");
  checkChoice(`${path}: problem.physics`, problem.physics, Object.keys(ASSEMBLERS), "invalidFile");
  checkKeys(`${path}: solver`, solver, SOLVER_KEYS, "invalidFile");
  checkOptions(solver);
  const analysis = checkAnalysis(given.analysis, path);
  return { mesh: pathAt("mesh"), out: given.out === undefined ? undefined : pathAt("out"), problem, solver, analysis };
}

export function assembleCase(mesh: Mesh, { problem }: Case): Promise<Model> {
  return ASSEMBLERS[problem.physics](mesh, problem as never);
}
