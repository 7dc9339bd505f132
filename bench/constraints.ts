/** Two blocks with meshes that do not match, tied by constraints, beside one block of as many unknowns. */
import type { System } from "../bindings/index.js";
import type { Mesh } from "../bindings/mesh/mesh.js";
import { boxMesh } from "../bindings/mesh/box.js";
import type { Csr } from "../bindings/linear/sparse-matrix.js";
import { assemble } from "../bindings/fem/assemble.js";
import { sequence, unknownsOf } from "../bindings/linear/lists.js";
import { type Benchmark, builtLibrary, count, type Measured, median, ROUNDS, setting } from "./benchmark.js";
import { asMatrix } from "./models.js";

const FINE = setting("cells", 28);
const COARSE = Math.floor((6 * FINE) / 7);

/** Unit cubes in a row along x, which share no node. */
function cubes(...cells: number[]): Mesh {
  const [points, nodes]: number[][] = [[], []];
  cells.forEach((own, k) => {
    const [box, first] = [boxMesh(3, own), points.length / 3];
    box.points.forEach((x, i) => points.push(i % 3 === 0 ? x + k : x));
    for (const node of box.blocks[0].nodes) nodes.push(first + node);
  });
  return {
    points: Float64Array.from(points),
    blocks: [{ type: "hexahedron", nodes: Int32Array.from(nodes) }],
    groups: [],
  };
}

/** Each node of the fine face follows the bilinear interpolant on the coarse one. */
function ties(): { rows: number[]; columns: number[]; values: number[] } {
  const [rows, columns, values]: number[][] = [[], [], []];
  const [fine, coarse] = [FINE + 1, COARSE + 1];
  const hat = (i: number, j: number): number => Math.max(0, 1 - Math.abs((i * COARSE) / FINE - j));
  for (let slave = 0; slave < fine ** 2; slave++) {
    const terms = [[FINE + fine * slave, 1]];
    for (let master = 0; master < coarse ** 2; master++) {
      const weight = hat(slave % fine, master % coarse) * hat(Math.floor(slave / fine), Math.floor(master / coarse));
      if (weight > 0) terms.push([fine ** 3 + coarse * master, -weight]);
    }
    for (let axis = 0; axis < 3; axis++)
      for (const [node, value] of terms) {
        rows.push(3 * slave + axis);
        columns.push(3 * node + axis);
        values.push(value);
      }
  }
  return { rows, columns, values };
}

async function stiffnessOf(mesh: Mesh): Promise<Csr> {
  const model = await assemble(mesh, { physics: "elasticity", materials: [{ young: 1, poissonRatio: 0.3 }] });
  return (await asMatrix(model)).matrix;
}

async function measure(): Promise<Measured> {
  const { solve, SparseMatrix } = await builtLibrary();
  const tied = cubes(FINE, COARSE);
  const meshes = [cubes(Math.round(Math.cbrt(tied.points.length / 3)) - 1), tied];
  const sides: { system: System; rhs: Float64Array; runs: [seconds: number, method: string, steps: number][] }[] = [];
  for (const mesh of meshes) {
    const { points } = mesh;
    const matrix = SparseMatrix.fromCsr(await stiffnessOf(mesh));
    const unknowns = unknownsOf(
      sequence(points.length / 3).filter((node) => points[3 * node] === 0),
      3,
    );
    const constraints =
      mesh === tied
        ? { matrix: SparseMatrix.fromTriplets({ shape: [3 * (FINE + 1) ** 2, points.length], ...ties() }) }
        : undefined;
    const system = { matrix, coordinates: points, unknownsPerNode: 3, fixed: { unknowns }, constraints };
    sides.push({ system, rhs: points.map((_, i) => (i % 3 === 2 ? -1 : 0)), runs: [] });
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { system, rhs, runs } of sides) {
      const started = performance.now();
      const { method, iterations, reactions } = await solve(system, rhs, { threads: 2 });
      runs.push([(performance.now() - started) / 1000, method, iterations]);
      const lift = reactions!.reduce((sum, force, k) => sum + (k % 3 === 2 ? force : 0), 0);
      if (!(Math.abs((3 * lift) / rhs.length - 1) < 1e-6)) throw new Error("The supports do not carry the load.");
    }
  }
  const middles = sides.map(({ runs }) => median(runs, ([seconds]) => seconds));
  const lines = middles.map(([seconds, method, iterations], k) => [
    k === 0 ? "one block" : "two tied blocks",
    count(sides[k].rhs.length),
    method,
    iterations,
    seconds.toPrecision(3),
    (seconds / middles[0][0]).toFixed(2),
  ]);
  return { lines };
}

export const benchmarks: Benchmark[] = [
  {
    name: "constraints",
    headings: ["system", "unknowns", "method", "steps", "seconds", "over one block"],
    rows: [{ name: "tied blocks", measure }],
  },
];
