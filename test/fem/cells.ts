import { solve } from "substruct";
import { assemble } from "substruct/fem";
import { checkElements } from "../../bindings/input/check-source.js";
import { sparseProduct } from "../../bindings/input/products.js";
import { referenceCell, sideOfFace } from "../../bindings/mesh/reference-cells.js";

export const PLANE = ["triangle", "triangle6", "quad", "quad8", "quad9"];
export const SOLID = [
  "tetra",
  "tetra10",
  "hexahedron",
  "hexahedron20",
  "hexahedron27",
  "wedge",
  "wedge15",
  "wedge18",
  "pyramid",
];
const AXIS_ORDERS = { 2: ["01", "10"], 3: ["012", "021", "102", "120", "201", "210"] };

/** For each cell that fills a share of a box: from a reference point to its coordinate i in the box. */
function placesInBox({ family, simplex }, dimension) {
  const sorted = (order) => (local, i) => local.slice(order.indexOf(i), order.length).reduce((a, b) => a + b);
  if (simplex) return AXIS_ORDERS[dimension].map(sorted);
  if (family === "wedge")
    return AXIS_ORDERS[2].map((order) => (local, i) => (i < 2 ? sorted(order)(local, i) : local[i]));
  if (family !== "pyramid") return [(local, i) => local[i]];
  return [0, 1, 2, 3, 4, 5].map(
    (side) =>
      ([x, y, z], i) =>
        z ? 0.5 : [x, y, side & 1][(i + (side >> 1)) % 3],
  );
}

/** The unit square or cube; simplices come in both orientations. `move` displaces the nodes. */
export function meshOf(type, cells, move = (point) => point) {
  const cell = referenceCell(type);
  const dimension = cell.nodes[0].length;
  const [numbers, points, nodes] = [new Map(), [], []];
  for (let e = 0; e < cells ** dimension; e++) {
    for (const place of placesInBox(cell, dimension)) {
      for (const local of cell.nodes) {
        const offset = (i) => place(local, i);
        const point = [0, 1, 2].map((i) =>
          i < dimension ? ((Math.floor(e / cells ** i) % cells) + offset(i)) / cells : 0,
        );
        if (!numbers.has(`${point}`)) numbers.set(`${point}`, points.push(...move(point)) / 3 - 1);
        nodes.push(numbers.get(`${point}`));
      }
    }
  }
  return { points: Float64Array.from(points), blocks: [{ type, nodes: Int32Array.from(nodes) }], groups: [] };
}

export const atNodes = ({ points }, f) =>
  Float64Array.from(
    Array.from({ length: points.length / 3 }, (_, n) => f(...points.subarray(3 * n, 3 * n + 3))).flat(),
  );

export async function solved(mesh, problem) {
  const model = await assemble(mesh, problem);
  return { model, ...(await solve(model.system, model.rhs, { method: "direct", tolerance: 1e-12 })) };
}

export const nodesWhere = ({ points }, test) =>
  [...Array(points.length / 3).keys()].filter((n) => test(...points.subarray(3 * n, 3 * n + 3)));

/** The faces whose corners all pass a test, each as a cell and the number of the face. */
export function facesWhere(mesh, test) {
  const [{ type, nodes }] = mesh.blocks;
  const cell = referenceCell(type);
  const chosen = new Set(nodesWhere(mesh, test));
  return Array.from({ length: nodes.length / cell.nodes.length }, (_, e) =>
    cell.sides
      .map((_, k) => [e, k + 1])
      .filter(([, face]) =>
        cell.sides[sideOfFace(cell, face)].corners.every((a) => chosen.has(nodes[e * cell.nodes.length + a])),
      ),
  ).flat();
}

/** xᵀAx. */
export function energyOf({ size, elements, unknownsPerNode }, x) {
  const { block, ...source } = checkElements(elements, size, unknownsPerNode);
  return sparseProduct({ size, block, source }, x).reduce((sum, force, i) => sum + force * x[i], 0);
}
