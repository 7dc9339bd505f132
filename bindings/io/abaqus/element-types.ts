import { CELL_TYPES, type CellType } from "../../mesh/mesh.js";
import { referenceCell } from "../../mesh/reference-cells.js";
import { squeezed } from "./keywords.js";

/** `discrete` elements are springs, dashpots, masses and the like, which have nodes but no extent. */
export type Family =
  | "solid"
  | "planeStress"
  | "planeStrain"
  | "axisymmetric"
  | "planeField"
  | "shell"
  | "membrane"
  | "truss"
  | "beam"
  | "discrete";

export interface ElementType {
  /** As in the deck, such as C3D20R. */
  name: string;
  family: Family;
  cell: CellType;
  /** The letters after the number, such as R for reduced integration. */
  variant: string;
  /** VTK's node i is the deck's node `order[i]`. */
  order: number[];
}

type Shapes = Partial<Record<string, CellType>>;

const SOLIDS: Shapes = {
  4: "tetra",
  5: "pyramid",
  6: "wedge",
  8: "hexahedron",
  10: "tetra10",
  15: "wedge15",
  20: "hexahedron20",
  27: "hexahedron27",
};
const SHEETS: Shapes = { 3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9" };

/** A family's names end in a number, which mostly counts the nodes, and then letters for the formulation. */
const FAMILIES: [pattern: RegExp, family: Family, shapes: Shapes][] = [
  [/^(?:[AD]?C3D|SC)(\d+)/, "solid", SOLIDS],
  [/^CPS(\d)/, "planeStress", SHEETS],
  [/^CPE(\d)/, "planeStrain", SHEETS],
  [/^D?CAX(\d)/, "axisymmetric", SHEETS],
  [/^[AD]C2D(\d)/, "planeField", SHEETS],
  [/^(?:D?S|STRI|R3D)(\d)/, "shell", SHEETS],
  [/^(?:M|SFM)3D(\d)/, "membrane", SHEETS],
  [/^(?:T[23]D|DC1D)(\d)/, "truss", { 2: "line", 3: "line3" }],
  [/^B[23](\d)/, "beam", { 1: "line", 2: "line3", 3: "line" }],
  [/^(?:SPRING|DASHPOT)([12A])$/, "discrete", { 1: "vertex", 2: "line", A: "line" }],
  [/^(MASS|DCOUP3D|GAPUNI)$/, "discrete", { MASS: "vertex", DCOUP3D: "vertex", GAPUNI: "line" }],
];

const ORDERS: Partial<Record<CellType, number[]>> = {
  line3: [0, 2, 1],
  // The deck has the centre, and then the middles of the faces S1 to S6.
  hexahedron27: [...Array(20).keys(), 26, 24, 23, 25, 21, 22, 20],
};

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

export function elementType(written: string): ElementType | undefined {
  const name = squeezed(written);
  for (const [pattern, family, shapes] of FAMILIES) {
    const [stem, number] = pattern.exec(name) ?? [];
    const cell = shapes[number];
    if (!cell) continue;
    const order = ORDERS[cell] ?? [...Array(CELL_TYPES[cell].nodes).keys()];
    return { name, family, cell, variant: name.slice(stem!.length), order };
  }
  return undefined;
}

export interface Face {
  type: CellType;
  /** Among the element's nodes. */
  nodes: number[];
}

/** The face that S1, S2, … stand for on a solid or a plane element, if the cell has it. */
export function faceOf(cell: CellType, label: string): Face | undefined {
  const shape = cell.replace(/\d+$/, "");
  const face = FACES[shape]?.[Number(/^[SE](\d)$/.exec(label)?.[1]) - 1];
  if (!face) return undefined;
  const corners = [...face].map((digit) => Number(digit) - 1);
  const [straight, curved] = SIDE_TYPES[corners.length - 2];
  if (shape === cell) return { type: straight, nodes: corners };
  const type = cell === "hexahedron27" ? "quad9" : curved;
  const { nodes } = referenceCell(cell);
  const between = [...corners.map((a, k) => [a, corners[(k + 1) % corners.length]]), [corners[0], corners[2]]];
  const middles = between
    .slice(0, CELL_TYPES[type].nodes - corners.length)
    .map(([a, b]) => nodes.findIndex((node) => node.every((x, i) => 2 * x === nodes[a][i] + nodes[b][i])));
  return { type, nodes: [...corners, ...middles] };
}

/**
 * What a surface's label stands for: a face, or all of a sheet. On shells and membranes CalculiX calls the two sides
 * S1 and S2 and the edges S3 and up, where Abaqus has SNEG, SPOS, and E1 and up.
 */
export function labelledFace({ cell, family }: ElementType, label: string): Face | "whole" | undefined {
  if (CELL_TYPES[cell].dimension === 2 && /^S(POS|NEG|P|N)$/.test(label)) return "whole";
  if ((family !== "shell" && family !== "membrane") || !/^S[1-9]$/.test(label)) return faceOf(cell, label);
  const edge = Number(label[1]) - 2;
  return edge < 1 ? "whole" : faceOf(cell, `E${edge}`);
}
