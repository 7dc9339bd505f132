// Hu and Hu's two problems on the unit cube. Its tetrahedra have six shapes, so six matrices serve them all.
import { assemble } from "../fem/assemble.js";
import type { MaxwellModel } from "../fem/maxwell/assemble.js";
import { EdgeSpace } from "../fem/maxwell/edge-space.js";
import { centroidsOf, simplexMesh } from "../fem/simplices/simplex-mesh.js";
import { sequence, unknownsOf } from "../linear/lists.js";
import { Workspace } from "../wasm/workspace.js";

export interface Cube {
  physics: "elasticity" | "maxwell";
  cells: number;
  /** Both coefficients are `value` in so many cubes of side ¼ along the diagonal, from (¼, ¼, ¼) on. */
  jump?: { cubes: number; value: number };
  /** Maxwell's α; all other coefficients are 1. */
  alpha?: number;
}

export type CubeModel = Omit<MaxwellModel, "edges" | "fields"> & { edges?: Int32Array };

/** A function of one coordinate with its first two derivatives. */
type Factor = (t: number) => number[];

const bubble: Factor = (t) => [t * (t - 1), 2 * t - 1, 2];
const sine: Factor = (t) => [0, 1, 2].map((k) => Math.PI ** k * Math.sin(Math.PI * (t + k / 2)));
const exponential: Factor = (t) => {
  const [single, double] = [Math.exp(t) + Math.exp(t - 1), Math.exp(2 * t - 1)];
  return [1 - single + double, 2 * double - single, 4 * double - single];
};

/** −Δu + b∇div u + cu, where component i of u is the product of `factors[i]` in x, y and z. */
function loadOf(factors: Factor[], b: number, c: number): (...point: number[]) => number[] {
  return (...point) => {
    const tables = factors.map((factor) => point.map(factor));
    const derivative = (i: number, p: number, q: number): number =>
      tables[i].reduce((product, orders, axis) => product * orders[Number(axis === p) + Number(axis === q)], 1);
    return [0, 1, 2].map((i) =>
      [0, 1, 2].reduce((sum, j) => sum - derivative(i, j, j) + b * derivative(j, i, j), c * derivative(i, -1, -1)),
    );
  };
}

/** The load is that of the paper's exact solution for unit coefficients, whatever the coefficients are. */
export async function buildCube({ physics, cells, jump, alpha = 1 }: Cube): Promise<CubeModel> {
  const mesh = simplexMesh(3, cells);
  const [{ points }, { nodes }] = [mesh, mesh.blocks[0]];
  const count = nodes.length / 4;
  const quarters = centroidsOf(points, nodes, 4).map((x) => Math.floor(4 * x));
  const scales = new Float64Array(count).map((_, e) => {
    const [i, j, k] = [quarters[3 * e], quarters[3 * e + 1], quarters[3 * e + 2]];
    return jump && i === j && j === k && i >= 1 && i <= jump.cubes ? jump.value : 1;
  });
  const space = physics === "maxwell" ? new EdgeSpace(mesh) : undefined;
  const [block, width, coordinates] = space ? [1, 6, space.midpoints] : [3, 12, points];
  const size = (coordinates.length / 3) * block;
  let values: Float64Array, rhs: Float64Array;
  if (space) {
    const coefficients = new Float64Array(12).map((_, i) => (i % 2 === 0 ? alpha : 1));
    const load = loadOf([bubble, sine, exponential], 1, 1);
    [values, rhs] = await Workspace.scoped((arena) => [
      space.matrices(arena, coefficients),
      space.integrate(arena, load).rhs,
    ]);
  } else {
    const unit = simplexMesh(3, 1);
    const materials = [{ young: 2.5, poissonRatio: 0.25 }];
    const cell = await assemble(
      { ...unit, points: unit.points.map((x) => x / cells) },
      { physics: "elasticity", materials },
    );
    [values, rhs] = [cell.system.elements.values as Float64Array, new Float64Array(size)];
    const load = loadOf([bubble, bubble, bubble], -2, 0);
    for (let i = 0; i < size; i += 3)
      rhs.set(
        load(...points.subarray(i, i + 3)).map((f) => f / cells ** 3),
        i,
      );
  }
  const onBoundary = (node: number): boolean => coordinates.subarray(3 * node, 3 * node + 3).some(Number.isInteger);
  const held = unknownsOf(sequence(size / block).filter(onBoundary), block);
  const layout = space?.layout ?? { starts: sequence(count + 1, 0, width), unknowns: unknownsOf(nodes, block) };
  const elements = { ...layout, values, valueStarts: scales.map((_, e) => (e % 6) * width ** 2), scales };
  const fixed = { unknowns: held, values: new Float64Array(held.length) };
  const system = { size, elements, fixed, coordinates, dimension: 3, unknownsPerNode: block };
  return { mesh, system, rhs, freeUnknowns: size - held.length, measure: 1, edges: space?.ends };
}
