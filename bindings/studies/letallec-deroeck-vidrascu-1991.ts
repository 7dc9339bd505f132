// One-level Neumann-Neumann for diffusion with jumps, and for bundles of fibres. Section and table numbers are the paper's.
import { assemble, type Mesh } from "../fem/index.js";
import type { NeumannOptions } from "../index.js";
import { sequence } from "../linear/lists.js";
import type { Point } from "../mesh/points.js";
import { displacedBeam } from "./composites.js";
import { atCentres, PointTable } from "./grids.js";
import {
  type Case,
  conditionOf,
  interfaceRuns,
  interfaceSize,
  largestDifference,
  Rows,
  withElements,
} from "./interface-runs.js";
import type { Row, Study } from "./study.js";

const TOLERANCE = 1e-5;

function neumann(reorthogonalize: true | number = true): NeumannOptions {
  return { name: "neumann", krylov: { name: "cg", reorthogonalize } };
}

/** The point at a share of the way round the square from −½ to ½, starting at a corner. */
function onSquare(turn: number): number[] {
  const along = ((4 * turn) % 1) - 0.5;
  return [
    [along, -0.5],
    [0.5, along],
    [-along, 0.5],
    [-0.5, -along],
  ][Math.floor(4 * turn) % 4];
}

/** The unit square as a fan of `sectors` triangles about its centre, each cut into `cells`² smaller ones. */
function fan(sectors: number, cells: number): Mesh {
  const table = new PointTable();
  const nodes: number[] = [];
  for (let s = 0; s < sectors; s++) {
    const [a, b] = [onSquare(s / sectors), onSquare((s + 1) / sectors)];
    const at = (i: number, j: number): number =>
      table.numberOf(0.5 + (i * a[0] + j * b[0]) / cells, 0.5 + (i * a[1] + j * b[1]) / cells, 0);
    for (let i = 0; i < cells; i++) {
      for (let j = 0; i + j < cells; j++) {
        nodes.push(at(i, j), at(i + 1, j), at(i, j + 1));
        if (i + j + 1 < cells) nodes.push(at(i + 1, j), at(i + 1, j + 1), at(i, j + 1));
      }
    }
  }
  return { points: table.points, blocks: [{ type: "triangle", nodes: Int32Array.from(nodes) }], groups: [] };
}

/** The paper gives no load. Where nothing is held, ours has its mean taken off. */
async function laplaceSteps(mesh: Mesh, parts: ArrayLike<number>, scales: number[], held = true): Promise<number> {
  const load = (x: number, y: number): number => x + 3 * y ** 2 + (held ? 1 : -1.5);
  const model = await assemble(mesh, { physics: "poisson", load, fixed: held ? [{ group: "boundary" }] : [] });
  return (await (await interfaceRuns(withElements(model, { parts, scales }), TOLERANCE))(neumann())).steps;
}

async function* laplace(): AsyncGenerator<Row> {
  for (const [held, sectors, published] of [
    [true, 4, 3],
    [true, 8, 6],
    [false, 4, 8],
    [false, 8, 20],
  ] as const) {
    const steps = (cells: number): Promise<number> => {
      const mesh = fan(sectors, cells);
      const parts = sequence(sectors * cells ** 2).map((cell) => cell / cells ** 2);
      return laplaceSteps(
        mesh,
        parts,
        atCentres(mesh, (x, y) => (x < y ? 1e-3 : 1)),
        held,
      );
    };
    const rows = new Rows("§5.2", `${held ? "Dirichlet" : "pure Neumann"} square, ${sectors} subdomains`);
    const coarse = await steps(10);
    yield rows.atMost("iterations", published, 3, coarse);
    yield rows.near("change under refinement", 0, 1, (await steps(14)) - coarse);
  }
  const mesh = fan(4, 26);
  const parts = atCentres(mesh, (x, y) => Number(Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5)) < 9 / 26));
  for (const [inner, published] of [
    [1, 4],
    [0.1, 3],
  ]) {
    const steps = await laplaceSteps(
      mesh,
      parts,
      parts.map((inside) => (inside ? inner : 1)),
    );
    yield new Rows("§5.2", `one domain within another, β₁ = ${inner}`).atMost("iterations", published, 3, steps);
  }
}

