// In the worker: from the user's files to what they hold.
import { SolverError, type Warning } from "substruct";
import { boxMesh, type Mesh } from "substruct/fem";
import { type Job as Deck, type MatrixFile, readDeck, readMatrix, readMesh, type ReadMeshOptions } from "substruct/io";
import { type Case, readCase } from "../bindings/cli/case-file.js";
import { decodeText, plainBytes } from "../bindings/io/bytes.js";
import { formatOf, isMeshFormat } from "../bindings/io/format.js";
import { Scanner } from "../bindings/io/scanner.js";
import type { Source } from "./job.js";

export interface MeshInput {
  mesh: Mesh;
  /** The file that has the mesh. */
  name: string;
  warnings: Warning[];
  deck?: Deck;
  written?: Case;
}

async function bytesOf(file: File): Promise<Uint8Array> {
  return plainBytes(new Uint8Array(await file.arrayBuffer()), file.name);
}

/** A page sees no folders, so files are found by their names alone. */
function fileAt(path: string, files: File[]): File | undefined {
  return files.find(({ name }) => name.normalize() === path.split(/[/\\]/).at(-1)!.normalize());
}

async function meshIn(bytes: Uint8Array, name: string, options: ReadMeshOptions): Promise<MeshInput> {
  const mesh = await readMesh(bytes, name, options);
  return { mesh, name, warnings: mesh.warnings ?? [] };
}

/** A deck that cannot run still has its mesh. */
async function deckIn(bytes: Uint8Array, name: string, options: ReadMeshOptions): Promise<MeshInput> {
  try {
    const deck = await readDeck(bytes, name, options);
    return { mesh: deck.mesh, name, warnings: deck.warnings, deck };
  } catch (error) {
    if (!(error instanceof SolverError)) throw error;
    const input = await meshIn(bytes, name, options);
    if (!/^\s*\*step/im.test(decodeText(bytes))) return input;
    const message = `The deck cannot run as written, so only its mesh is open.\n${error.message}`;
    return { ...input, warnings: [{ code: error.code, message } as Warning] };
  }
}

export async function read(source: Source): Promise<MeshInput | MatrixFile> {
  if (Array.isArray(source)) return { mesh: boxMesh(...source), name: "box", warnings: [] };
  const { file, beside, bare } = source;
  const options = {
    include(path: string) {
      const included = fileAt(path, beside);
      return included && bytesOf(included);
    },
  };
  const bytes = await bytesOf(file);
  const format = formatOf(bytes);
  if (!format) throw new Scanner(bytes, file.name).expected("a mesh, a deck, a case file or a matrix");
  if (format === "abaqus" && !bare) return deckIn(bytes, file.name, options);
  if (isMeshFormat(format)) return meshIn(bytes, file.name, options);
  if (format !== "case") return readMatrix(bytes, file.name);
  const written = readCase(bytes, file.name, String);
  const meshFile = fileAt(written.mesh, beside);
  if (!meshFile) throw new Error(`${file.name} needs its mesh, ${written.mesh}. Drop that file too.`);
  return { ...(await meshIn(await bytesOf(meshFile), meshFile.name, options)), ...(!bare && { written }) };
}
