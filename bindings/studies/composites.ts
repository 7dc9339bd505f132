// Stand-ins for the composite beams of De Roeck, Le Tallec and Vidrascu: glass fibres along z in an elastomer.
import { assemble, type ElasticMaterial, type Mesh, sliceCells } from "../fem/index.js";
import { withNodeGroups } from "./grids.js";
import { type Case, withElements } from "./interface-runs.js";

export const GLASS: ElasticMaterial = {
  young: [53_000, 15_800, 15_800],
  shear: [4600, 4600, 5600],
  poissonRatio: [0.24, 0.24, 0.34],
  direction: [0, 0, 1],
};
const ELASTOMER: ElasticMaterial = { young: 7.8, poissonRatio: 0.49, volumetric: "reduced" };

/** One end is held and the other displaced. Without `fibres`, the cells of glass in each block, there is one plain material. */
export async function displacedBeam(solid: Mesh, fibres?: Int32Array[]): Promise<(cuts: number[]) => Case> {
  const length = solid.points.at(-1);
  const mesh = withNodeGroups(solid, { held: (_x, _y, z) => z === 0, displaced: (_x, _y, z) => z === length });
  if (fibres) mesh.groups.push({ dimension: 3, tag: 1, name: "fibres", cells: fibres });
  const model = await assemble(mesh, {
    physics: "elasticity",
    materials: fibres ? [ELASTOMER, { group: "fibres", ...GLASS }] : [{ young: 1, poissonRatio: 0.3 }],
    fixed: [{ group: "held" }, { group: "displaced", value: [1, 0.5, 0.2] }],
  });
  return (cuts) => withElements(model, { parts: sliceCells(mesh, cuts) });
}
