// Coupled equations in linear elements. Shao, Domain Decomposition Algorithms, section 4.1.
import { checkFinite, checkKeys, invalidInput } from "../../checks.js";
import { joinLists, sequence, unknownsOf } from "../../linear/lists.js";
import { SparseMatrix } from "../../linear/sparse-matrix.js";
import { groupCells, type GroupName } from "../../mesh/groups.js";
import { type Mesh, meshDimension } from "../../mesh/mesh.js";
import { coordinatesOf } from "../../mesh/points.js";
import { Workspace } from "../../wasm/workspace.js";
import type { Model, Spatial } from "../problem.js";
import { centroidsOf, flatCellError, simplicesOf } from "../simplices/simplex-mesh.js";

/** Σⱼ −div(aᵢⱼ∇uⱼ) + bᵢⱼ·∇uⱼ + cᵢⱼuⱼ = fᵢ, for k fields. Functions are read at the centroid of each cell. */
export interface CoupledProblem {
  /** a, k×k. */
  diffusion: Spatial<number[][]>;
  /** b: one k×k matrix for each axis. */
  convection?: Spatial<number[][][]>;
  /** c, k×k. */
  reaction?: Spatial<number[][]>;
  load?: Spatial<number[]>;
  /** The groups on which all fields are 0; by default the whole boundary. */
  fixed?: GroupName[];
}

/** Its fields are `u0`, `u1`, and so on. */
export interface CoupledModel extends Model {
  /** The matrix of the diffusion alone, to serve as `localMatrix` for the method `schwarz`. */
  secondOrder(): Promise<SparseMatrix>;
}

/** a, the three entries of b, and c. */
const TERMS = 5;

export async function assembleCoupled(mesh: Mesh, problem: CoupledProblem): Promise<CoupledModel> {
  checkKeys("The problem", problem, ["diffusion", "convection", "reaction", "load", "fixed"]);
  const cells = simplicesOf(mesh, "A coupled problem", [2, 3]);
  const dimension = meshDimension(mesh);
  const centroids = centroidsOf(mesh.points, cells, dimension + 1);
  const at = <Value extends unknown[]>(value: Spatial<Value>, e: number): Value =>
    typeof value === "function" ? value(centroids[3 * e], centroids[3 * e + 1], centroids[3 * e + 2]) : value;
  const { diffusion, convection, reaction, load, fixed: groups = ["boundary"] } = problem;
  const [k, count] = [at(diffusion, 0)?.length, centroids.length / 3];
  if (!k) throw invalidInput("diffusion must be a square matrix, with one row for each field.");
  if (!Array.isArray(groups)) throw invalidInput("fixed must be an array of groups.");
  const terms = new Float64Array(count * k ** 2 * TERMS);
  for (let e = 0; e < count; e++) {
    const put = (name: string, term: number, rows: number[][]): void => {
      if (!Array.isArray(rows) || rows.length !== k || rows.some((row) => row?.length !== k))
        throw invalidInput(`${name} must be a ${k}×${k} matrix.`);
      checkFinite(name, rows.flat()).forEach((value, ij) => (terms[(e * k ** 2 + ij) * TERMS + term] = value));
    };
    put("diffusion", 0, at(diffusion, e));
    for (let i = 0; convection && i < dimension; i++) put(`convection[${i}]`, 1 + i, at(convection, e)?.[i]);
    if (reaction) put("reaction", 4, at(reaction, e));
  }
  const width = (dimension + 1) * k;
  const integrate = (chosen: Float64Array): Promise<Float64Array[]> =>
    Workspace.scoped((arena) => {
      const [values, measures] = [arena.doubles(count * width ** 2), arena.doubles(count)];
      const [points, corners] = [arena.doubles(mesh.points), arena.ints(cells)];
      arena.kernels.coupledMatrices(count, dimension, k, points, corners, arena.doubles(chosen), values, measures);
      return [values.copy(), measures.copy()];
    });
  const [values, measures] = await integrate(terms);
  if (measures.includes(0)) throw flatCellError(measures.indexOf(0));

  const [size, unknowns] = [(mesh.points.length / 3) * k, unknownsOf(cells, k)];
  const rhs = new Float64Array(size);
  for (let e = 0; load && e < count; e++) {
    const f = checkFinite("load", at(load, e), k, "one for each field");
    for (let i = 0; i < width; i++) rhs[unknowns[e * width + i]] += (f[i % k] * measures[e]) / (dimension + 1);
  }
  const free = new Uint8Array(size / k);
  for (const node of cells) free[node] = 1;
  for (const node of joinLists(groups.flatMap((group) => groupCells(mesh, group).map(({ nodes }) => nodes))).items)
    free[node] = 0;
  const held = sequence(size).filter((i) => !free[Math.floor(i / k)]);
  return {
    mesh,
    system: {
      size,
      elements: { starts: sequence(count + 1, 0, width), unknowns, values },
      fixed: { unknowns: held, values: new Float64Array(held.length) },
      coordinates: coordinatesOf(mesh, dimension),
      dimension,
      unknownsPerNode: k,
      bending: false,
      // As many fields as dimensions are still no displacement, so they have no rotations.
      nearNullSpace: Array.from({ length: k }, (_, c) => rhs.map((_, i) => Number(i % k === c))),
    },
    rhs,
    freeUnknowns: size - held.length,
    measure: measures.reduce((sum, measure) => sum + measure),
    async fields(given) {
      const x = checkFinite("x", given, size, "one for each unknown");
      return Array.from({ length: k }, (_, c) => ({
        name: `u${c}`,
        components: 1,
        values: x.filter((_, i) => i % k === c),
      }));
    },
    async secondOrder() {
      const [entries] = await integrate(terms.map((value, i) => (i % TERMS === 0 ? value : 0)));
      const rows = sequence(entries.length).map((i) => unknowns[Math.floor(i / width)]);
      const columns = sequence(entries.length).map((i) => unknowns[Math.floor(i / width ** 2) * width + (i % width)]);
      return SparseMatrix.fromTriplets({ size, rows, columns, values: entries });
    },
  };
}
