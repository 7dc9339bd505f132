import { CELL_TYPES, type CellType } from "../../mesh/mesh.js";
import { referenceCell } from "../../mesh/reference-cells.js";
import type { Scanner } from "../scanner.js";

/** A family's names end in a number, which mostly counts the nodes, and then letters for the formulation. */
const FAMILIES: [pattern: RegExp, types: Partial<Record<string, CellType>>][] = [
  [
    /^(?:[AD]?C3D|SC)(\d+)/,
    { 4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron", 10: "tetra10", 15: "wedge15", 20: "hexahedron20" },
  ],
  [
    /^(?:[AD]C2D|CP[ES]|(?:M|R|SFM)3D|D?S|STRI)(\d)/,
    { 3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9" },
  ],
  [/^(?:T[23]D|DC1D)(\d)/, { 2: "line", 3: "line3" }],
  [/^B[23](\d)/, { 1: "line", 2: "line3", 3: "line" }],
];

/** The corners of the faces S1, S2, … of each shape, counted from 1. */
const FACES: Partial<Record<string, string[]>> = {
  triangle: ["12", "23", "31"],
  quad: ["12", "23", "34", "41"],
  tetra: ["123", "142", "243", "341"],
  pyramid: ["1234", "152", "253", "354", "451"],
  wedge: ["123", "465", "1254", "2365", "3146"],
  hexahedron: ["1234", "5876", "1562", "2673", "3784", "4851"],
};
const SIDE_TYPES: CellType[][] = [
  ["line", "line3"],
  ["triangle", "triangle6"],
  ["quad", "quad8"],
];

export function elementType(scanner: Scanner, name: string): CellType {
  for (const [pattern, types] of FAMILIES) {
    const type = types[pattern.exec(name.toUpperCase())?.[1] ?? ""];
    if (type) return type;
  }
  throw scanner.error(
    `elements of type ${JSON.stringify(name)} are not supported. Solid, plane, shell, membrane, truss and beam elements are.`,
    "unsupported",
  );
}

/** The type and local nodes of the face that a surface calls S1 or E1 and so on, if the cell has it. */
export function faceOf(cell: CellType, label: string): { type: CellType; nodes: number[] } | undefined {
  if (/^S(POS|NEG)$/i.test(label) && CELL_TYPES[cell].dimension === 2)
    return { type: cell, nodes: Array.from({ length: CELL_TYPES[cell].nodes }, (_, a) => a) };
  const shape = cell.replace(/\d+$/, "");
  const face = FACES[shape]?.[Number(/^[SE](\d)$/i.exec(label)?.[1]) - 1];
  if (!face) return undefined;
  const corners = [...face].map((digit) => Number(digit) - 1);
  const [straight, curved] = SIDE_TYPES[corners.length - 2];
  if (shape === cell) return { type: straight, nodes: corners };
  const { nodes } = referenceCell(cell);
  const middles = corners.slice(0, CELL_TYPES[curved].nodes - corners.length).map((a, k) => {
    const b = corners[(k + 1) % corners.length];
    return nodes.findIndex((node) => node.every((x, i) => 2 * x === nodes[a][i] + nodes[b][i]));
  });
  return { type: curved, nodes: [...corners, ...middles] };
}
