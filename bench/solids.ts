// Solids that are hard for multigrid: of bricks, held at x = 0, and under their weight.
import type { Model, Problem } from "../bindings/fem/index.js";
import { sequence } from "../bindings/linear/lists.js";
import { boxMesh } from "../bindings/mesh/box.js";
import type { Mesh } from "../bindings/mesh/mesh.js";

type Materials = Extract<Problem, { physics: "elasticity" }>["materials"];
type Assemble = (mesh: Mesh, problem: Problem) => Promise<Model>;

const CELLS = 36;
const PLAIN = { young: 1, poissonRatio: 0.3 };

/** `layers` of `side` × `side` bricks, each with the given `thickness` against its width. */
function plate(side: number, layers: number, thickness: number): Mesh {
  const { points: plane, blocks } = boxMesh(2, side);
  const [nodes, cells] = [plane.length / 3, blocks[0].nodes];
  const points = new Float64Array(plane.length * (layers + 1)).map((_, k) =>
    k % 3 < 2 ? plane[k % plane.length] : (Math.floor(k / plane.length) * thickness) / side,
  );
  const bricks = new Int32Array(2 * cells.length * layers).map((_, k) => {
    const [brick, corner] = [k >> 3, k & 7];
    return cells[4 * (brick % side ** 2) + (corner & 3)] + nodes * (Math.floor(brick / side ** 2) + (corner >> 2));
  });
  return { points, blocks: [{ type: "hexahedron", nodes: bricks }], groups: [] };
}

function cellsWhere(test: (i: number, j: number, k: number) => boolean): Int32Array {
  return sequence(CELLS ** 3).filter((c) => test(c % CELLS, Math.floor(c / CELLS) % CELLS, Math.floor(c / CELLS ** 2)));
}

/** Short fibres of one cell across, along each axis. */
const inFibre = (i: number, j: number, k: number): boolean =>
  (j % 7 === 2 && k % 7 === 2 && i % 13 > 1) || (i % 7 === 4 && k % 7 === 5 && j % 11 > 1);

const cube = (): Mesh => boxMesh(3, CELLS);
const rubber = (poissonRatio: number): Materials => [{ young: 1, poissonRatio, volumetric: "reduced" }];

const SOLIDS: Record<string, () => [Mesh, Materials]> = {
  "plain cube": () => [cube(), [PLAIN]],
  "rubber, 0.499": () => [cube(), rubber(0.499)],
  "rubber, 0.4999": () => [cube(), rubber(0.4999)],
  "plate of cubes": () => [plate(110, 3, 1), [PLAIN]],
  "plate of flat bricks": () => [plate(110, 3, 0.1), [PLAIN]],
  "fibres, 1e6": () => [cube(), [PLAIN, { ...PLAIN, young: 1e6, cells: cellsWhere(inFibre) }]],
};

export const SOLID_NAMES = Object.keys(SOLIDS);

export function buildSolid(name: string, assemble: Assemble): Promise<Model> {
  const [mesh, materials] = SOLIDS[name]();
  const nodes = sequence(mesh.points.length / 3).filter((node) => mesh.points[3 * node] === 0);
  return assemble(mesh, { physics: "elasticity", materials, fixed: [{ nodes }], load: [0, 0, -1] });
}
