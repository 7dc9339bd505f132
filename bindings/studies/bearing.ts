// A hydrostatic bearing, in metres and seconds: oil enters a ring-shaped cell from above, and leaves through a thin gap.
import { assembleFlow, type FlowModel, type Mesh } from "../fem/index.js";
import { sequence } from "../linear/lists.js";
import { referenceCell } from "../mesh/reference-cells.js";
import { PointTable } from "./grids.js";

export interface Bearing {
  gap: number;
  /** Kinematic. */
  viscosity: number;
  /** The speed of the bottom wall. */
  sliding: number;
}

/** The radii of the mesh's rings. The cell reaches to `CELL_RINGS`, and the gap from there to the rim. */
const RADII = [0.01, 0.015, 0.02, 0.022, 0.029, 0.04];
const CELL_RINGS = 2;
/** The heights of the cell's layers above the gap. */
const DEPTHS = [0.002, 0.006];
const GAP_LAYERS = 2;
const SECTORS = 16;
const INFLOW = 0.3;

function bearingMesh(gap: number): Mesh {
  const heights = [
    ...Array.from({ length: GAP_LAYERS + 1 }, (_, k) => (gap * k) / GAP_LAYERS),
    ...DEPTHS.map((depth) => gap + depth),
  ];
  const table = new PointTable();
  const nodeAt = (ring: number, sector: number, layer: number): number => {
    const angle = (2 * Math.PI * (sector % SECTORS)) / SECTORS;
    return table.numberOf(RADII[ring] * Math.cos(angle), RADII[ring] * Math.sin(angle), heights[layer]);
  };
  const [brick, square] = [referenceCell("hexahedron").nodes, referenceCell("quad").nodes];
  const [cells, sides]: number[][] = [[], []];
  const members: Record<string, number[]> = { top: [], bottom: [], rim: [] };
  const addSide = (group: string, corner: (i: number, j: number) => number): void =>
    void members[group].push(sides.push(...square.map(([i, j]) => corner(i, j))) / 4 - 1);
  for (const sector of sequence(SECTORS)) {
    for (const ring of sequence(RADII.length - 1)) {
      const layers = ring < CELL_RINGS ? heights.length - 1 : GAP_LAYERS;
      for (const layer of sequence(layers)) {
        cells.push(...brick.map(([i, j, k]) => nodeAt(ring + i, sector + j, layer + k)));
        if (ring === RADII.length - 2) addSide("rim", (j, k) => nodeAt(ring + 1, sector + j, layer + k));
      }
      addSide("bottom", (i, j) => nodeAt(ring + i, sector + j, 0));
      if (ring < CELL_RINGS) addSide("top", (i, j) => nodeAt(ring + i, sector + j, layers));
    }
  }
  return {
    points: table.points,
    blocks: [
      { type: "hexahedron", nodes: Int32Array.from(cells) },
      { type: "quad", nodes: Int32Array.from(sides) },
    ],
    groups: Object.entries(members).map(([name, own], g) => ({
      dimension: 2,
      tag: g + 1,
      name,
      cells: [new Int32Array(), Int32Array.from(own)],
    })),
  };
}

export function bearing({ gap, viscosity, sliding }: Bearing): Promise<FlowModel> {
  return assembleFlow(bearingMesh(gap), {
    physics: "navier-stokes",
    viscosity,
    inflows: [{ group: "top", velocity: [0, 0, -INFLOW] }],
    walls: [{ group: "bottom", velocity: [sliding, 0, 0] }],
    outflows: [{ group: "rim" }],
  });
}

/** The pressure in the cell by lubrication theory, over the density: 12νQ ln(R₂/R₁)/(h³P), for rings of perimeter PR. */
export function lubricationPressure({ gap, viscosity }: Bearing): number {
  const [post, cell, rim] = [RADII[0], RADII[CELL_RINGS], RADII.at(-1)!];
  const flow = INFLOW * (SECTORS / 2) * Math.sin((2 * Math.PI) / SECTORS) * (cell ** 2 - post ** 2);
  return (12 * viscosity * flow * Math.log(rim / cell)) / (gap ** 3 * 2 * SECTORS * Math.tan(Math.PI / SECTORS));
}

/** The mean pressure on the nodes of the inflow. */
export async function cellPressure(model: FlowModel, x: Float64Array): Promise<number> {
  const { values } = (await model.fields(x)).find(({ name }) => name === "pressure")!;
  const heights = model.mesh.points.filter((_, i) => i % 3 === 2);
  const top = heights.reduce((most, z) => Math.max(most, z));
  const onTop = Array.from(values).filter((_, node) => heights[node] > 0.999 * top);
  return onTop.reduce((sum, pressure) => sum + pressure) / onTop.length;
}
