import { checkFinite, checkKeys, invalidInput } from "../../checks.js";
import { joinLists, joinVectors, pick, sequence, unknownsOf } from "../../linear/lists.js";
import { sharedDoubles } from "../../linear/shared.js";
import { checkMesh, usedNodes } from "../../mesh/groups.js";
import { domainBlocks, type Field, type Mesh } from "../../mesh/mesh.js";
import { coordinatesOf, cross, describeNode, pointAt } from "../../mesh/points.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import { Workspace } from "../../wasm/workspace.js";
import { holdUnknowns, supportedNodes } from "../conditions.js";
import { freeMotions } from "../free-motions.js";
import { cellMaterials } from "../places.js";
import type { Model } from "../problem.js";
import { type ShellDynamics, shellDynamics } from "./dynamics.js";
import { NodalLoads } from "./loads.js";
import { checkShellProblem, sectionRecord, type ShellProblem } from "./problem.js";
import { piecesPerCell, type Surface, Triangles } from "./triangles.js";

const BATCH = 64;

export interface ShellModel extends Model, ShellDynamics {}

type BatchArguments = [
  count: number,
  nodes: Ints,
  points: Doubles,
  components: number,
  cubic: boolean,
  table: Doubles,
  records: Ints,
];

function inBatches(arena: Arena, surface: Surface, work: (first: number, batch: BatchArguments) => void): void {
  const [nodes, records] = [arena.ints(surface.nodes), arena.ints(surface.records)];
  const [points, table] = [arena.doubles(surface.points), arena.doubles(surface.table)];
  for (let first = 0; first < records.length; first += BATCH) {
    const count = Math.min(BATCH, records.length - first);
    work(first, [count, nodes.part(3 * first), points, surface.components, surface.cubic, table, records.part(first)]);
  }
}

function elementMatrices(arena: Arena, surface: Surface): Float64Array {
  const entries = (3 * surface.components) ** 2;
  const [values, matrices] = [sharedDoubles(surface.records.length * entries), arena.doubles(BATCH * entries)];
  inBatches(arena, surface, (first, batch) => {
    const bad = arena.kernels.shellMatrices(...batch, matrices);
    if (bad >= 0) {
      const near = describeNode(surface.points, surface.nodes[3 * (first + bad)]);
      throw invalidInput(`The cell at ${near} is degenerate: three of its nodes lie on a line.`);
    }
    values.set(matrices.view.subarray(0, batch[0] * entries), first * entries);
  });
  return values;
}

/** The rigid motions of a shell with these points, or the three that take a plate out of its plane. */
function surfaceMotions(points: Float64Array, components: number): Float64Array[] {
  const extent = points.reduce((most, x, i) => Math.max(most, Math.abs(x - points[i % 3])), 0);
  // About a point outside the body, so that no rotation is mere rounding noise on any part of it.
  const arms = points.map((x, i) => 1.1 + (x - points[i % 3]) / extent);
  return (components === 3 ? [2, 3, 4] : [0, 1, 2, 3, 4, 5]).map((mode) => {
    const motion = new Float64Array((points.length / 3) * components);
    const [shift, turn] = [0, 3].map((first) => [0, 1, 2].map((i) => Number(first + i === mode)));
    const angles = components === 3 ? [-turn[1], turn[0]] : turn;
    for (let node = 0, at = 0; at < motion.length; node++) {
      const move = mode < 3 ? shift : cross(turn, pointAt(arms, node));
      for (let i = components === 3 ? 2 : 0; i < 3; i++) motion[at++] = move[i];
      for (const angle of angles) motion[at++] = angle / extent;
    }
    return motion;
  });
}

