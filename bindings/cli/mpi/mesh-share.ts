// Every rank reads the whole mesh and cuts it alike, and then integrates only its own cells.
import { partitionElements } from "../../distributed/partition.js";
import { assemble } from "../../fem/assemble.js";
import { holdUnknowns, loadedSides, supportedNodes } from "../../fem/conditions.js";
import { checkProblem, type Problem } from "../../fem/problem.js";
import type { Problem as Pattern } from "../../input/problem.js";
import { joinLists, pick, sequence, startsOf, unknownsOf } from "../../linear/lists.js";
import { checkMesh, domainBlocks, type GroupName, usedNodes } from "../../mesh/groups.js";
import { CELL_TYPES, type CellBlock, cellCount, type Mesh, someCells } from "../../mesh/mesh.js";
import { coordinatesOf } from "../../mesh/points.js";
import type { Ranks } from "../../parallel/ranks.js";
import { partitionRequest } from "../../preconditioners/bddc/settings.js";
import { Workspace } from "../../wasm/workspace.js";
import { type ModelShare, runOf, shareOf } from "./model-share.js";

interface Cut {
  /** The subdomain of each cell of the domain. */
  parts: Int32Array;
  count: number;
  regular: boolean;
}

function cutMesh(mesh: Mesh, block: number, dimension: number, least: number, subdomains?: number): Promise<Cut> {
  const blocks = domainBlocks(mesh);
  const starts = startsOf(
    joinLists(blocks.map((cells) => new Int32Array(cellCount(cells)).fill(CELL_TYPES[cells.type].nodes))).items,
  );
  const nodes = joinLists(blocks.map((cells) => cells.nodes)).items;
  const [size, none] = [(mesh.points.length / 3) * block, new Float64Array()];
  const pattern: Pattern = {
    size,
    block,
    dimension,
    symmetric: true,
    coordinates: coordinatesOf(mesh, dimension),
    source: { elements: { starts, nodes, values: none, valueStarts: none } },
    status: new Uint8Array(size),
    modes: { components: block },
  };
  const request = partitionRequest(pattern, { subdomains }, false);
  if (!request.exact && request.count < least) Object.assign(request, { count: least, exact: true });
  return Workspace.scoped((arena) => {
    const cut = partitionElements(arena, pattern, arena.ints(starts), arena.ints(nodes), request);
    return { ...cut, parts: cut.parts.copy() };
  });
}

/** The sides that this rank loads: those whose nodes it has all, unless a lower rank has too. */
async function claimSides(ranks: Ranks, sides: CellBlock, places: Int32Array): Promise<CellBlock> {
  const size = CELL_TYPES[sides.type].nodes;
  const within = sequence(cellCount(sides)).filter((side) =>
    sides.nodes.subarray(side * size, (side + 1) * size).every((node) => places[node] >= 0),
  );
  const taken = new Set(joinLists((await ranks.allGather(within)).slice(0, ranks.index)).items);
  return someCells(
    sides,
    within.filter((side) => !taken.has(side)),
  );
}

/** For a problem whose material covers the whole mesh, as those of the command line's flags do. */
export async function meshShare(ranks: Ranks, mesh: Mesh, problem: Problem, subdomains?: number): Promise<ModelShare> {
  checkMesh(mesh);
  const components = checkProblem(mesh, problem, true);
  const isPlane = components === 2 || mesh.points.every((z, i) => i % 3 < 2 || z === mesh.points[2]);
  const dimension = isPlane ? 2 : 3;
  const started = performance.now();
  const cut = await cutMesh(mesh, components, dimension, ranks.count, subdomains);
  const partitionSeconds = (performance.now() - started) / 1000;
  const { first, end } = runOf(ranks, cut.count);

  let seen = 0;
  const chosen = domainBlocks(mesh).map((block) => {
    const parts = cut.parts.subarray(seen, (seen += cellCount(block)));
    const cells = sequence(parts.length).filter((cell) => parts[cell] >= first && parts[cell] < end);
    cells.sort((a, b) => parts[a] - parts[b] || a - b);
    return { block: someCells(block, cells), parts: cells.map((cell) => parts[cell] - first) };
  });
  const places = new Int32Array(mesh.points.length / 3).fill(-1);
  for (const { block } of chosen) for (const node of block.nodes) places[node] = 0;
  const numbers = sequence(places.length).filter((node) => places[node] === 0);
  numbers.forEach((node, place) => (places[node] = place));

  const own: Mesh = { points: pick(mesh.points, unknownsOf(numbers, 3)), blocks: [], groups: [] };
  const addGroup = (blocks: CellBlock[]): number => {
    const cells = [...own.blocks.map(() => new Int32Array()), ...blocks.map((block) => sequence(cellCount(block)))];
    own.blocks.push(...blocks.map(({ type, nodes }) => ({ type, nodes: nodes.map((node) => places[node]) })));
    return own.groups.push({ dimension: CELL_TYPES[blocks[0].type].dimension, tag: own.groups.length + 1, cells });
  };
  // A rank's part alone may float, which `assemble` would refuse. So all is held there, and the true values follow.
  const fixed = [{ group: addGroup(chosen.map(({ block }) => block)) }];
  const inDomain = usedNodes(mesh);
  const loads = [];
  for (const condition of (problem.physics === "poisson" ? problem.fluxes : problem.tractions) ?? []) {
    const sides = [];
    for (const block of loadedSides(mesh, condition.group!, inDomain))
      sides.push(await claimSides(ranks, block, places));
    if (sides.some(({ nodes }) => nodes.length > 0)) loads.push({ ...condition, group: addGroup(sides) });
  }
  const model = await assemble(own, {
    ...problem,
    fixed,
    [problem.physics === "poisson" ? "fluxes" : "tractions"]: loads,
  } as Problem);

  const nodesOf = (group: GroupName): number[] =>
    supportedNodes(mesh, group, inDomain)
      .map((node) => places[node])
      .filter((place) => place >= 0);
  Object.assign(model.system, {
    fixed: holdUnknowns(own.points, problem, components, sequence(numbers.length), nodesOf).fixed,
    nullSpace: [],
    // One rank's part of a curved shell may be flat.
    coordinates: coordinatesOf(own, dimension),
    dimension,
  });
  const parts = joinLists(chosen.map(({ parts }) => parts)).items;
  return { model, share: shareOf(model, numbers, parts), regular: cut.regular, partitionSeconds };
}
