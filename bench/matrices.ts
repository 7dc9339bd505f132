/** Assembled matrices: ours beside what JavaScript had, the scaling of Schwarz, small problems, and `update`. */
import { mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { serialize } from "node:v8";
import { writeMatrixMarket } from "../bindings/io/index.js";
import { dot } from "../bindings/linear/vectors.js";
import { assembledModel } from "./models.js";
import { median, publish, type Table } from "./page.js";
import { checkAnswer, type Run, runNode } from "./processes.js";

const { createSolver, SparseMatrix } = (await import(
  "../dist/index.js" as string
)) as typeof import("../bindings/index.js");
const FILE = "build/matrix.bin";
mkdirSync("build", { recursive: true });

function timed(solver: string, rounds = 3): Run {
  const runs = Array.from({ length: rounds }, () =>
    runNode<Run>([...process.execArgv, "bench/solve-saved.ts", FILE, solver]),
  );
  return median(runs, ({ seconds }) => seconds);
}

const comparisons = [
  ["problem", "ours, s", "mathjs `slu`, s", "times as fast", "JavaScript Jacobi-CG, s", "times as fast"],
];
for (const [name, cells, withMathjs] of [
  ["poisson2d", 256, true],
  ["elasticity3d", 12, true],
  ["elasticity3d", 40, false],
] as const) {
  writeFileSync(FILE, serialize(await assembledModel(name, cells)));
  const ours = timed("auto");
  const others = [withMathjs ? timed("mathjs", 1) : undefined, timed("javascript", withMathjs ? 3 : 1)].flatMap(
    (run) => {
      if (!run) return ["", ""];
      checkAnswer(name, run, ours.compliance);
      return [run.seconds.toPrecision(3), (run.seconds / ours.seconds).toPrecision(3)];
    },
  );
  comparisons.push([`${name} ${cells}`, ours.seconds.toPrecision(3), ...others]);
}
await publish("javascript", comparisons);

const scaling: Table = [["problem", "Schwarz steps", "Schwarz, s", "multigrid steps", "multigrid, s"]];
for (const cells of [24, 48]) {
  writeFileSync(FILE, serialize(await assembledModel("elasticity3d", cells)));
  const runs = [timed("schwarz", 1), timed("multigrid", 1)];
  checkAnswer("Schwarz", runs[0], runs[1].compliance);
  scaling.push([
    `elasticity3d ${cells}`,
    ...runs.flatMap(({ iterations, seconds }) => [iterations, seconds.toPrecision(3)]),
  ]);
}
await publish("schwarz", scaling);

const updates = [
  ["method", "first set-up, s", "of it partition and order", "`update`, s", "of it partition and order", "saved"],
];
const { matrix, rhs, coordinates } = await assembledModel("poisson3d", 40);
for (const method of ["direct", "schwarz", "multigrid"] as const) {
  using solver = await createSolver({ matrix: SparseMatrix.fromCsr(matrix), coordinates }, { method });
  const first = await solver.solve(rhs);
  await solver.update({
    matrix: SparseMatrix.fromCsr({ ...matrix, values: matrix.values.map((value) => 2 * value) }),
    coordinates,
  });
  const second = await solver.solve(rhs);
  checkAnswer("update", { compliance: 2 * second.x[rhs.length >> 1] }, first.x[rhs.length >> 1]);
  const times = [first, second].flatMap(({ setupSeconds, phases }) => [setupSeconds, phases.partition + phases.order]);
  updates.push([method, ...times.map((time) => time.toFixed(2)), `${Math.round(100 * (1 - times[2] / times[0]))}%`]);
}
await publish("update", updates);

const TEXT = "build/matrix.mtx";
const READ = `
  const [{ readMatrix }, { readFileSync }] = [await import("./dist/io.js"), await import("node:fs")];
  const started = performance.now();
  const { matrix } = await readMatrix(readFileSync("${TEXT}"));
  const compliance = matrix.values.reduce((sum, value) => sum + value * value, 0);
  console.log(JSON.stringify({ seconds: (performance.now() - started) / 1000, compliance }));`;
const large = SparseMatrix.fromCsr((await assembledModel("elasticity3d", 42)).matrix);
await writeFile(TEXT, writeMatrixMarket(large));
const megabytes = statSync(TEXT).size / 1e6;
const reading = median(
  [0, 1, 2].map(() => runNode<Run>(["--input-type=module", "-e", READ])),
  ({ seconds }) => seconds,
);
checkAnswer("The file", reading, dot(large.values, large.values));
rmSync(TEXT);
await publish("reading", [
  ["file, MB", "entries", "seconds", "MB a second"],
  [
    megabytes.toFixed(0),
    large.values.length.toLocaleString("en-US"),
    reading.seconds.toFixed(2),
    (megabytes / reading.seconds).toFixed(0),
  ],
]);

const SMALL_SOLVE = `
  const { solve, SparseMatrix } = await import("./dist/index.js");
  const [rows, columns, values] = [[], [], []];
  for (let i = 0; i < 1000; i++) {
    for (const j of [i, i - 1, i - 10, i - 100]) if (j >= 0) rows.push(i), columns.push(j), values.push(i === j ? 6 : -1);
  }
  await solve(SparseMatrix.fromTriplets({ size: 1000, rows, columns, values, triangle: "lower" }), rows.slice(0, 1000));`;
const starts = Array.from({ length: 21 }, () =>
  ["", SMALL_SOLVE].map((code) => runNode(["--input-type=module", "-e", `${code};`]).wallSeconds),
);
const [empty, small] = [0, 1].map((k) => median(starts, (pair) => pair[k])[k]);
await publish("small", [
  ["empty Node start, ms", "start, import and 1,000 unknowns, ms", "ratio"],
  [Math.round(1000 * empty), Math.round(1000 * small), (small / empty).toFixed(1)],
]);
