import { CELL_TYPES, type CellType } from "../../mesh/mesh.js";
import type { Scanner } from "../scanner.js";

export interface ElementType {
  type: CellType;
  dimension: number;
  /** VTK's node i is Gmsh's node `order[i]`. */
  order: number[];
}

const HEXAHEDRON20 = [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15];
const WEDGE15 = [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11];

function describe(type: CellType, order?: number[]): ElementType {
  const { dimension, nodes } = CELL_TYPES[type];
  return { type, dimension, order: order ?? Array.from({ length: nodes }, (_, i) => i) };
}

const SUPPORTED: Partial<Record<number, ElementType>> = {
  1: describe("line"),
  2: describe("triangle"),
  3: describe("quad"),
  4: describe("tetra"),
  5: describe("hexahedron"),
  6: describe("wedge"),
  7: describe("pyramid"),
  8: describe("line3"),
  9: describe("triangle6"),
  10: describe("quad9"),
  11: describe("tetra10", [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
  12: describe("hexahedron27", [...HEXAHEDRON20, 22, 23, 21, 24, 20, 25, 26]),
  13: describe("wedge18", [...WEDGE15, 15, 17, 16]),
  15: describe("vertex"),
  16: describe("quad8"),
  17: describe("hexahedron20", HEXAHEDRON20),
  18: describe("wedge15", WEDGE15),
};

function unsupportedName(code: number): string {
  if (code === 14 || code === 19) return "pyramids of order 2";
  const highOrder = (code >= 20 && code <= 33) || (code >= 36 && code <= 66) || (code >= 90 && code <= 132);
  return highOrder ? "cells of order 3 or more" : "cells of an unknown kind";
}

export function elementType(scanner: Scanner, code: number): ElementType {
  const known = SUPPORTED[code];
  if (known) return known;
  throw scanner.error(
    `${unsupportedName(code)} (Gmsh element type ${code}) are not supported. ` +
      "Mesh with triangles, quadrangles, tetrahedra, prisms or hexahedra of order 1 or 2, or pyramids of order 1.",
    "unsupported",
  );
}
