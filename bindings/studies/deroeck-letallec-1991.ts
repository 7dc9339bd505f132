// One-level Neumann-Neumann on composite beams. The paper gives no geometry, so these have its counts of unknowns.
import { sequence } from "../linear/lists.js";
import { displacedBeam } from "./composites.js";
import { atCentres, gridMesh } from "./grids.js";
import { type Case, interfaceRuns, interfaceSize, Rows } from "./interface-runs.js";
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

async function* slices(): AsyncGenerator<Row> {
  const cut = await beam(1, 4, 128);
  let before = { published: NaN, steps: NaN };
  for (const [count, shared, published] of [
    [2, 75, 9],
    [4, 225, 25],
    [8, 525, 49],
    [16, 1125, 98],
  ]) {
    const problem = cut([1, 1, count]);
    const rows = new Rows("Figure 5", `${count} slices`);
    if (count === 2) yield rows.near("unknowns", 9675, 0, problem.system.size);
    yield rows.near("interface unknowns", shared, 0, interfaceSize(problem));
    const steps = await iterations(problem);
    yield count === 2
      ? rows.atMost("iterations", published, 0, steps)
      : rows.near("iterations", published, published / 4, steps);
    if (count > 4) {
      const growth = rows.near(
        "growth of the iterations",
        Number((published / before.published).toFixed(2)),
        0.35,
        steps / before.steps,
      );
      yield {
        ...growth,
        departure: { expected: 2.05, reason: "On a stand-in beam, any factor from 1.7 to 2.4 shows the same law." },
      };
    }
    if (count === 8)
      yield rows.atMost(
        "iterations over those without reorthogonalization",
        0.999,
        0,
        steps / (await iterations(problem, false)),
      );
    before = { published, steps };
  }
}

async function* refinement(full: boolean): AsyncGenerator<Row> {
  for (const composite of [true, false]) {
    const material = composite ? "composite" : "homogeneous";
    const sliced = composite ? [24, 32, 36] : [15, 18, 20];
    const counts: number[] = [];
    for (const level of full ? [0, 1, 2] : [0, 1]) {
      counts.push(await iterations((await beam(1, 4 << level, 12 << level, composite))([1, 1, 4])));
      const rows = new Rows("Figure 6", `cuts along one axis, ${material}, h/${1 << level}`);
      if (level > 0)
        yield rows.trend("added iterations", sliced[level] - sliced[level - 1], 8, counts[level] - counts[level - 1]);
    }
    const [coarse, fine] = [await beam(2, 4, 12, composite), await beam(2, 8, 24, composite)];
    const twoAxes = await iterations(coarse([2, 2, 1]));
    const rows = new Rows("Figure 6", `cuts along two axes, ${material}`);
    yield rows.trend("added iterations at h/2", composite ? 2 : 4, 8, (await iterations(fine([2, 2, 1]))) - twoAxes);
    yield rows.lower(
      "iterations over those for three axes",
      composite ? 32 / 58 : 20 / 58,
      twoAxes / (await iterations(coarse([2, 2, 2]))),
    );
  }
}

export const deroeckLetallec1991: Study = {
  name: "deroeck-letallec-1991",
  citation:
    "Yann-Hervé De Roeck and Patrick Le Tallec, Analysis and test of a local domain-decomposition preconditioner, 1991",
  async *rows(full: boolean): AsyncGenerator<Row> {
    yield* slices();
    yield* refinement(full);
  },
};
