import { CELL_TYPES, type CellType } from "../../mesh/mesh.js";
import type { Scanner } from "../scanner.js";

export interface ElementType {
  type: CellType;
  dimension: number;
  /** VTK's node i is Gmsh's node `order[i]`. */
  order: number[];
}

const HEXAHEDRON20 = [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15];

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
  8: describe("line3"),
  9: describe("triangle6"),
  10: describe("quad9"),
  11: describe("tetra10", [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
  12: describe("hexahedron27", [...HEXAHEDRON20, 22, 23, 21, 24, 20, 25, 26]),
  15: describe("vertex"),
  16: describe("quad8"),
  17: describe("hexahedron20", HEXAHEDRON20),
};

function unsupportedName(code: number): string {
  if ([6, 13, 18].includes(code)) return "prisms";
  if ([7, 14, 19].includes(code)) return "pyramids";
  const highOrder = (code >= 20 && code <= 33) || (code >= 36 && code <= 66) || (code >= 90 && code <= 132);
  return highOrder ? "cells of order 3 or more" : "cells of an unknown kind";
}

export function elementType(scanner: Scanner, code: number): ElementType {
  const known = SUPPORTED[code];
  if (known) return known;
  throw scanner.error(
    `${unsupportedName(code)} (Gmsh element type ${code}) are not supported. ` +
      "Mesh with triangles, quadrangles, tetrahedra or hexahedra of order 1 or 2.",
    "unsupported",
  );
}
