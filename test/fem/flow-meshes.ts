import { boxMesh } from "substruct/fem";

const SPLITS = {
  triangle: ["012", "023"],
  tetra: ["0126", "0236", "0376", "0746", "0456", "0516"],
};
const SIDES = { quad: ["03", "12"], triangle: ["03", "12"], hexahedron: ["0374", "1265"], tetra: ["037074", "126516"] };
const SIDE_TYPES = { quad: "line", triangle: "line", hexahedron: "quad", tetra: "triangle" };

export const SHAPES = ["quad", "triangle", "hexahedron", "tetra"] as const;

/** The unit square or cube, with the groups `left` and `right` at the ends of x. `move` displaces its nodes. */
export function gridMesh(type: (typeof SHAPES)[number], cells: number, move = (point: number[]) => point) {
  const dimension = type === "quad" || type === "triangle" ? 2 : 3;
  const box = boxMesh(dimension, cells);
  const take = (pattern: string, keep: (cell: number) => boolean) =>
    Int32Array.from(
      Array.from({ length: cells ** dimension }, (_, cell) =>
        keep(cell) ? Array.from(pattern, (a) => box.blocks[0].nodes[cell * 2 ** dimension + Number(a)]) : [],
      ).flat(),
    );
  const ends = SIDES[type].map((side, end) => ({
    type: SIDE_TYPES[type],
    nodes: take(side, (cell) => cell % cells === end * (cells - 1)),
  }));
  const all = Int32Array.from({ length: cells ** (dimension - 1) * (type === "tetra" ? 2 : 1) }, (_, i) => i);
  const none = new Int32Array(0);
  const points = box.points.map((_, k) => move(Array.from(box.points.subarray(k - (k % 3), k - (k % 3) + 3)))[k % 3]);
  return {
    points,
    blocks: [SPLITS[type] ? { type, nodes: take(SPLITS[type].join(""), () => true) } : box.blocks[0], ...ends],
    groups: [
      { dimension: dimension - 1, tag: 1, name: "left", cells: [none, all, none] },
      { dimension: dimension - 1, tag: 2, name: "right", cells: [none, none, all] },
    ],
  };
}

/** Bends the grid lines inside, and keeps the boundary in place. */
export const bent = ([x, y, z]: number[]) => [x + 0.3 * x * (1 - x) * y, y + 0.2 * y * (1 - y) * x, z];

/** The largest distance of a nodal field from a function. */
export function fieldError({ points }, { components, values }, exact: (...point: number[]) => number[]) {
  return values.reduce((most, value, k) => {
    const node = Math.floor(k / components);
    return Math.max(most, Math.abs(value - exact(...points.subarray(3 * node, 3 * node + 3))[k % components]));
  }, 0);
}
