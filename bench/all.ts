/** Runs the benchmarks one after the other, each in a process of its own. --write puts the tables in the manual. */
import { execFileSync } from "node:child_process";

for (const name of ["kernels", "matrices", "native"]) {
  execFileSync(process.execPath, [...process.execArgv, `bench/${name}.ts`, ...process.argv.slice(2)], {
    stdio: "inherit",
  });
}
