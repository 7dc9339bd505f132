// Whole solves in fresh processes: ours through the command line, and the peers through bench/peers/native.py.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { basename } from "node:path";

export interface Run {
  /** Set-up plus solve. */
  seconds: number;
  iterations: number;
  compliance: number;
  unknowns: number;
  residual: number;
  method?: string;
  peakBytes?: number;
  assemblySeconds?: number;
  /** Of the whole process, by the caller's clock. */
  wallSeconds: number;
}

/** A problem as each side's arguments. */
export interface Case {
  name: string;
  ours: string[];
  peers: string[];
  /** Makes the problem's files. False if a tool for that is missing. */
  prepare(): boolean;
}

export function model(name: string, cells: number): Case {
  return {
    name: `${name} ${cells}`,
    ours: ["model", name, "--cells", `${cells}`],
    peers: [name, "--cells", `${cells}`],
    prepare: () => true,
  };
}

/** A geometry that Gmsh meshes with quadratic tetrahedra. */
export function part(geometry: string, size: number): Case {
  const name = basename(geometry, ".geo");
  const mesh = `build/${name}-${size}.msh`;
  const prepare = (): boolean => {
    mkdirSync("build", { recursive: true });
    if (!existsSync(mesh))
      spawnSync("gmsh", ["-3", "-order", "2", "-clmax", `${size}`, geometry, "-o", mesh], { stdio: "ignore" });
    if (!existsSync(mesh)) console.error(`${name} ${size} is skipped: it needs gmsh.`);
    return existsSync(mesh);
  };
  const ours = ["solve", mesh, ..."--physics elasticity --fix bolts --load 0,0,-1".split(" ")];
  return { name: `${name} ${size}`, ours, peers: [mesh, "--fix", "bolts"], prepare };
}

/** Runs Node on a program that prints one JSON value. */
export function runNode<Output>(args: string[], node = process.execPath): Output & { wallSeconds: number } {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(node, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`node ${args.join(" ")} failed: ${stderr}`);
  return { ...JSON.parse(stdout || "{}"), wallSeconds: (performance.now() - started) / 1000 };
}

export function runOurs(problem: Case, ...flags: string[]): Run {
  return runOursOn(process.execPath, problem, flags);
}

export function runOursOn(node: string, { ours }: Case, flags: string[]): Run {
  return runNode(["dist/cli.js", ...ours, ...flags, "--json"], node);
}

/** The runs that succeeded, by solver. */
export function runPeers<Output = Run>(
  { peers }: Pick<Case, "peers">,
  ranks: number,
  solvers: string[],
  script = "native.py",
): Map<string, Output> {
  const asRoot = process.getuid?.() === 0 ? ["--allow-run-as-root"] : [];
  const program = ["/usr/bin/python3", `bench/peers/${script}`, ...peers, "--solvers", solvers.join()];
  const { stdout } = spawnSync("mpirun", [...asRoot, "-n", `${ranks}`, ...program], { encoding: "utf8" });
  const lines = (stdout ?? "").split("\n").filter((line) => line.startsWith("{"));
  const runs = lines.map((line) => JSON.parse(line) as Output & { solver: string; converged: boolean });
  return new Map(runs.filter(({ converged }) => converged).map((run) => [run.solver, run]));
}

export function checkAnswer(name: string, { compliance }: Pick<Run, "compliance">, expected: number): void {
  if (Math.abs(compliance / expected - 1) < 1e-6) return;
  throw new Error(`${name} has the compliance ${compliance}, not ${expected}.`);
}
