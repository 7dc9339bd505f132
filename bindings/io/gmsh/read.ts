import type { Mesh } from "../../mesh/mesh.js";
import { scanFile, type Scanner } from "../scanner.js";
import { MeshBuilder } from "./builder.js";
import { binaryValues, checkPromise, textValues } from "./values.js";
import { version2Sections } from "./version2.js";
import { version4Sections } from "./version4.js";

const DOLLAR = "$".charCodeAt(0);
const RESAVE = 'Save the mesh again with "gmsh -format msh41".';

/** Readers by the section's name in lower case. */
type Sections = Map<string, () => void>;

/** Always text, even in a binary file. */
function readPhysicalNames(scanner: Scanner, mesh: MeshBuilder): void {
  for (let left = checkPromise(scanner, scanner.integer("the number of names"), "names"); left > 0; left--) {
    const dimension = scanner.integer("a group's dimension");
    if (dimension < 0 || dimension > 3) throw scanner.expected("a dimension from 0 to 3");
    const tag = scanner.integer("a group's tag");
    const name = scanner.restOfLine().replace(/^"(.*)"$/, "$1");
    // macOS decomposes accents that a keyboard types composed.
    if (name !== "") mesh.group(dimension, tag).name = name.normalize("NFC");
  }
}

function readFormat(scanner: Scanner, mesh: MeshBuilder): Sections {
  const version = scanner.real("the format's version");
  if (![2, 2.1, 2.2, 4, 4.1].includes(version)) {
    throw scanner.error(`Gmsh format ${version} is not supported; 2.2, 4.0 and 4.1 are. ${RESAVE}`, "unsupported");
  }
  const binary = scanner.integer("0 for text or 1 for binary");
  if (binary !== 0 && binary !== 1) throw scanner.expected("0 for text or 1 for binary");
  const sizeBytes = scanner.integer("the data size");
  if (binary && sizeBytes !== 8 && (sizeBytes !== 4 || version < 4)) {
    throw scanner.error(`a data size of ${sizeBytes} bytes is not supported. ${RESAVE}`, "unsupported");
  }
  scanner.restOfLine();
  const values = binary ? binaryValues(scanner, sizeBytes) : textValues(scanner);
  const sections = version < 4 ? version2Sections(values, mesh) : version4Sections(values, mesh, version === 4);
  return new Map([...Object.entries(sections), ["physicalnames", () => readPhysicalNames(scanner, mesh)]]);
}

/** An unknown section may hold anything, binary data included, so search for its end instead of parsing it. */
function skipSection(scanner: Scanner, end: string): void {
  const { bytes, start } = scanner;
  for (let at = bytes.indexOf(DOLLAR, scanner.position); at >= 0; at = bytes.indexOf(DOLLAR, scanner.position)) {
    scanner.position = at;
    if (scanner.word().toLowerCase().endsWith(end.toLowerCase())) return;
  }
  scanner.start = start;
  throw scanner.error(`expected ${end} to close this section, but the file ends. It may be cut short.`);
}

export function scanGmsh(scanner: Scanner): Mesh {
  const mesh = new MeshBuilder(scanner);
  let sections: Sections | undefined;
  for (let word = scanner.word(); word !== ""; word = scanner.word()) {
    const section = word.slice(1).toLowerCase();
    const end = `$End${word.slice(1)}`;
    if (!/^\$(?!end)/i.test(word) || (!sections && section === "nodes")) {
      throw scanner.expected(sections ? "a section such as $Nodes" : "a Gmsh mesh, which begins with $MeshFormat");
    }
    if (!sections && section === "nod") throw scanner.error(`Gmsh format 1 is not supported. ${RESAVE}`, "unsupported");
    const read = section === "meshformat" ? () => (sections = readFormat(scanner, mesh)) : sections?.get(section);
    if (read) {
      scanner.endLine();
      scanner.restOfLine();
      read();
      if (scanner.word().toLowerCase() !== end.toLowerCase()) throw scanner.expected(end);
    } else skipSection(scanner, end);
  }
  if (!sections) throw scanner.expected("a Gmsh mesh, which begins with $MeshFormat");
  return mesh.finish();
}

/** Reads a Gmsh mesh: format 2.2, 4.0 or 4.1, text or binary, gzipped or not. Errors call the file `name`. */
export function readGmsh(bytes: Uint8Array, name = "mesh"): Promise<Mesh> {
  return scanFile(bytes, name, scanGmsh);
}
