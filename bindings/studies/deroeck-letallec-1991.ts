// One-level Neumann-Neumann on composite beams. The paper gives no geometry, so these have its counts of unknowns.
import { sequence } from "../linear/lists.js";
import { displacedBeam } from "./composites.js";
import { atCentres, gridMesh } from "./grids.js";
import { type Case, interfaceRuns, interfaceSizes } from "./interface-runs.js";
import { Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

const TOLERANCE = 1e-5;

/** Pencils of `width` × `width` cubes, side by side in a square. The middle half of each, both ways, is its fibre. */
function beam(pencils: number, width: number, layers: number, composite = true): ReturnType<typeof displacedBeam> {
  const mesh = gridMesh([pencils * width, pencils * width, layers]);
  const inFibre = atCentres(mesh, (x, y) => Number([x, y].every((t) => Math.abs((t % width) - width / 2) < width / 4)));
  return displacedBeam(mesh, composite ? [sequence(inFibre.length).filter((cell) => inFibre[cell])] : undefined);
}

async function iterations(problem: Case, reorthogonalize = true): Promise<number> {
  const run = await interfaceRuns(problem, TOLERANCE);
  return (await run({ name: "neumann", krylov: { name: "cg", reorthogonalize } })).steps;
}

const STAND_IN =
  "The paper gives no geometry, moduli or load, so our beam is a stand-in. Its sections have 25, 81 and 289 " +
  "nodes, where the paper's counts imply 25, 85 and 313, and its pencils have five nodes on a side for four.";

async function* slices(): AsyncGenerator<Row> {
  const cut = await beam(1, 4, 128);
  let before = NaN;
  for (const [count, shared, published] of [
    [2, 75, 9],
    [4, 225, 25],
    [8, 525, 49],
    [16, 1125, 98],
  ]) {
    const problem = cut([1, 1, count]);
    const rows = new Rows("Figure 5", `${count} slices`);
    if (count === 2) yield rows.printed("unknowns", 9675, problem.system.size).near(0);
    yield rows.printed("interface unknowns", shared, interfaceSizes(problem).whole).near(0);
    const steps = await iterations(problem);
    const figure = rows.printed("iterations", published, steps);
    yield count === 2 ? figure.atMost(published, STAND_IN) : figure.near(published / 4);
    if (count > 4)
      yield rows
        .unprinted("growth of the iterations", steps / before)
        .between(1.7, 2.4, "The paper finds that the iterations grow in proportion to the slices.");
    if (count === 8)
      yield rows
        .unprinted("iterations over those without reorthogonalization", steps / (await iterations(problem, false)))
        .belowOne("The paper reports that reorthogonalization helps, and gives no figure.");
    before = steps;
  }
}

/** For each mesh from the coarsest: the unknowns, those on the interface, and the iterations for both materials. */
const SLICINGS = [
  {
    axes: "one axis",
    pencils: 1,
    cuts: [1, 1, 4],
    lines: [
      [975, 225, 24, 15],
      [6375, 765, 32, 18],
      [46_011, 2817, 36, 20],
    ],
  },
  {
    axes: "two axes",
    pencils: 2,
    cuts: [2, 2, 1],
    lines: [
      [3315, 507, 30, 16],
      [23_475, 1875, 32, 20],
      [176_547, 7203, 34, 24],
    ],
  },
];
/** For cuts along three axes at h/2, with either material. */
const THREE_AXES = 58;

async function* refinement(full: boolean): AsyncGenerator<Row> {
  for (const [k, material] of ["composite", "homogeneous"].entries()) {
    for (const { axes, pencils, cuts, lines } of SLICINGS) {
      let before = NaN;
      for (const [level, [unknowns, shared, ...counts]] of lines.slice(0, full ? 3 : 2).entries()) {
        const cut = await beam(pencils, 4 << level, 12 << level, k === 0);
        const rowsAlong = (name: string): Rows =>
          new Rows("Figure 6", `cuts along ${name}, ${material}, h/${1 << level}`);
        const [problem, rows] = [cut(cuts), rowsAlong(axes)];
        if (k === 0) {
          yield rows.printed("unknowns", unknowns, problem.system.size).near(0, STAND_IN);
          yield rows.printed("interface unknowns", shared, interfaceSizes(problem).whole).near(0, STAND_IN);
        }
        const steps = await iterations(problem);
        yield rows.printed("iterations", counts[k], steps).orDiffers(STAND_IN);
        if (level > 0)
          yield rows.unprinted("added iterations", steps - before).atMost(8, "In the paper, halving h adds at most 8.");
        before = steps;
        if (pencils === 1 || level > 1) continue;
        const crossed = await iterations(cut([2, 2, 2]));
        if (level === 1) yield rowsAlong("three axes").printed("iterations", THREE_AXES, crossed).orDiffers(STAND_IN);
        yield rows
          .unprinted("iterations over those for three axes", steps / crossed)
          .belowOne("The paper finds that the simpler interface converges faster.");
      }
    }
  }
}

export const deroeckLetallec1991: Study = {
  name: "deroeck-letallec-1991",
  citation:
    "Yann-Hervé De Roeck and Patrick Le Tallec, Analysis and test of a local domain-decomposition preconditioner, 1991",
  choices: [
    "The beam is a stand-in: unit cubes, with a square fibre of glass in an elastomer, held at one end and " +
      "displaced at the other. The moduli and the relative residual of 10⁻⁵ are those of the companion paper.",
    "Our copy of Figure 6 is scrambled. We assign its columns by analogy with the legible lines, and infer the " +
      "cuts from the sizes of the interface.",
  ],
  omitted: [
    "Of Figure 6: the second block, whose label does not fit its sizes; all but the two counts of 58 in the block " +
      "for three axes, whose columns we cannot tell apart; and without --full the finest meshes.",
    "Figure 7, most of which is illegible in our copy.",
  ],
  async *rows(full: boolean): AsyncGenerator<Row> {
    yield* slices();
    yield* refinement(full);
  },
};
