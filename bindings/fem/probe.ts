import { describeValue, invalidInput } from "../checks.js";
import { checkMesh, domainBlocks } from "../mesh/groups.js";
import type { Field, Mesh } from "../mesh/mesh.js";
import { Workspace } from "../wasm/workspace.js";
import { spaceVector } from "./axes.js";
import { locator } from "./locate.js";

/** A point on a curved boundary may miss the mesh by this share of a cell's size. */
const REACH = 0.1;

export interface Probe {
  point: number[];
  /** By the name of the field: a number, or one for each component. */
  values: Record<string, number | number[]>;
}

/** Finds points in a mesh, and returns a function that interpolates fields there. */
export async function probesAt(mesh: Mesh, points: number[][]): Promise<(fields: Field[]) => Probe[]> {
  checkMesh(mesh);
  if (!Array.isArray(points)) throw invalidInput(`points must be an array, but is ${describeValue(points)}.`);
  const locations = await Workspace.scoped((arena) => {
    const locate = locator(arena, mesh.points, points.length > 0 ? domainBlocks(mesh) : []);
    return points.map((point) => {
      const found = locate(spaceVector("A probe's point", point))!;
      if (found.distance <= REACH * found.size) return found;
      throw invalidInput(
        `The point (${point.join(", ")}) lies ${Number(found.distance.toPrecision(3))} outside the mesh.`,
      );
    });
  });
  return (fields) =>
    locations.map(({ nodes, weights }, k) => {
      const entries = fields.map(({ name, components, values }) => {
        const sum = (c: number): number =>
          weights.reduce((total, weight, a) => total + weight * values[nodes[a] * components + c], 0);
        return [name, components === 1 ? sum(0) : Array.from({ length: components }, (_, c) => sum(c))];
      });
      return { point: points[k], values: Object.fromEntries(entries) as Probe["values"] };
    });
}
