import { chooseCuts } from "../../distributed/partition.js";
import { SolverError } from "../../errors.js";
import { joinLists } from "../../linear/lists.js";
import { referenceCell } from "../../mesh/reference-cells.js";
import { partitionRequest } from "../../preconditioners/bddc/settings.js";
import type { Ranks } from "../../parallel/ranks.js";
import { buildModel } from "../../studies/models.js";
import { type ModelShare, runOf, shareOf } from "./model-share.js";

/** The first layer of cells in box `k` of `cuts`, as the partitioner cuts a whole grid. */
function firstLayer(k: number, cuts: number, cells: number): number {
  return Math.max(0, Math.ceil((k * cells) / cuts - 0.5));
}

/** A rank's run of boxes of a model problem. Nothing here grows with the whole grid. */
export async function gridShare(ranks: Ranks, name: string, cells: number, subdomains?: number): Promise<ModelShare> {
  const { dimension = 3, unknownsPerNode: block = 1 } = (await buildModel(name, 1)).system;
  const side = cells + 1;
  const request = partitionRequest({ size: side ** dimension * block, block, dimension }, { subdomains }, false);
  // Rounding the cuts can lose up to half of the boxes that are asked for.
  if (!request.exact && ranks.count > 4) request.count = Math.max(request.count, 2 * ranks.count);
  const cuts = chooseCuts(new Array<number>(dimension).fill(cells), request);
  if (!cuts)
    throw new SolverError(
      "invalidOption",
      `The grid cannot be cut into ${request.count} boxes that are near to cubes.`,
    );
  const { first, end } = runOf(
    ranks,
    cuts.reduce((product, cut) => product * cut),
  );

  const type = dimension === 2 ? "quad" : "hexahedron";
  const corners = referenceCell(type).nodes;
  const numbers: number[] = [];
  const onSkins = new Map<number, number>();
  const boxes = Array.from({ length: end - first }, (_, b) => {
    const [low, high] = [
      [0, 0, 0],
      [1, 1, 1],
    ];
    for (let axis = dimension - 1, rest = first + b; axis >= 0; rest = Math.floor(rest / cuts[axis--]))
      [low[axis], high[axis]] = [0, 1].map((step) => firstLayer((rest % cuts[axis]) + step, cuts[axis], cells));
    const [across, along, up] = high.map((layer, axis) => layer - low[axis]);
    const local: number[] = [];
    for (let k = 0; k <= (dimension === 3 ? up : 0); k++) {
      for (let j = 0; j <= along; j++) {
        for (let i = 0; i <= across; i++) {
          const number = low[0] + i + side * (low[1] + j + side * (low[2] + k));
          // Only a node on the skin of a box can have been met before.
          const onSkin = i % across === 0 || j % along === 0 || (dimension === 3 && k % up === 0);
          const node = (onSkin ? onSkins.get(number) : undefined) ?? numbers.push(number) - 1;
          if (onSkin) onSkins.set(number, node);
          local.push(node);
        }
      }
    }
    const offsets = corners.map(([x, y, z = 0]) => x + (across + 1) * (y + (along + 1) * z));
    const nodes = new Int32Array(offsets.length * across * along * up);
    for (let k = 0, at = 0; k < up; k++) {
      for (let j = 0; j < along; j++) {
        for (let i = 0; i < across; i++)
          for (const offset of offsets) nodes[at++] = local[i + (across + 1) * (j + (along + 1) * k) + offset];
      }
    }
    return nodes;
  });

  const strides = [1, side, side * side];
  const points = new Float64Array(3 * numbers.length).map(
    (_, i) => (Math.floor(numbers[Math.floor(i / 3)] / strides[i % 3]) % side) / cells,
  );
  const model = await buildModel(name, cells, {
    points,
    blocks: [{ type, nodes: joinLists(boxes).items }],
    groups: [],
  });
  const parts = joinLists(boxes.map((nodes, b) => new Int32Array(nodes.length / corners.length).fill(b))).items;
  model.measure = parts.length / cells ** dimension;
  return { model, share: shareOf(model, numbers, parts), regular: true, partitionSeconds: 0 };
}
