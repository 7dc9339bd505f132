import { CELL_TYPES, type CellType } from "./mesh.js";

/** Corners as strings of coordinates; the other nodes, and the sides, as strings of corners. */
const FAMILIES = {
  line: { corners: "0 1", middles: "01", sides: "0 1" },
  triangle: { corners: "00 10 01", middles: "01 12 20", sides: "01 12 20" },
  quad: { corners: "00 10 11 01", middles: "01 12 23 30 0123", sides: "01 12 23 30" },
  tetra: { corners: "000 100 010 001", middles: "01 12 02 03 13 23", sides: "012 013 023 123" },
  hexahedron: {
    corners: "000 100 110 010 001 101 111 011",
    middles: "01 12 23 30 45 56 67 74 04 15 26 37 0347 1256 0145 2367 0123 4567 01234567",
    sides: "0347 1256 0145 2367 0123 4567",
  },
  wedge: {
    corners: "000 100 010 001 101 011",
    middles: "01 12 20 34 45 53 03 14 25 0143 1254 2035",
    sides: "012 345 0143 1254 2035",
  },
  pyramid: { corners: "000 100 110 010 001", middles: "", sides: "0123 014 124 234 304" },
};

export interface ReferenceCell {
  family: keyof typeof FAMILIES;
  simplex: boolean;
  degree: number;
  /** The position of each node in the unit cube. */
  nodes: number[][];
  /** Each side's corners, and all its nodes. */
  sides: { corners: number[]; nodes: number[] }[];
}

function digits(text: string): number[][] {
  return text.split(" ").map((word) => Array.from(word, Number));
}

/** The cell of first order with the same corners, which come first among the nodes. */
export function firstOrder(type: CellType): CellType {
  return type.replace(/\d+$/, "") as CellType;
}

export function cornerCount(type: CellType): number {
  return CELL_TYPES[firstOrder(type)].nodes;
}

/** The places in `sides` of the faces that Abaqus calls S1, S2, …, where the orders differ. */
const FACE_ORDERS: Partial<Record<ReferenceCell["family"], number[]>> = {
  tetra: [0, 1, 3, 2],
  hexahedron: [4, 5, 2, 1, 3, 0],
};

/** The place in `sides` of the face with that number from 1. */
export function sideOfFace({ family, sides }: ReferenceCell, face: number): number | undefined {
  return sides[face - 1] && (FACE_ORDERS[family]?.[face - 1] ?? face - 1);
}

/** For any type but `vertex`. */
export function referenceCell(type: CellType): ReferenceCell {
  const name = firstOrder(type) as ReferenceCell["family"];
  const family = FAMILIES[name];
  const corners = digits(family.corners);
  const parents = [...corners.map((_, a) => [a]), ...digits(family.middles)].slice(0, CELL_TYPES[type].nodes);
  return {
    family: name,
    simplex: corners.length > 2 && corners.length === corners[0].length + 1,
    degree: parents.length > corners.length ? 2 : 1,
    nodes: parents.map((own) => corners[0].map((_, i) => own.reduce((sum, a) => sum + corners[a][i], 0) / own.length)),
    sides: digits(family.sides).map((side) => ({
      corners: side,
      nodes: [...parents.keys()].filter((a) => parents[a].every((corner) => side.includes(corner))),
    })),
  };
}
