/** Assembled matrices: ours beside what JavaScript had, the scaling of Schwarz, small problems, and `update`. */
import { mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { serialize } from "node:v8";
import { writeMatrixMarket } from "../bindings/io/index.js";
import { dot } from "../bindings/linear/vectors.js";
import { type AssembledModel, assembledModel } from "./models.js";
import { type Benchmark, builtLibrary, count, inTurns, type Measured } from "./benchmark.js";
import { checkAnswer, type Run, runNode } from "./processes.js";

const FILE = "build/matrix.bin";

async function save(name: string, cells: number): Promise<void> {
  saveModel(await assembledModel(name, cells));
}

export function saveModel(model: Partial<AssembledModel>, file = FILE): void {
  mkdirSync("build", { recursive: true });
  writeFileSync(file, serialize(model));
}

export function solveSaved(solver: string, file = FILE): Run {
  return runNode([...process.execArgv, "bench/solve-saved.ts", file, solver]);
}

/** Runs that take a minute or more are not repeated, and mathjs cannot finish a `large` problem. */
async function besideJavaScript(name: string, cells: number, large: boolean): Promise<Measured> {
  await save(name, cells);
  const repeated = large ? ["auto"] : ["auto", "javascript"];
  const [ours, iterated = solveSaved("javascript")] = inTurns(repeated.map((solver) => () => solveSaved(solver)));
  const others = [large ? undefined : solveSaved("mathjs"), iterated].flatMap((run) => {
    if (!run) return ["", ""];
    checkAnswer(name, run, ours.compliance);
    return [run.seconds.toPrecision(3), (run.seconds / ours.seconds).toPrecision(3)];
  });
  return { lines: [[`${name} ${cells}`, ours.seconds.toPrecision(3), ...others]] };
}

async function schwarzBesideMultigrid(cells: number): Promise<Measured> {
  await save("elasticity3d", cells);
  const runs = ["schwarz", "multigrid"].map((solver) => solveSaved(solver));
  checkAnswer("Schwarz", runs[0], runs[1].compliance);
  return {
    lines: [
      [`elasticity3d ${cells}`, ...runs.flatMap(({ iterations, seconds }) => [iterations, seconds.toPrecision(3)])],
    ],
  };
}

async function update(method: "direct" | "schwarz" | "multigrid"): Promise<Measured> {
  const { createSolver, SparseMatrix } = await builtLibrary();
  const { matrix, rhs, coordinates } = await assembledModel("poisson3d", 40);
  using solver = await createSolver({ matrix: SparseMatrix.fromCsr(matrix), coordinates }, { method });
  const first = await solver.solve(rhs);
  await solver.update({
    matrix: SparseMatrix.fromCsr({ ...matrix, values: matrix.values.map((value) => 2 * value) }),
    coordinates,
  });
  const second = await solver.solve(rhs);
  checkAnswer("update", { compliance: 2 * second.x[rhs.length >> 1] }, first.x[rhs.length >> 1]);
  const times = [first, second].flatMap(({ setupSeconds, phases }) => [setupSeconds, phases.partition + phases.order]);
  const saved = `${Math.round(100 * (1 - times[2] / times[0]))}%`;
  return { lines: [[method, ...times.map((time) => time.toFixed(2)), saved]] };
}

const TEXT = "build/matrix.mtx";
const READ = `
  const [{ readMatrix }, { readFileSync }] = [await import("./dist/io.js"), await import("node:fs")];
  const started = performance.now();
  const { matrix } = await readMatrix(readFileSync("${TEXT}"));
  const compliance = matrix.values.reduce((sum, value) => sum + value * value, 0);
  console.log(JSON.stringify({ seconds: (performance.now() - started) / 1000, compliance }));`;

async function reading(): Promise<Measured> {
  const { SparseMatrix } = await builtLibrary();
  const large = SparseMatrix.fromCsr((await assembledModel("elasticity3d", 42)).matrix);
  mkdirSync("build", { recursive: true });
  await writeFile(TEXT, writeMatrixMarket(large));
  const megabytes = statSync(TEXT).size / 1e6;
  const [run] = inTurns([() => runNode<Run>(["--input-type=module", "-e", READ])]);
  checkAnswer("The file", run, dot(large.values, large.values));
  rmSync(TEXT);
  return {
    lines: [
      [megabytes.toFixed(0), count(large.values.length), run.seconds.toFixed(2), (megabytes / run.seconds).toFixed(0)],
    ],
  };
}

const SMALL_SOLVE = `
  const { solve, SparseMatrix } = await import("./dist/index.js");
  const [rows, columns, values] = [[], [], []];
  for (let i = 0; i < 1000; i++) {
    for (const j of [i, i - 1, i - 10, i - 100]) if (j >= 0) rows.push(i), columns.push(j), values.push(i === j ? 6 : -1);
  }
  await solve(SparseMatrix.fromTriplets({ size: 1000, rows, columns, values, triangle: "lower" }), rows.slice(0, 1000));`;

function smallSolve(): Measured {
  const sides = ["", SMALL_SOLVE].map((code) => () => ({
    seconds: runNode(["--input-type=module", "-e", `${code};`]).wallSeconds,
  }));
  const [empty, small] = inTurns(sides, 21).map(({ seconds }) => seconds);
  return { lines: [[Math.round(1000 * empty), Math.round(1000 * small), (small / empty).toFixed(1)]] };
}

export const benchmarks: Benchmark[] = [
  {
    name: "javascript",
    headings: ["problem", "ours, s", "mathjs `slu`, s", "times as fast", "JavaScript Jacobi-CG, s", "times as fast"],
    rows: [
      { name: "poisson2d 256", measure: () => besideJavaScript("poisson2d", 256, false) },
      { name: "elasticity3d 12", measure: () => besideJavaScript("elasticity3d", 12, false) },
      { name: "elasticity3d 40", measure: () => besideJavaScript("elasticity3d", 40, true) },
    ],
  },
  {
    name: "schwarz",
    headings: ["problem", "Schwarz steps", "Schwarz, s", "multigrid steps", "multigrid, s"],
    rows: [24, 48].map((cells) => ({
      name: `elasticity3d ${cells}`,
      quick: cells === 24,
      measure: () => schwarzBesideMultigrid(cells),
    })),
  },
  {
    name: "update",
    headings: [
      "method",
      "first set-up, s",
      "of it partition and order",
      "`update`, s",
      "of it partition and order",
      "saved",
    ],
    rows: (["direct", "schwarz", "multigrid"] as const).map((name) => ({
      name,
      quick: true,
      measure: () => update(name),
    })),
  },
  {
    name: "reading",
    headings: ["file, MB", "entries", "seconds", "MB a second"],
    rows: [{ name: "Matrix Market", measure: reading }],
  },
  {
    name: "small",
    headings: ["empty Node start, ms", "start, import and 1,000 unknowns, ms", "ratio"],
    rows: [{ name: "first solve", quick: true, measure: smallSolve }],
  },
];