function fieldsOf(arena: Arena, surface: Surface, x: Float64Array): Field[] {
  const { components, points } = surface;
  const nodeCount = points.length / 3;
  const [solution, sums] = [arena.doubles(x), arena.doubles(13 * nodeCount)];
  inBatches(arena, surface, (_, batch) => arena.kernels.addShellResultants(...batch, solution, sums));
  const totals = sums.view;
  const field = (name: string, width: number, value: (node: number, i: number) => number): Field => ({
    name,
    components: width,
    values: new Float64Array(width * nodeCount).map((_, k) => value(Math.floor(k / width), k % width)),
  });
  const mean = (name: string, first: number): Field =>
    field(name, 6, (node, i) => totals[13 * node + first + i] / (totals[13 * node + 12] || 1));
  if (components === 3)
    return [
      field("displacement", 3, (node, i) => (i === 2 ? x[3 * node] : 0)),
      field("rotation", 3, (node, i) => [x[3 * node + 2], -x[3 * node + 1], 0][i]),
      mean("moment", 0),
    ];
  return [
    field("displacement", 3, (node, i) => x[6 * node + i]),
    field("rotation", 3, (node, i) => x[6 * node + 3 + i]),
    mean("moment", 0),
    mean("membraneForce", 6),
  ];
}

/**
 * Like `assemble`, for a plate or a shell. Its elements are flat triangles, into which other cells are cut.
 * The fields are `displacement`, `rotation`, `moment` and, of a shell, `membraneForce`.
 */
export async function assembleShell(mesh: Mesh, problem: ShellProblem): Promise<ShellModel> {
  checkMesh(mesh);
  const components = checkShellProblem(mesh, problem);
  const { points } = mesh;
  const { materials = [], supported = [] } = problem;
  const table = joinVectors(materials.map((section) => sectionRecord(section, problem)));
  const blocks = domainBlocks(mesh);
  const records = joinLists(
    cellMaterials(mesh, materials).map((chosen, b) => {
      const pieces = piecesPerCell(blocks[b].type);
      return new Int32Array(pieces * chosen.length).map((_, k) => chosen[Math.floor(k / pieces)]);
    }),
  ).items;
  const triangles = new Triangles(blocks, points.length / 3);
  const { nodes } = triangles;
  const surface = { points, nodes, components, cubic: problem.element === "hct", table, records };

  const hinges = supported.map((support) => {
    checkKeys("A support", support, ["group"]);
    return { ...support, components: components === 3 ? [0] : [0, 1, 2] };
  });
  const conditions = { fixed: [...hinges, ...(problem.fixed ?? [])] };
  const inDomain = usedNodes(mesh);
  const { held, fixed } = holdUnknowns(points, conditions, components, nodes, (group) =>
    supportedNodes(mesh, group, inDomain),
  );

  return Workspace.scoped((arena) => {
    const elements = {
      starts: sequence(triangles.count + 1, 0, 3 * components),
      unknowns: unknownsOf(nodes, components),
      values: elementMatrices(arena, surface),
    };
    const loads = new NodalLoads(mesh, triangles, components === 3);
    const measure = loads.addSurfaceLoads(problem, (cell) => materials[records[cell]].thickness);
    for (const load of problem.forces ?? []) loads.addGroupLoad("force", load);
    for (const load of problem.moments ?? []) loads.addGroupLoad("moment", load);
    const rhs = loads.rightHandSide();
    const motionsOf = (part: Int32Array): Float64Array[] =>
      surfaceMotions(pick(points, unknownsOf(part, 3)), components);
    const starts = sequence(triangles.count + 1, 0, 3);
    const system = {
      size: held.length,
      elements,
      fixed,
      ...(components === 3 && { coordinates: coordinatesOf(mesh, 2) }),
      dimension: 2,
      unknownsPerNode: components,
      bending: true,
      nearNullSpace: surfaceMotions(points, components),
      nullSpace: freeMotions(arena, { points, coordinates: points, components, starts, nodes, held, motionsOf }, rhs),
    };
    const fields: Model["fields"] = (x) =>
      Workspace.scoped((scratch) =>
        fieldsOf(scratch, surface, checkFinite("x", x, held.length, "one for each unknown")),
      );
    const freeUnknowns = held.length - fixed.unknowns.length;
    return { mesh, system, rhs, freeUnknowns, measure, fields, ...shellDynamics(surface, problem) };
  });
}
