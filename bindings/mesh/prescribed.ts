// The test meshes of Kůs and Šístek (2017), §5.1.2, which have hanging nodes along a surface and around a spot.
import { checkCount, checkKeys } from "../checks.js";
import { type CellTest, type TreeMesh, treeMesh } from "./tree.js";

/** How often each refinement is applied to one cell, in this order. */
export interface Refinements {
  /** U splits every cell. */
  uniform?: number;
  /** C splits the cells that the sphere of radius 0.85 about the origin cuts. */
  sphere?: number;
  /** S splits the cells that meet the box from 0.26 to 0.28 along each axis. */
  spot?: number;
}

const RADIUS = 0.85;
const [SPOT_LOW, SPOT_HIGH] = [0.26, 0.28];

export function prescribedMesh(dimension: 2 | 3, refinements: Refinements): TreeMesh {
  checkKeys("The refinements", refinements, ["uniform", "sphere", "spot"]);
  const [uniform, sphere, spot] = (["uniform", "sphere", "spot"] as const).map((name) =>
    checkCount(name, refinements[name] ?? 0),
  );
  const solid = dimension === 3;
  const isCut: CellTest = (x, y, z, side) =>
    x ** 2 + y ** 2 + z ** 2 < RADIUS ** 2 &&
    (x + side) ** 2 + (y + side) ** 2 + (solid ? (z + side) ** 2 : 0) > RADIUS ** 2;
  const overlaps = (low: number, side: number): boolean => low < SPOT_HIGH && low + side > SPOT_LOW;
  const meetsSpot: CellTest = (x, y, z, side) =>
    overlaps(x, side) && overlaps(y, side) && (!solid || overlaps(z, side));
  let mesh = treeMesh(dimension, uniform);
  for (let step = 0; step < sphere + spot; step++) mesh = mesh.refineWhere(step < sphere ? isCut : meetsSpot);
  return mesh;
}
