// `substruct info FILE`: what a mesh or a matrix holds, without solving anything.
import { graphOf } from "../distributed/partition.js";
import { SolverError, type Warning } from "../errors.js";
import { Integrator } from "../fem/integrator.js";
import { inspectSteps, type Step } from "../fem/steps.js";
import { checkSystem } from "../input/prepare.js";
import { RealForm } from "../input/real-form.js";
import { plainBytes } from "../io/bytes.js";
import { formatOf, isMeshFormat } from "../io/format.js";
import { type Job, readDeck } from "../io/index.js";
import { type AnyMatrixFile, readAnyMatrix } from "../io/matrices/read.js";
import { Scanner } from "../io/scanner.js";
import { analyzeBest } from "../linear/analysis.js";
import { BlockMatrix } from "../linear/block-matrix.js";
import { checkMesh, domainBlocks, usedNodes } from "../mesh/groups.js";
import { CELL_TYPES, cellCount, type CellType, type Mesh, meshDimension } from "../mesh/mesh.js";
import { describeNode } from "../mesh/points.js";
import { Workspace } from "../wasm/workspace.js";
import { type Flags, usageError } from "./arguments.js";
import { readInput } from "./files.js";
import { includesBeside, readMeshFile } from "./mesh-input.js";
import { measureName } from "./mesh-report.js";
import type { ProgressLine } from "./progress.js";
import { count, figure, formatRows, type Row } from "./report.js";

export interface MeshInfo {
  kind: "mesh";
  dimension: number;
  nodes: number;
  /** Those in no cell of the domain. */
  unusedNodes: number;
  cells: Partial<Record<CellType, number>>;
  groups: { name: string | null; tag: number; dimension: number; cells: number }[];
  measure: number;
  /** Flat or folded cells, by their number among those of their type and the position of their first node. */
  badCells: { type: CellType; cell: number; at: number[] }[];
  warnings: Warning[];
  /** For an Abaqus deck: whether `run` takes it, and then the analysis of each step, or else what stands in the way. */
  deck?: { runs: boolean; steps: Step["analysis"][]; obstacles: string[] };
}

export interface MatrixInfo {
  kind: "matrix";
  /** A Hermitian matrix then counts as symmetric too. */
  complex?: true;
  unknowns: number;
  nonzeros: number;
  symmetric: boolean;
  unknownsPerNode: number;
  rightHandSides: number;
  /** Of L, and of U too without symmetry, if no pivot is delayed. */
  factorNonzeros: number;
  factorBytes: number;
  warnings: Warning[];
}

const LISTED_BAD_CELLS = 5;

function meshInfo(mesh: Mesh): Promise<MeshInfo> {
  checkMesh(mesh);
  const { points } = mesh;
  const blocks = domainBlocks(mesh);
  const used = usedNodes(mesh);
  return Workspace.scoped((arena) => {
    const integrator = new Integrator(arena, points, 1);
    return {
      kind: "mesh",
      dimension: meshDimension(mesh),
      nodes: used.length,
      unusedNodes: used.reduce((rest, flag) => rest - flag, used.length),
      cells: Object.fromEntries(mesh.blocks.map((block) => [block.type, cellCount(block)])),
      groups: mesh.groups.map(({ name = null, tag, dimension, cells }) => {
        return { name, tag, dimension, cells: cells.reduce((sum, { length }) => sum + length, 0) };
      }),
      measure: integrator.addLoad("The load", blocks, 0, arena.doubles(used.length)),
      badCells: blocks.flatMap(({ type, nodes }) =>
        integrator.degenerateCells({ type, nodes }).map((cell) => {
          const first = 3 * nodes[cell * CELL_TYPES[type].nodes];
          return { type, cell, at: [...points.subarray(first, first + 3)] };
        }),
      ),
      warnings: mesh.warnings ?? [],
    };
  });
}