/** Square pencils with 25 nodes in a section: a round fibre of 12 prisms in a sheath of 12 bricks. */
function bundle(across: number, up: number, layers: number): ReturnType<typeof displacedBeam> {
  const table = new PointTable();
  const [prisms, bricks]: number[][] = [[], []];
  for (let layer = 0; layer < layers; layer++) {
    for (let k = 0; k < 12 * across * up; k++) {
      const [pencil, sector] = [Math.floor(k / 12), k % 12];
      const outer = [sector, sector + 1].map((turn) => onSquare(turn / 12));
      const inner = outer.map((point) => point.map((x) => (0.35 * x) / Math.hypot(...point)));
      const extruded = (section: number[][]): number[] =>
        [layer, layer + 1].flatMap((z) =>
          section.map(([x, y]) =>
            table.numberOf(...([x + (pencil % across), y + Math.floor(pencil / across), z / 3] as Point)),
          ),
        );
      prisms.push(...extruded([[0, 0], ...inner]));
      bricks.push(...extruded([inner[0], ...outer, inner[1]]));
    }
  }
  const blocks: Mesh["blocks"] = [
    { type: "wedge", nodes: Int32Array.from(prisms) },
    { type: "hexahedron", nodes: Int32Array.from(bricks) },
  ];
  return displacedBeam({ points: table.points, blocks, groups: [] }, [sequence(prisms.length / 6)]);
}

/** The table, the cuts, the interface unknowns and the iterations. The first of each bundle cuts along the fibres only. */
type Splitting = [table: string, cuts: number[], shared: number, steps: number];
const BUNDLES: [across: number, up: number, unknowns: number, Splitting[]][] = [
  [
    2,
    2,
    8415,
    [
      ["Table 5", [2, 2, 1], 1287, 54],
      ["Table 8", [1, 2, 4], 1395, 91],
      ["Table 9", [2, 2, 2], 1503, 143],
    ],
  ],
  [
    2,
    4,
    16_137,
    [
      ["Table 6", [2, 4, 1], 3069, 108],
      ["Table 12", [1, 4, 4], 3357, 288],
      ["Table 13", [2, 4, 2], 3465, 307],
    ],
  ],
  [
    4,
    4,
    30_987,
    [
      ["Table 17", [4, 4, 1], 6831, 189],
      ["Table 16", [4, 4, 2], 7563, 1000],
    ],
  ],
];

async function* splittings([across, up, unknowns, list]: (typeof BUNDLES)[number]): AsyncGenerator<Row> {
  const cut = await bundle(across, up, 32);
  let along: number | undefined;
  for (const [table, cuts, shared, published] of list) {
    const problem = cut(cuts);
    const rows = new Rows(table, `${across * up} pencils, cuts ${cuts.join(", ")}`);
    yield rows.near("interface unknowns", shared, 0, interfaceSize(problem));
    const run = await interfaceRuns(problem, TOLERANCE);
    const { steps, eigenvalues, history } = await run(neumann());
    if (table === "Table 12") {
      // Only here does our bundle take about the 108 steps of Table 7. With 20, it loses no conjugacy to restore.
      const capped = await run(neumann(Math.ceil(steps / 4)));
      yield new Rows("Table 7", "8 pencils, cuts 1, 4, 4").lower(
        "iterations over those with a quarter of the storage",
        108 / 144,
        steps / capped.steps,
      );
    }
    if (along !== undefined) {
      yield rows.lower("iterations for cuts along the fibres, over these", list[0][3] / published, along / steps);
      continue;
    }
    along = steps;
    yield rows.near("unknowns", unknowns, 0, problem.system.size);
    if (table === "Table 5") {
      yield rows.atMost("1 / smallest eigenvalue", 1, 1e-8, 1 / eigenvalues!.smallest);
      yield rows.near(
        "change of the residuals from one rank to two",
        0,
        1e-12,
        largestDifference(history, (await run(neumann(), 2)).history),
      );
    }
  }
}

async function* spectra(): AsyncGenerator<Row> {
  const problem: Case = (await bundle(2, 2, 50))([2, 2, 1]);
  const rows = new Rows("Tables 2-3", "4 pencils, cuts 2, 2, 1");
  yield rows.near("unknowns", 13_005, 0, problem.system.size);
  yield rows.near("interface unknowns", 1989, 0, interfaceSize(problem));
  const whole = await conditionOf(problem, { name: "cg", preconditioner: "none" });
  const schur = await conditionOf(problem, { name: "neumann", local: "identity", schur: "explicit" });
  yield rows.lower("cond(S) / cond(A)", 3.9e3 / 1.5e6, schur / whole);
  yield rows.lower("cond(MS) / cond(S)", 23 / 3.9e3, (await conditionOf(problem, neumann())) / schur);
}

export const letallecDeroeckVidrascu1991: Study = {
  name: "letallec-deroeck-vidrascu-1991",
  citation:
    "Patrick Le Tallec, Yann-Hervé De Roeck and Marina Vidrascu, Domain decomposition methods for large linearly " +
    "elliptic three-dimensional problems, 1991",
  async *rows(): AsyncGenerator<Row> {
    yield* laplace();
    for (const line of BUNDLES) yield* splittings(line);
    yield* spectra();
  },
};
