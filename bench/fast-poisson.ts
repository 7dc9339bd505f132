/** The sine-transform solver beside BoomerAMG on one five-point matrix. Both run cold, on one core, with their set-up. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SparseMatrix } from "../bindings/index.js";
import { writeMatrixMarket } from "../bindings/io/index.js";
import { dot, norm } from "../bindings/linear/vectors.js";
import { createPoissonSolver } from "../bindings/methods/index.js";
import { type Benchmark, type Measured, setting } from "./benchmark.js";
import { runPeers } from "./processes.js";

const side = setting("points", 1023);
const size = side ** 2;

function fivePointMatrix(): SparseMatrix {
  const [rows, columns, values]: number[][] = [[], [], []];
  for (let i = 0; i < size; i++) {
    for (const j of [i - side, i % side > 0 ? i - 1 : -1, i].filter((column) => column >= 0)) {
      rows.push(i);
      columns.push(j);
      values.push(j === i ? 4 : -1);
    }
  }
  return SparseMatrix.fromTriplets({ size, rows, columns, values, triangle: "lower" });
}

async function measure(): Promise<Measured> {
  const matrix = fivePointMatrix();
  // The load that native.py gives a matrix file.
  const load = matrix.multiply(new Float64Array(size).fill(1));

  let started = performance.now();
  const lap = (): number => -(started - (started = performance.now())) / 1000;
  const solver = await createPoissonSolver({ shape: [side, side] });
  const { x } = await solver.solve(load);
  const first = lap();
  await solver.solve(load);
  const again = lap();
  solver.dispose();
  const residual = norm(matrix.multiply(x).map((value, i) => value - load[i])) / norm(load);

  const folder = mkdtempSync(join(tmpdir(), "substruct-"));
  const path = join(folder, "five-point.mtx");
  writeFileSync(path, Buffer.concat(writeMatrixMarket(matrix)));
  const peer = runPeers({ peers: [path] }, 1, ["boomeramg"]).get("boomeramg");
  rmSync(folder, { recursive: true });
  if (!(residual < 1e-10) || (peer && !(Math.abs(dot(load, x) / peer.compliance - 1) < 1e-6)))
    throw new Error("The results differ.");
  const line = (name: string, seconds: number, reached: number): string[] => [
    name,
    seconds.toFixed(3),
    reached.toExponential(1),
    peer ? (peer.seconds / seconds).toFixed(1) : "skipped",
  ];
  const lines = [
    line("sine transforms, set-up and solve", first, residual),
    line("sine transforms, a further load", again, residual),
    ...(peer ? [line("BoomerAMG, set-up and solve", peer.seconds, peer.residual)] : []),
  ];
  return { lines };
}

export const benchmarks: Benchmark[] = [
  {
    name: "fast-poisson",
    headings: [`${side}² points`, "seconds", "residual", "BoomerAMG / this"],
    rows: [{ name: "five-point", measure }],
  },
];
