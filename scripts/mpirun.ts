import { spawnSync, type SpawnSyncReturns } from "node:child_process";

export function hasOpenMpi(): boolean {
  return /Open MPI|OpenRTE/.test(spawnSync("mpirun", ["--version"], { encoding: "utf8" }).stdout ?? "");
}

/** Runs Node with these arguments on so many local ranks, which talk through shared memory or the loopback interface. */
export function mpirun(ranks: number, args: string[], tcp = false): SpawnSyncReturns<string> {
  const settings = {
    pml: "ob1",
    btl: `self,${tcp ? "tcp" : "vader"}`,
    btl_tcp_if_include: "lo",
    oob_tcp_if_include: "lo",
  };
  const flags = [
    ...(process.getuid?.() === 0 ? ["--allow-run-as-root"] : []),
    ...Object.entries(settings).flatMap((setting) => ["--mca", ...setting]),
    // V8 compiles and collects on threads of its own, which a rank that is bound to one core would have to wait for.
    ...["--oversubscribe", "--bind-to", "none", "--timeout", "600", "-n", String(ranks)],
  ];
  return spawnSync("mpirun", [...flags, process.execPath, ...args], { encoding: "utf8" });
}
