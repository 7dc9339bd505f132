/** Where BDDC wins: nearly incompressible, thin and high-contrast solids, beside multigrid and the native solvers. */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { assemble } from "../bindings/fem/index.js";
import { writeMatrixMarket } from "../bindings/io/index.js";
import { SparseMatrix } from "../bindings/linear/sparse-matrix.js";
import { type Benchmark, count, machine, type Measured } from "./benchmark.js";
import { runPython } from "./hosts.js";
import { asMatrix } from "./models.js";
import { checkAnswer, type Run, runNode } from "./processes.js";
import { buildSolid, SOLID_NAMES } from "./solids.js";

const FOLDER = "build/solid";
const PEERS = ["gamg", "cholmod"];
/** The peers' iterations are cut off after so many seconds. */
const LIMIT = 30;

type Attempt = Run & { converged: boolean };

async function runPeers(name: string): Promise<{ unknowns: number; peers: Attempt[] }> {
  const { matrix, rhs, coordinates } = await asMatrix(await buildSolid(name, assemble));
  const axes = [0, 1, 2].map((axis) => coordinates.filter((_, k) => k % 3 === axis));
  mkdirSync(FOLDER, { recursive: true });
  await writeFile(`${FOLDER}/A.mtx`, writeMatrixMarket(SparseMatrix.fromCsr(matrix)));
  await writeFile(`${FOLDER}/b.mtx`, writeMatrixMarket([rhs]));
  await writeFile(`${FOLDER}/coordinates.mtx`, writeMatrixMarket(axes));
  writeFileSync(`${FOLDER}/system.json`, JSON.stringify({ unknowns: rhs.length, unknownsPerNode: 3, kind: "spd" }));
  const printed = runPython("hosts.py", name, "--folder", FOLDER, "--solvers", PEERS.join(), "--limit", `${LIMIT}`);
  rmSync(FOLDER, { recursive: true });
  return {
    unknowns: rhs.length,
    peers:
      printed
        ?.trim()
        .split("\n")
        .map((line) => JSON.parse(line)) ?? [],
  };
}

async function measure(name: string): Promise<Measured> {
  const ours = ["auto", "multigrid", "bddc"].map((method) =>
    runNode<Attempt>([...process.execArgv, "bench/solve-solid.ts", name, method]),
  );
  const { unknowns, peers } = await runPeers(name);
  for (const run of [...ours, ...peers]) if (run.converged) checkAnswer(name, run, ours[0].compliance);
  const cells = [...ours, peers[0], peers[1]].map((run) => {
    if (!run) return "skipped";
    const seconds = run.seconds.toPrecision(3);
    return run.converged ? `${seconds}${run.iterations > 1 ? ` (${run.iterations})` : ""}` : `over ${seconds}`;
  });
  return {
    lines: [[name, count(unknowns), ours[0].method!, ...cells]],
    note: `Seconds, and iterations in brackets, from one run of each on ${machine()}.`,
  };
}

export const benchmarks: Benchmark[] = [
  {
    name: "hard-solids",
    headings: ["solid", "unknowns", "`auto` takes", "`auto`", "multigrid", "BDDC", "GAMG", "CHOLMOD"],
    rows: SOLID_NAMES.map((name) => ({ name, measure: () => measure(name) })),
  },
];
