// `--mpi`: every process runs the same command on its own share, and the first one speaks.
import { basename } from "node:path";
import { plainBytes } from "../../io/bytes.js";
import { formatOf, isMeshFormat } from "../../io/format.js";
import { writeVtu } from "../../io/index.js";
import { writePvtu } from "../../io/pvtu.js";
import { leadRanks } from "../../runtime/mpi/followers.js";
import { MpiRanks } from "../../runtime/mpi/ranks.js";
import { ShareSolver } from "../../runtime/mpi/solver.js";
import type { SolverOptions } from "../../solver/options.js";
import { type Flags, refuseFlags, usageError } from "../arguments.js";
import { checkOutput, readInput, writeWhole } from "../files.js";
import { MATRIX_FLAGS } from "../matrix-input.js";
import { meshWarnings, readMeshFile } from "../mesh-input.js";
import { meshReport, meshRows } from "../mesh-report.js";
import { choosePhysics } from "../problems/index.js";
import { SOLID_PHYSICS, solidProblem } from "../problems/solid.js";
import type { ProgressLine } from "../progress.js";
import { count, formatRows, verboseRows } from "../report.js";
import { gridShare } from "./grid-share.js";
import { meshShare } from "./mesh-share.js";
import { fieldsAcrossRanks, type ModelShare, runOf } from "./model-share.js";

/** Runs a command on all ranks. Its text or its failure comes from the first alone, whose status mpirun passes on. */
export async function onAllRanks(flags: Flags, command: () => Promise<string>): Promise<string> {
  const { link, isRoot } = await MpiRanks.join();
  const text = link.run(() => {
    refuseFlags(flags, ["threads"], "--mpi");
    return command();
  });
  const silence = (): string => "";
  return isRoot ? text : text.then(silence, silence);
}

async function solveShares(
  build: (ranks: MpiRanks) => Promise<ModelShare>,
  given: SolverOptions,
  flags: Flags,
  progress: ProgressLine,
): Promise<string> {
  const ranks = await MpiRanks.join();
  const { method, tolerance, maxIterations, levels, onProgress } = given;
  const options = { method, tolerance, maxIterations, levels, onProgress: ranks.isRoot ? onProgress : undefined };
  refuseFlags(flags, ["report"], "--mpi on a mesh or a model");
  if (given.findNullSpace) throw usageError("With --mpi, only a matrix or a case file can have its null space found.");
  if (flags.out && !/\.pvtu$/i.test(flags.out))
    throw usageError(
      `With --mpi, --out writes a VTU file for each rank and joins them, so its name must end in .pvtu; got "${flags.out}".`,
    );
  const pieceOf = (rank: number): string => flags.out!.replace(/\.pvtu$/i, `-${rank}.vtu`);
  if (flags.out) await checkOutput(pieceOf(ranks.index));

  const started = performance.now();
  const { model, share, regular, partitionSeconds } = await build(ranks);
  const measures = await ranks.allGather(model.measure);
  const assemblySeconds = (performance.now() - started) / 1000 - partitionSeconds;
  const run = given.subdomains === undefined ? undefined : runOf(ranks, Math.max(ranks.count, given.subdomains));
  const subdomains = run && run.end - run.first;
  const solver = await ShareSolver.create(ranks, share, { ...options, subdomains }, false, { regular });
  const result = await solver.solve(model.rhs).finally(() => solver.dispose());
  result.setupSeconds += partitionSeconds;
  result.phases.partition += partitionSeconds;

  if (flags.out) {
    const fields = await fieldsAcrossRanks(model, result.x, solver.shared);
    await writeWhole(pieceOf(ranks.index), writeVtu(model.mesh, fields));
    const pieces = await ranks.gather(basename(pieceOf(ranks.index)));
    if (pieces) await writeWhole(flags.out, writePvtu(pieces, fields));
  }
  const own = meshReport(model, result, assemblySeconds);
  const sum = (terms: number[]): number => terms.reduce((total, term) => total + term);
  const { unknowns, compliance } = result;
  const report = {
    ...own,
    unknowns,
    compliance,
    warnings: ranks.isRoot ? progress.warn(own.warnings) : [],
    measure: sum(measures),
    peakBytes: sum(await ranks.allGather(own.peakBytes)),
  };
  if (flags.json) return `${JSON.stringify(report)}\n`;

  const rows = meshRows(report, model, []);
  const largest = Math.max(...result.ranks.map(({ bytes }) => bytes));
  rows.push([
    "processes",
    `${count(ranks.count, "rank")}, with up to ${Math.ceil(largest / 2 ** 20)} MiB of solver memory each`,
  ]);
  if (flags.verbose) rows.push(...verboseRows(report));
  rows.push(["output", flags.out ?? "none; add --out FILE.pvtu to save the solution for ParaView"]);
  return formatRows(rows);
}

export function solveModelOnRanks(
  name: string,
  cells: number,
  options: SolverOptions,
  flags: Flags,
  progress: ProgressLine,
): Promise<string> {
  return solveShares((ranks) => gridShare(ranks, name, cells, options.subdomains), options, flags, progress);
}

/** The ranks share the assembly of a mesh of solids. For any other file the first rank runs `solveWhole`, and leads them. */
export async function solveFileOnRanks(
  path: string,
  options: SolverOptions,
  flags: Flags,
  progress: ProgressLine,
  solveWhole: () => Promise<string>,
): Promise<string> {
  const ranks = await MpiRanks.join();
  const read = async (): Promise<Uint8Array> => plainBytes(await readInput(path), path);
  const isMesh = ranks.isRoot && isMeshFormat(formatOf(await read()));
  const isSolid = await ranks.scatter(() => isMesh && Object.values(SOLID_PHYSICS).includes(choosePhysics(flags)));
  if (!isSolid) return (await leadRanks(ranks, solveWhole)) ?? "";
  refuseFlags(flags, [...MATRIX_FLAGS, "cells"], "a mesh file");
  const problem = solidProblem(flags);
  const mesh = await readMeshFile(await read(), path);
  if (ranks.isRoot) progress.warn(meshWarnings(mesh, flags));
  return solveShares(() => meshShare(ranks, mesh, problem, options.subdomains), options, flags, progress);
}