/** A deck that runs has the warnings of that run. Any other is shown as the mesh that `solve` would read. */
async function deckInfo(bytes: Uint8Array, path: string): Promise<MeshInfo> {
  let job: Job | undefined;
  let obstacle: SolverError | undefined;
  const warnings: Warning[] = [];
  try {
    job = await readDeck(bytes, path, includesBeside(path));
    warnings.push(...job.warnings, ...(await inspectSteps(job.mesh, job.steps)));
  } catch (error) {
    if (!(error instanceof SolverError)) throw error;
    obstacle = error;
  }
  const deck = {
    runs: !obstacle,
    steps: job?.steps.map(({ analysis }) => analysis) ?? [],
    obstacles: obstacle?.message.split("\n") ?? [],
  };
  if (job)
    return {
      ...(await meshInfo({ ...job.mesh, points: job.mesh.points.subarray(0, 3 * job.nodeNumbers.length) })),
      warnings,
      deck,
    };
  const mesh = await readMeshFile(bytes, path).catch((error: SolverError) => {
    throw error.code === "unsupported" ? obstacle : error;
  });
  return { ...(await meshInfo(mesh)), deck };
}

function matrixInfo({ matrix, imaginary, rhs = [] }: AnyMatrixFile): Promise<MatrixInfo> {
  const complex = imaginary && new RealForm({ real: matrix, imaginary });
  const { problem } = checkSystem(complex ? { matrix: complex.matrix, unknownsPerNode: 2 } : matrix);
  const { size, block, symmetric } = problem;
  return Workspace.scoped((arena) => {
    const pattern = new BlockMatrix(arena, block, ...graphOf(arena, problem, true), arena.doubles(0));
    const { nonzeros, storedEntries } = analyzeBest(arena, pattern);
    return {
      kind: "matrix",
      ...(complex && { complex: true }),
      unknowns: matrix.size,
      nonzeros: (complex?.parts.real ?? matrix).values.length,
      symmetric,
      unknownsPerNode: complex ? 1 : block,
      rightHandSides: rhs.length,
      factorNonzeros: symmetric ? nonzeros : 2 * nonzeros - size,
      factorBytes: (symmetric ? 8 : 16) * storedEntries,
      warnings: [],
    };
  });
}

function meshRows({ dimension, nodes, unusedNodes, cells, groups, measure, badCells, deck }: MeshInfo): Row[] {
  const listed = badCells.slice(0, LISTED_BAD_CELLS);
  return [
    ["mesh", `${count(nodes, "node")}${unusedNodes > 0 ? `, ${unusedNodes} of them unused` : ""}`],
    ...Object.entries(cells).map(([type, amount]): Row => [type, count(amount, "cell")]),
    [measureName(dimension), figure(measure)],
    ...groups.map(({ name, tag, dimension: own, cells: amount }): Row => {
      const label = name === null ? tag : `${tag} ${JSON.stringify(name)}`;
      return ["group", `${label}: ${count(amount, "cell")} of dimension ${own}`];
    }),
    ["bad cells", badCells.length > 0 ? `${badCells.length} flat or folded` : "none"],
    ...listed.map(({ type, cell, at }): Row => ["", `${type} ${cell}, at ${describeNode(Float64Array.from(at), 0)}`]),
    ...(deck ? [["run", deck.runs ? `will run, with the steps ${deck.steps.join(", ")}` : "will not run"] as Row] : []),
    ...(deck?.obstacles ?? []).map((obstacle): Row => ["", obstacle]),
  ];
}

function matrixRows(info: MatrixInfo): Row[] {
  return [
    [
      "matrix",
      `${count(info.unknowns, info.complex ? "complex unknown" : "unknown")}, ${count(info.nonzeros, "nonzero")}`,
    ],
    ["symmetric", info.symmetric ? (info.complex ? "yes, or Hermitian" : "yes") : "no"],
    ["nodes", `of ${count(info.unknownsPerNode, "unknown")}`],
    ["embedded", count(info.rightHandSides, "right-hand side")],
    ["factor", `${count(info.factorNonzeros, "nonzero")}, ${figure(info.factorBytes / 2 ** 20, 3)} MiB`],
  ];
}

export async function infoCommand(path: string | undefined, { json }: Flags, progress: ProgressLine): Promise<string> {
  if (path === undefined) throw usageError("info needs a mesh or a matrix file.");
  const bytes = await plainBytes(await readInput(path), path);
  const format = formatOf(bytes);
  if (format === undefined || format === "case") throw new Scanner(bytes, path).expected("a mesh or a matrix");
  const info = await (format === "abaqus"
    ? deckInfo(bytes, path)
    : isMeshFormat(format)
      ? meshInfo(await readMeshFile(bytes, path))
      : matrixInfo(await readAnyMatrix(bytes, path)));
  progress.warn(info.warnings);
  if (json) return `${JSON.stringify(info)}\n`;
  return formatRows(info.kind === "mesh" ? meshRows(info) : matrixRows(info));
}
