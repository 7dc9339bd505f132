// Model problems of flow on the unit square and cube.
import {
  assembleDarcy,
  assembleDg,
  assembleFlow,
  boxMesh,
  type CellValues,
  type DarcyModel,
  type DgModel,
  type DgOptions,
  type DgProblem,
  type FlowModel,
  type Mesh,
} from "../fem/index.js";

/** The number of the box of `width` cells a side that holds each cell of a grid, both counted along x first. */
export function boxParts(dimension: number, cells: number, width: number): number[] {
  return Array.from({ length: cells ** dimension }, (_, cell) => {
    let part = 0;
    for (let axis = dimension - 1; axis >= 0; axis--)
      part = part * Math.ceil(cells / width) + Math.floor((Math.floor(cell / cells ** axis) % cells) / width);
    return part;
  });
}

/** The top side slides at unit speed: along x in a square, and along (1, √2, 0) in a cube. By default its rim rests. */
export function cavity(dimension: 2 | 3, cells: number, reynolds: number, movingRim = false): Promise<FlowModel> {
  const lid = dimension === 2 ? [1, 0] : [Math.sqrt(1 / 3), Math.sqrt(2 / 3), 0];
  const velocity = (...point: number[]): number[] => {
    const onLid = point
      .slice(0, dimension)
      .every((x, i) => (i < dimension - 1 ? movingRim || (x > 0 && x < 1) : x === 1));
    return lid.map((speed) => (onLid ? speed : 0));
  };
  return assembleFlow(boxMesh(dimension, cells), {
    physics: "navier-stokes",
    viscosity: 1 / reynolds,
    walls: [{ group: "boundary", velocity }],
  });
}

/** A unit source and a unit sink in opposite corner cells of a closed square. */
export function cornerWells(cells: number, permeability?: CellValues): Promise<DarcyModel> {
  const load = new Float64Array(cells ** 2);
  load[0] += cells ** 2;
  load[load.length - 1] -= cells ** 2;
  return assembleDarcy(boxMesh(2, cells), { physics: "darcy", permeability, load });
}

/** Bisected squares. Diagonals run into the corners of each box of `width` squares, so that no triangle faces two other boxes. */
function bisectedSquare(cells: number, width: number): Mesh {
  const { points, blocks } = boxMesh(2, cells);
  const nodes = new Int32Array(6 * cells ** 2).map((_, k) => {
    const square = Math.floor(k / 6);
    const [i, j] = [(square % cells) % width, Math.floor(square / cells) % width];
    const flipped = i * j === 0 && i + j === width - 1;
    return blocks[0].nodes[4 * square + (flipped ? [0, 1, 3, 1, 2, 3] : [0, 1, 2, 0, 2, 3])[k % 6]];
  });
  return { points, blocks: [{ type: "triangle", nodes }], groups: [] };
}

/** By default the solution is sin πx sin πy. With a `width`, the subdomains are boxes of so many squares a side. */
export function dgSquare(cells: number, options: DgOptions, width?: number, data: DgProblem = {}): Promise<DgModel> {
  const load = (x: number, y: number): number => 2 * Math.PI ** 2 * Math.sin(Math.PI * x) * Math.sin(Math.PI * y);
  const parts = width === undefined ? undefined : boxParts(2, cells, width).flatMap((part) => [part, part]);
  return assembleDg(
    bisectedSquare(cells, width ?? cells),
    { load, fixed: [{ group: "boundary" }], ...data },
    { ...options, parts },
  );
}
