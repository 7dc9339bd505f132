import type { Field } from "../mesh/mesh.js";
import { escapeXml } from "./vtu.js";

/** The file that joins VTU `pieces` with these fields into one grid. Their paths are relative to it. */
export function writePvtu(pieces: string[], fields: readonly Field[]): Uint8Array[] {
  const array = ({ name, components }: Omit<Field, "values">): string =>
    `<PDataArray type="Float64" Name="${escapeXml(name)}" NumberOfComponents="${components}"/>`;
  const lines = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<VTKFile type="PUnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
    '<PUnstructuredGrid GhostLevel="0">',
    `<PPoints>${array({ name: "Points", components: 3 })}</PPoints>`,
    `<PPointData>${fields.map(array).join("")}</PPointData>`,
    ...pieces.map((piece) => `<Piece Source="${escapeXml(piece)}"/>`),
    "</PUnstructuredGrid>\n</VTKFile>\n",
  ];
  return [new TextEncoder().encode(lines.join("\n"))];
}
