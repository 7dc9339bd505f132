/** Runs the benchmarks, each in a process of its own. --full adds those of single methods; --write updates the manual. */
import { execFileSync } from "node:child_process";

const MAIN = ["kernels", "matrices", "native"];
const FURTHER = [
  "levels",
  "balancing",
  "sine-transforms",
  "fast-poisson",
  "boundary-mean",
  "cavity",
  "patches",
  "browser",
  "mpi",
];

const flags = process.argv.slice(2);
for (const name of flags.includes("--full") ? [...MAIN, ...FURTHER] : MAIN)
  execFileSync(process.execPath, [...process.execArgv, `bench/${name}.ts`, ...flags], { stdio: "inherit" });
