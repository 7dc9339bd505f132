// The customary test structures for plates and shells.
import { assembleShell, boxMesh, type Model, type ShellProblem } from "../fem/index.js";
import { gridMesh, moved, PointTable, pointsOf, withNodeGroups } from "./grids.js";

/** The unit square with D = 1 and ν = 0.3 under unit pressure. Its centre is the middle node. */
export function clampedSquare(cells: number, element?: ShellProblem["element"], thickness = 1e-3): Promise<Model> {
  return assembleShell(boxMesh(2, cells), {
    physics: "plate",
    element,
    materials: [{ thickness, young: (12 * (1 - 0.3 ** 2)) / thickness ** 3, poissonRatio: 0.3 }],
    pressure: 1,
    fixed: [{ group: "boundary" }],
  });
}

/**
 * A quarter of the Scordelis-Lo roof, whose radius is 25, under its own weight. The axis is y.
 * The last node is the middle of the free edge, which sinks by 0.3024 at the customary thickness.
 */
export function roof(cells: number, thickness = 0.25): Promise<Model> {
  const square = withNodeGroups(boxMesh(2, cells), {
    crown: (x) => x === 0,
    diaphragm: (_, y) => y === 0,
    middle: (_, y) => y === 1,
  });
  const angle = (40 * Math.PI) / 180;
  const mesh = moved(square, (x, y) => [25 * Math.sin(angle * x), 25 * y, 25 * Math.cos(angle * x)]);
  return assembleShell(mesh, {
    physics: "shell",
    materials: [{ thickness, young: 4.32e8, poissonRatio: 0 }],
    load: [0, 0, -360],
    fixed: [
      { group: "crown", components: [0, 4, 5] },
      { group: "diaphragm", components: [0, 2, 4] },
      { group: "middle", components: [1, 3, 5] },
    ],
  });
}

export const PIPE = { radius: 1.25, length: 20, thickness: 0.125, young: 3e7, poissonRatio: 0.3 };

/** A pipe under unit pressure from inside, clamped at both ends. Its axis starts along z, and turns by `bend` towards −x. */
export function pipe(around: number, along: number, bend: number): Promise<Model> {
  const { radius, length, ...material } = PIPE;
  const grid = gridMesh([around, along]);
  const table = new PointTable();
  const numbers = pointsOf(grid).map(([i, j]) => {
    const [x, y] = [Math.cos, Math.sin].map((wave) => radius * wave((2 * Math.PI * (i % around)) / around));
    if (bend === 0) return table.numberOf(x, y, (length * j) / along);
    const [arm, turn] = [length / bend + x, (bend * j) / along];
    return table.numberOf(arm * Math.cos(turn), y, arm * Math.sin(turn));
  });
  const nodes = grid.blocks[0].nodes.map((node) => numbers[node]);
  return assembleShell(
    { points: table.points, blocks: [{ type: "quad", nodes }], groups: [] },
    { physics: "shell", materials: [material], pressure: 1, fixed: [{ group: "boundary" }] },
  );
}

/** A quarter of the hemisphere with a hole of 18°, pinched by four forces. Its first node moves out along x by 0.094. */
export function pinchedHemisphere(cells: number): Promise<Model> {
  const square = withNodeGroups(boxMesh(2, cells), {
    front: (x) => x === 0,
    side: (x) => x === 1,
    pulled: (x, y) => x === 0 && y === 0,
    pushed: (x, y) => x === 1 && y === 0,
  });
  const mesh = moved(square, (x, y) => {
    const [around, up] = [(x * Math.PI) / 2, y * 0.4 * Math.PI];
    return [Math.cos(around) * Math.cos(up), Math.sin(around) * Math.cos(up), Math.sin(up)].map((t) => 10 * t);
  });
  return assembleShell(mesh, {
    physics: "shell",
    materials: [{ thickness: 0.04, young: 6.825e7, poissonRatio: 0.3 }],
    forces: [
      { group: "pulled", value: [1, 0, 0] },
      { group: "pushed", value: [0, -1, 0] },
    ],
    fixed: [
      { group: "front", components: [1, 3, 5] },
      { group: "side", components: [0, 4, 5] },
    ],
  });
}
