// One-level Neumann-Neumann for diffusion with jumps, and for bundles of fibres. Section and table numbers are the paper's.
import { assemble, type Mesh } from "../fem/index.js";
import type { NeumannOptions } from "../index.js";
import { sequence } from "../linear/lists.js";
import type { Point } from "../mesh/points.js";
import { displacedBeam } from "./composites.js";
import { atCentres, PointTable } from "./grids.js";
import {
  type Case,
  interfaceRuns,
  interfaceSizes,
  largestDifference,
  randomRun,
  withElements,
} from "./interface-runs.js";
import { Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

const TOLERANCE = 1e-5;

function neumann(reorthogonalize: true | number = true): NeumannOptions {
  return { name: "neumann", krylov: { name: "cg", reorthogonalize } };
}

/** The point at a fraction of the way round the square from −½ to ½, starting at a corner. */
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

const DRAWN = "The paper only draws its meshes and subdomains, and gives neither load nor stopping rule.";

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
    yield rows.printed("iterations", published, coarse).atMost(published + 3, DRAWN);
    yield rows
      .unprinted("change under refinement", (await steps(14)) - coarse)
      .equals(0, 1, "The paper reports that twice the triangles leave the count unchanged.");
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
    yield new Rows("§5.2", `one domain within another, β₁ = ${inner}`)
      .printed("iterations", published, steps)
      .atMost(published + 3, DRAWN);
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

/** The first of each bundle cuts along the fibres only. `local` is the interface of the subdomain that has most. */
type Splitting = [tables: string, cuts: number[], shared: number, steps: number, local?: number];
const BUNDLES: [across: number, up: number, unknowns: number, Splitting[]][] = [
  [
    2,
    2,
    8415,
    [
      ["Tables 4-5", [2, 2, 1], 1287, 54, 693],
      ["Tables 8, 11", [1, 2, 4], 1395, 91, 423],
      ["Tables 9, 11", [2, 2, 2], 1503, 143, 411],
    ],
  ],
  [
    2,
    4,
    16_137,
    [
      ["Tables 6-7", [2, 4, 1], 3069, 108, 693],
      ["Tables 12, 15", [1, 4, 4], 3357, 288, 570],
      ["Tables 13, 15", [2, 4, 2], 3465, 307, 555],
    ],
  ],
  [
    4,
    4,
    30_987,
    [
      ["Tables 17-18", [4, 4, 1], 6831, 189],
      ["Tables 16, 18", [4, 4, 2], 7563, 1000, 651],
    ],
  ],
];

const STAND_IN =
  "The paper gives neither the dimensions of its pencils nor their load. Our stand-in has its counts of " +
  "unknowns, but is square where the paper's is a lozenge, and its scale is arbitrary.";
const ORDER = "The paper's two figures are in this order.";

async function* splittings([across, up, unknowns, list]: (typeof BUNDLES)[number]): AsyncGenerator<Row> {
  const cut = await bundle(across, up, 32);
  let along: number | undefined;
  for (const [tables, cuts, shared, published, local] of list) {
    const problem = cut(cuts);
    const rows = new Rows(tables, `${across * up} pencils, cuts ${cuts.join(", ")}`);
    const { whole, largest } = interfaceSizes(problem);
    yield rows.printed("interface unknowns", shared, whole).near(0);
    if (local !== undefined) {
      const figure = rows.printed("most interface unknowns of a subdomain", local, largest);
      yield tables === "Tables 6-7"
        ? figure.equals(990, 0, "The figure repeats Table 4. An inner pencil shares 10 nodes in each of 33 layers.")
        : figure.near(0);
    }
    const run = await interfaceRuns(problem, TOLERANCE);
    const { steps, eigenvalues, history } = await run(neumann());
    yield rows
      .printed(`iterations${tables === "Tables 16, 18" ? ", printed as unfinished" : ""}`, published, steps)
      .orDiffers(STAND_IN);
    if (tables === "Tables 6-7")
      yield rows
        .printed("iterations with 97 stored directions", 144, (await run(neumann(97))).steps)
        .orDiffers(STAND_IN);
    if (tables === "Tables 12, 15")
      yield rows
        .unprinted(
          "iterations over those with a quarter of the storage",
          steps / (await run(neumann(Math.ceil(steps / 4)))).steps,
        )
        .belowOne(
          "Table 7 shows that too little storage costs iterations. Only with these cuts does our bundle take enough of " +
            "them to lose conjugacy.",
        );
    if (along !== undefined) {
      yield rows.unprinted("iterations for cuts along the fibres, over these", along / steps).belowOne(ORDER);
      continue;
    }
    along = steps;
    yield rows.printed("unknowns", unknowns, problem.system.size).near(0);
    if (tables !== "Tables 4-5") continue;
    yield rows
      .unprinted("smallest eigenvalue", eigenvalues!.smallest)
      .atLeast(1 - 1e-8, "Where no subdomain floats, the theory puts it at 1 or above.");
    yield rows
      .unprinted(
        "change of the residuals from one rank to two",
        largestDifference(history, (await run(neumann(), 2)).history),
      )
      .equals(0, 1e-12, "The paper's layouts of the interface all take the same count, and our ranks replace them.");
  }
}

async function* spectra(): AsyncGenerator<Row> {
  const problem: Case = (await bundle(2, 2, 50))([2, 2, 1]);
  const rows = new Rows("Tables 2-3", "4 pencils, cuts 2, 2, 1");
  yield rows.printed("unknowns", 13_005, problem.system.size).near(0);
  yield rows.printed("interface unknowns", 1989, interfaceSizes(problem).whole).near(0);
  const run = await interfaceRuns(problem, TOLERANCE);
  const conditions: number[] = [];
  for (const [name, method, smallest, largest, condition, steps] of [
    ["A", { name: "cg", preconditioner: "none" }, 1.6e-3, 2397.7205, 1.5e6, undefined],
    ["S", { name: "neumann", local: "identity", schur: "explicit" }, 6.38e-4, 2.51, 3.9e3, 286],
    ["MS", neumann(), 1.0001, 23.2, 23, 21],
  ] as const) {
    const { eigenvalues, conditionEstimate } = await randomRun(problem, method);
    conditions.push(conditionEstimate!);
    yield rows.printed(`smallest eigenvalue of ${name}`, smallest, eigenvalues!.smallest).orDiffers(STAND_IN);
    yield rows.printed(`largest eigenvalue of ${name}`, largest, eigenvalues!.largest).orDiffers(STAND_IN);
    yield rows.printed(`cond(${name})`, condition, conditionEstimate!).orDiffers(STAND_IN);
    if (steps) yield rows.printed(`iterations on ${name}`, steps, (await run(method)).steps).orDiffers(STAND_IN);
  }
  yield rows.unprinted("cond(S) / cond(A)", conditions[1] / conditions[0]).belowOne(ORDER);
  yield rows.unprinted("cond(MS) / cond(S)", conditions[2] / conditions[1]).belowOne(ORDER);
}

export const letallecDeroeckVidrascu1991: Study = {
  name: "letallec-deroeck-vidrascu-1991",
  citation:
    "Patrick Le Tallec, Yann-Hervé De Roeck and Marina Vidrascu, Domain decomposition methods for large linearly " +
    "elliptic three-dimensional problems, 1991",
  choices: [
    "The squares of §5.2 are stand-ins: fans of triangles about the centre, with the load 1 + x + 3y² and a " +
      "relative residual of 10⁻⁵.",
    "The bundles are stand-ins: square pencils of prisms and bricks, with 25 nodes in a section and 33 or 51 " +
      "layers. We inferred these numbers from the printed counts of unknowns.",
  ],
  omitted: [
    "The connection arm of §5.3 and the pencil of Table 1, whose meshes are not given.",
    "Of Table 3, the second eigenvalue from each end and the line for M alone, which a solve does not report.",
    "Figures that several tables or programs repeat stand once.",
  ],
  async *rows(): AsyncGenerator<Row> {
    yield* laplace();
    for (const line of BUNDLES) yield* splittings(line);
    yield* spectra();
  },
};
