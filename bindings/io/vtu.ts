import { checkCount, checkLength } from "../checks.js";
import { domainBlocks } from "../mesh/groups.js";
import { CELL_TYPES, type CellBlock, cellCount, type CellType, type Field, type Mesh } from "../mesh/mesh.js";
import { cross } from "../mesh/points.js";
import { concatenate } from "./bytes.js";

const VTK_CODES: Record<CellType, number> = {
  vertex: 1,
  line: 3,
  line3: 21,
  triangle: 5,
  triangle6: 22,
  quad: 9,
  quad8: 23,
  quad9: 28,
  tetra: 10,
  tetra10: 24,
  hexahedron: 12,
  hexahedron20: 25,
  hexahedron27: 29,
  wedge: 13,
  wedge15: 26,
  wedge18: 32,
  pyramid: 14,
};
/** A wedge's nodes after its two triangles are turned over. */
const MIRRORED_WEDGE = [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13, 17, 16, 15];
const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

function text(content: string): Uint8Array {
  return new TextEncoder().encode(content);
}

/** XML cannot hold most control characters even as references, so they become spaces. */
export function escapeXml(name: string): string {
  return name.replace(/[\p{Cc}\ufffe\uffff]/gu, " ").replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

function base64(bytes: Uint8Array): Uint8Array {
  const digits = text(BASE64);
  const encoded = new Uint8Array(4 * Math.ceil(bytes.length / 3));
  for (let from = 0, to = 0; from < bytes.length; from += 3) {
    const bits = (bytes[from] << 16) | ((bytes[from + 1] ?? 0) << 8) | (bytes[from + 2] ?? 0);
    for (let shift = 18; shift >= 0; shift -= 6) encoded[to++] = digits[(bits >> shift) & 63];
  }
  return encoded.fill("=".charCodeAt(0), Math.ceil((4 * bytes.length) / 3));
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Binary keeps every bit, and base64 keeps the file valid XML. The data follows its length in bytes. */
function dataArray(type: string, name: string, parts: ArrayBufferView[], components = 1): Uint8Array[] {
  const length = BigUint64Array.of(BigInt(parts.reduce((sum, part) => sum + part.byteLength, 0)));
  const shape = components === 1 ? "" : ` NumberOfComponents="${components}"`;
  return [
    text(`<DataArray type="${type}" Name="${escapeXml(name)}"${shape} format="binary">`),
    base64(concatenate([length, ...parts].map(bytesOf))),
    text("</DataArray>\n"),
  ];
}

/** Viewers take only three components as a vector, so a plane one gets a zero z. */
function fieldArray({ name, components, values }: Field, nodes: number): Uint8Array[] {
  checkCount(`The components of field "${name}"`, components, 1);
  checkLength(`Field "${name}"`, values, nodes * components, `${components} for each node`);
  if (components !== 2) return dataArray("Float64", name, [Float64Array.from(values)], components);
  const padded = new Float64Array(3 * nodes).map((_, i) => (i % 3 === 2 ? 0 : values[i - Math.floor(i / 3)]));
  return dataArray("Float64", name, [padded], 3);
}

/**
 * For a positive volume in VTK 9.1, the normal of a wedge's first triangle points away from its second, where in Gmsh
 * and Abaqus it points towards it. Only the wedge of 18 nodes is the other way round there.
 */
function vtkNodes({ type, nodes }: CellBlock, points: Float64Array): Int32Array {
  if (!type.startsWith("wedge")) return nodes;
  const width = CELL_TYPES[type].nodes;
  const oriented = nodes.slice();
  for (let at = 0; at < nodes.length; at += width) {
    const edge = (a: number, b: number): number[] =>
      [0, 1, 2].map((axis) => points[3 * nodes[at + b] + axis] - points[3 * nodes[at + a] + axis]);
    // All three rising edges count, since one may be collapsed.
    const [normal, rising] = [cross(edge(0, 1), edge(0, 2)), [edge(0, 3), edge(1, 4), edge(2, 5)].flat()];
    const isTowards = rising.reduce((sum, x, i) => sum + x * normal[i % 3], 0) > 0;
    if (isTowards !== (type === "wedge18"))
      for (let a = 0; a < width; a++) oriented[at + a] = nodes[at + MIRRORED_WEDGE[a]];
  }
  return oriented;
}

/** A VTK unstructured grid of the domain's cells with the fields at its nodes, as chunks to write in order. */
export function writeVtu(mesh: Mesh, fields: readonly Field[] = []): Uint8Array[] {
  const blocks = domainBlocks(mesh);
  const nodes = mesh.points.length / 3;
  const cells = blocks.reduce((sum, block) => sum + cellCount(block), 0);
  let offset = 0;
  const connectivity = blocks.map((block) => vtkNodes(block, mesh.points));
  const offsets = blocks.map((block) =>
    new Int32Array(cellCount(block)).map(() => (offset += CELL_TYPES[block.type].nodes)),
  );
  const types = blocks.map((block) => new Uint8Array(cellCount(block)).fill(VTK_CODES[block.type]));
  return [
    text(
      '<?xml version="1.0" encoding="UTF-8"?>\n' +
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n' +
        `<UnstructuredGrid>\n<Piece NumberOfPoints="${nodes}" NumberOfCells="${cells}">\n<Points>\n`,
    ),
    ...dataArray("Float64", "Points", [mesh.points], 3),
    text("</Points>\n<Cells>\n"),
    ...dataArray("Int32", "connectivity", connectivity),
    ...dataArray("Int32", "offsets", offsets),
    ...dataArray("UInt8", "types", types),
    text("</Cells>\n<PointData>\n"),
    ...fields.flatMap((field) => fieldArray(field, nodes)),
    text("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"),
  ];
}
