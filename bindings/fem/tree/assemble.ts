import { checkFinite } from "../../checks.js";
import { sequence } from "../../linear/lists.js";
import type { GroupName } from "../../mesh/groups.js";
import type { Mesh } from "../../mesh/mesh.js";
import { coordinatesOf } from "../../mesh/points.js";
import type { TreeMesh } from "../../mesh/tree.js";
import { cellsOnSide, sidesOf } from "../../mesh/tree-faces.js";
import type { TreeNodes } from "../../mesh/tree-nodes.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { Workspace } from "../../wasm/workspace.js";
import { holdUnknowns } from "../conditions.js";
import { freeMotions } from "../free-motions.js";
import type { Model, Problem } from "../problem.js";
import { type Discretization, discretize, type TreeOptions } from "./discretization.js";
import { checkExact, type ExactSolution, squaredErrors } from "./error.js";
import { squaredResiduals } from "./estimate.js";
import { treeElements } from "./matrices.js";
import { visibleFields, visibleMesh, visibleNodes } from "./output.js";
import { inBatches, Sampler } from "./sampler.js";
import type { TreeSpace } from "./space.js";

export interface Indicators {
  /** One for each cell. */
  cells: Float64Array;
  /** The root of the sum of their squares. */
  total: number;
}

/** Its `mesh` and `fields` are for viewing: they have the hanging nodes too, so their points are not the system's nodes. */
export interface TreeModel extends Model {
  tree: TreeMesh;
  /** The residual estimate of the error in the energy norm, which it matches up to a factor. */
  estimate(x: ArrayLike<number>): Promise<Indicators>;
  error(x: ArrayLike<number>, exact: ExactSolution): Promise<Indicators>;
}

function integrateLoads(arena: Arena, discretization: Discretization): Float64Array {
  const { space, problem, components, sideLoads } = discretization;
  const { mesh } = space;
  const sampler = new Sampler(arena, discretization);
  const rhs = arena.doubles((space.points.length / 3) * components);
  const { load } = problem;
  if (load !== undefined) {
    const grid = sampler.cellGrid();
    inBatches(sequence(mesh.cellCount), (cells) => {
      sampler.begin(grid, components);
      sampler.addGiven("The load", load, grid, cells);
      sampler.addMoments(grid, cells, (cell) => mesh.measure(cell), rhs);
    });
  }
  sideLoads.forEach((loads, side) => {
    if (loads.length === 0) return;
    const grid = sampler.sideGrid(side);
    inBatches(cellsOnSide(mesh, side), (cells) => {
      sampler.begin(grid, components);
      for (const given of loads) sampler.addGiven("The flux or traction", given, grid, cells);
      sampler.addMoments(grid, cells, (cell) => mesh.measure(cell) / mesh.side(cell), rhs);
    });
  });
  return rhs.copy();
}

function nodesOn({ mesh, points }: TreeSpace, group: GroupName): Int32Array {
  const sides = sidesOf(group, mesh.dimension);
  return sequence(points.length / 3).filter((node) =>
    sides.some((side) => points[3 * node + (side >> 1)] === (side & 1)),
  );
}

function indicatorsOf(squares: Float64Array): Indicators {
  return { cells: squares.map(Math.sqrt), total: Math.sqrt(squares.reduce((sum, square) => sum + square, 0)) };
}

function buildSystem(arena: Arena, discretization: Discretization, parts?: number): Pick<Model, "system" | "rhs"> {
  const { space, problem, components } = discretization;
  const { mesh, points, nodes } = space;
  const { held, fixed } = holdUnknowns(points, problem, components, nodes, (group) => nodesOn(space, group));
  const rhs = arena.scoped((scratch) => integrateLoads(scratch, discretization));
  const elements = treeElements(arena, discretization);
  if (parts !== undefined) elements.parts = mesh.zCurveParts(parts);
  const { dimension } = mesh;
  const coordinates = coordinatesOf(space, dimension);
  // The domain is one piece, so a side that is held in every component leaves no motion free.
  const clamped = problem.fixed?.some((condition) => !("components" in condition));
  const starts = sequence(mesh.cellCount + 1, 0, space.size);
  const nullSpace = clamped ? [] : freeMotions(arena, { points, coordinates, components, starts, nodes, held }, rhs);
  return {
    system: { size: rhs.length, elements, fixed, coordinates, dimension, unknownsPerNode: components, nullSpace },
    rhs,
  };
}

/** Like `assemble`, for a quadtree or octree. Its groups are `boundary` and the sides `xmin`, `xmax`, …, `zmax`. */
export async function assembleTree(tree: TreeMesh, problem: Problem, options: TreeOptions = {}): Promise<TreeModel> {
  const discretization = discretize(tree, problem, options);
  const { space } = discretization;
  const { system, rhs } = await Workspace.scoped((arena) => buildSystem(arena, discretization, options.parts));
  const withSolution = <Result>(x: ArrayLike<number>, work: (arena: Arena, x: Doubles) => Result): Promise<Result> =>
    Workspace.scoped((arena) => work(arena, arena.doubles(checkFinite("x", x, system.size, "one for each unknown"))));
  // Most steps of an adaptive run are never viewed.
  let nodes: TreeNodes | undefined;
  let mesh: Mesh | undefined;
  const visible = (): TreeNodes => (nodes ??= visibleNodes(space));
  return {
    tree,
    system,
    rhs,
    freeUnknowns: system.size - system.fixed!.unknowns.length,
    measure: 1,
    get mesh(): Mesh {
      return (mesh ??= visibleMesh(space, visible()));
    },
    fields: (given) => withSolution(given, (arena, x) => visibleFields(arena, discretization, visible(), x)),
    estimate: (given) => withSolution(given, (arena, x) => indicatorsOf(squaredResiduals(arena, discretization, x))),
    error: (given, exact) =>
      withSolution(given, (arena, x) => {
        checkExact(exact);
        return indicatorsOf(squaredErrors(arena, discretization, x, exact));
      }),
  };
}
