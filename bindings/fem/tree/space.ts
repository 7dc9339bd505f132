// Continuous Q_p elements on a tree, with hanging nodes eliminated in each cell: Kůs and Šístek (2017), §2.2-2.3.
import { CONFIGURATION_BOUND, hangingConfigurations, hangs } from "../../mesh/hanging.js";
import type { TreeMesh } from "../../mesh/tree.js";
import { indexAlong, numberNodes, type TreeNodes } from "../../mesh/tree-nodes.js";
import { lagrangeTable, lobattoPoints, tensorProduct } from "../line.js";

export interface TreeSpace extends TreeNodes {
  mesh: TreeMesh;
  /** The nodes along a side of the unit cell. */
  line: number[];
  /** The nodes of one cell. */
  size: number;
  /** Cells of one kind hang in the same way. Those of kind 0 do not hang. */
  kinds: Int32Array;
  /** For each kind the row-major T, whose entry (i, k) is the basis function of the cell's slot k at its own node i. */
  transforms: Float64Array;
}

/** A hanging node takes its value from the polynomial on the parent's face or edge; any other keeps its own. */
function transformOf(configuration: number, dimension: number, line: number[]): Float64Array {
  const inParent = (axis: number): number[] => line.map((t) => (t + ((configuration >> axis) & 1)) / 2);
  const transform = tensorProduct(
    Array.from({ length: dimension }, (_, axis) => lagrangeTable(line, inParent(axis), 0)),
  );
  const size = line.length ** dimension;
  for (let node = 0; node < size; node++) {
    const [i, j, k] = [0, 1, 2].map((axis) => indexAlong(node, axis, line.length));
    if (hangs(configuration, dimension, line.length - 1, i, j, k)) continue;
    transform.fill(0, node * size, (node + 1) * size);
    transform[node * size + node] = 1;
  }
  return transform;
}

export function treeSpace(mesh: TreeMesh, degree: number): TreeSpace {
  const line = lobattoPoints(degree);
  const size = line.length ** mesh.dimension;
  const configurations = hangingConfigurations(mesh);
  const present = [0];
  const kindOf = new Int32Array(CONFIGURATION_BOUND).fill(-1, 1);
  const kinds = new Int32Array(mesh.cellCount);
  configurations.forEach((configuration, cell) => {
    if (kindOf[configuration] < 0) kindOf[configuration] = present.push(configuration) - 1;
    kinds[cell] = kindOf[configuration];
  });
  const transforms = new Float64Array(present.length * size ** 2);
  present.forEach((configuration, kind) =>
    transforms.set(transformOf(configuration, mesh.dimension, line), kind * size ** 2),
  );
  return { mesh, line, size, kinds, transforms, ...numberNodes(mesh, line, configurations) };
}
