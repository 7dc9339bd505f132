// Reads, assembles and solves, away from the page's thread.
import { solve, type SolverOptions, type System } from "substruct";
import { assemble, boxMesh, type Mesh } from "substruct/fem";
import { type MatrixFile, readMesh, readMatrix, writeMatrixMarket, writeVtu } from "substruct/io";
import { plainBytes } from "../bindings/io/bytes.js";
import { formatOf, isMeshFormat } from "../bindings/io/format.js";
import { drawPattern } from "../bindings/io/report/picture.js";
import { cellParts, scalarsOf, surfaceOf } from "../bindings/io/report/surface.js";
import { Scanner } from "../bindings/io/scanner.js";
import { joinLists } from "../bindings/linear/lists.js";
import { groupCells } from "../bindings/mesh/groups.js";
import { meshDimension } from "../bindings/mesh/mesh.js";
import { withEdges } from "./edges.js";
import type { Answer, Job, MatrixOutline, MeshOutline, Reply, Settings, Source } from "./job.js";

function reply(message: Reply): void {
  postMessage(message);
}

async function read(source: Source): Promise<Mesh | MatrixFile> {
  if (Array.isArray(source)) return boxMesh(...source);
  const bytes = await plainBytes(new Uint8Array(await source.arrayBuffer()), source.name);
  const format = formatOf(bytes);
  if (!format)
    throw new Scanner(bytes, source.name).expected("a Gmsh or Abaqus mesh, or a Matrix Market or Boeing matrix");
  return (isMeshFormat(format) ? readMesh : readMatrix)(bytes, source.name);
}

function outline(input: Mesh | MatrixFile): MeshOutline | MatrixOutline {
  if ("matrix" in input) return { pattern: drawPattern(input.matrix), hasRhs: input.rhs !== undefined };
  const dimension = meshDimension(input);
  const surface = withEdges(input.points, surfaceOf(input));
  const groups = new Map<string, Int32Array>();
  const nodesOf = (name: string): Int32Array => joinLists(groupCells(input, name).map(({ nodes }) => nodes)).items;
  for (const { name, tag, ...group } of input.groups) {
    const filled = group.cells.some((cells) => cells.length > 0);
    if (filled && group.dimension < dimension) groups.set(name ?? String(tag), nodesOf(name ?? String(tag)));
  }
  try {
    groups.set("boundary", dimension === 3 ? (groups.get("boundary") ?? surface.triangles) : nodesOf("boundary"));
  } catch {
    // A closed surface has no boundary.
  }
  return { points: input.points, surface, dimension, groups };
}

async function run(
  system: System,
  rhs: Float64Array,
  options: SolverOptions,
): Promise<Pick<Answer, "result" | "compliance">> {
  const result = await solve(system, rhs, {
    ...options,
    onProgress: (progress) => reply({ name: "progress", progress }),
  });
  return { result, compliance: result.x.reduce((sum, value, i) => sum + value * rhs[i], 0) };
}

async function solveMatrix({ matrix, rhs }: MatrixFile, { options }: Settings): Promise<Answer> {
  const solved = await run(matrix, rhs?.[0] ?? matrix.multiply(new Float64Array(matrix.size).fill(1)), options);
  const file = new Blob([...writeMatrixMarket([solved.result.x])] as BlobPart[]);
  return { ...solved, unknowns: matrix.size, scalars: [], file };
}

async function solveMesh(mesh: Mesh, { problem, options }: Settings): Promise<Answer> {
  const { system, rhs, freeUnknowns, fields: fieldsOf } = await assemble(mesh, problem!);
  const onPartition = (subdomains: Int32Array[]): void => {
    if (subdomains.length < 2) return;
    const surface = surfaceOf(mesh, cellParts(mesh, subdomains, system.unknownsPerNode!));
    reply({ name: "subdomains", surface: withEdges(mesh.points, surface) });
  };
  const solved = await run(system, rhs, { ...options, onPartition });
  const fields = await fieldsOf(solved.result.x);
  return {
    ...solved,
    unknowns: freeUnknowns,
    scalars: scalarsOf(fields),
    displacement: fields.find(({ name }) => name === "displacement")?.values,
    file: new Blob(writeVtu(mesh, fields) as BlobPart[]),
  };
}

self.onmessage = async ({ data: { source, settings } }: MessageEvent<Job>) => {
  try {
    const input = await read(source);
    const work = !settings
      ? outline(input)
      : "matrix" in input
        ? solveMatrix(input, settings)
        : solveMesh(input, settings);
    reply({ name: "done", value: await work });
  } catch (error) {
    reply({ name: "failed", message: error instanceof Error ? error.message : String(error) });
  }
};
