// CalculiX's format of results, in its text form of fixed columns, which FreeCAD, PrePoMax and cgx open.
import { checkFinite } from "../checks.js";
import { SolverError } from "../errors.js";
import { sequence } from "../linear/lists.js";
import { domainBlocks, usedNodes } from "../mesh/groups.js";
import { CELL_TYPES, cellCount, type CellType, type Field, type Mesh } from "../mesh/mesh.js";
import { Columns } from "./columns.js";

const NODES_PER_LINE = 10;
const ANALYSIS_CODES = { static: 0, heat: 1, modes: 2, buckling: 4 };
const CELL_CODES: Partial<Record<CellType, number>> = {
  hexahedron: 1,
  wedge: 2,
  tetra: 3,
  hexahedron20: 4,
  wedge15: 5,
  tetra10: 6,
  triangle: 7,
  triangle6: 8,
  quad: 9,
  quad8: 10,
};
/** The middles of the rising edges come before those of the top. */
const ORDERS: Partial<Record<CellType, number[]>> = {
  hexahedron20: [...sequence(12), 16, 17, 18, 19, 12, 13, 14, 15],
  wedge15: [...sequence(9), 12, 13, 14, 9, 10, 11],
};
/** Each component has a name, the kind of its quantity, and its two indices in that. */
const QUANTITIES: Partial<Record<string, { name: string; components: string[] }>> = {
  displacement: { name: "DISP", components: ["D1 2 1 0", "D2 2 2 0", "D3 2 3 0"] },
  stress: {
    name: "STRESS",
    components: ["SXX 4 1 1", "SYY 4 2 2", "SZZ 4 3 3", "SXY 4 1 2", "SYZ 4 2 3", "SZX 4 3 1"],
  },
  temperature: { name: "NDTEMP", components: ["T 1 0 0"] },
};

/** The solution of a step, or one of its modes. Of the fields, `displacement`, `stress` and `temperature` are written. */
export interface FrdResult {
  analysis: keyof typeof ANALYSIS_CODES;
  /** Both from 1. */
  step: number;
  mode?: number;
  /** The time, the frequency or the buckling factor. */
  value: number;
  fields: Field[];
}

function right(value: number | string, width: number): string {
  return String(value).padStart(width);
}

/** The given numbers if the format can hold them and they tell the items apart; otherwise 1, 2, … */
function labels(count: number, given: ArrayLike<number> | undefined, items: Iterable<number>): ArrayLike<number> {
  const own = Float64Array.from(items, (item) => given?.[item] ?? 0).sort();
  const usable = own.every((number, k) => number > (own[k - 1] ?? 0) && number < 2 ** 31);
  return usable && given ? given : sequence(count, 1);
}

function* cellChunks(
  out: Columns,
  blocks: Mesh["blocks"],
  nodeLabels: ArrayLike<number>,
  cellNumbers?: ArrayLike<number>,
): Generator<Uint8Array> {
  const count = blocks.reduce((sum, block) => sum + cellCount(block), 0);
  const cellLabels = labels(count, cellNumbers, sequence(count));
  out.line(`    3C${right(count, 30)}${right(1, 38)}`);
  let cell = 0;
  for (const { type, nodes } of blocks) {
    const order = ORDERS[type] ?? [...sequence(CELL_TYPES[type].nodes)];
    const ending = `${right(CELL_CODES[type]!, 5)}    0    1`;
    for (let at = 0; at < nodes.length; at += order.length) {
      out.text(" -1").integer(cellLabels[cell++], 10).text(ending);
      for (let k = 0; k < order.length; k++) {
        if (k % NODES_PER_LINE === 0) out.text("\n -2");
        out.integer(nodeLabels[nodes[at + order[k]]], 10);
      }
      if (out.line("").isFull) yield out.take();
    }
  }
  out.line(" -3");
}

function writeHeader(out: Columns, { analysis, step, mode, value }: FrdResult, counts: Counts, field: string): void {
  const { name, components } = QUANTITIES[field]!;
  const isVector = components.length === 3;
  out.line(`    1PSTEP${right(counts.block, 26)}${right(1, 12)}${right(step, 12)}`);
  if (analysis === "modes") out.line(`    1PMODE${right(mode ?? 1, 26)}`);
  out
    .text("  100CL")
    .integer(100 + counts.result, 5)
    .real(value)
    .integer(counts.nodes, 12);
  out.integer(ANALYSIS_CODES[analysis], 22).integer(counts.result, 5);
  out.line(`${(analysis === "modes" ? "MODAL" : "").padEnd(10)} 1`);
  out.line(` -4  ${name.padEnd(8)}${right(components.length + Number(isVector), 5)}    1`);
  for (const [label, ...numbers] of components.map((words) => words.split(" ")))
    out.line(` -5  ${label.padEnd(8)}    1${numbers.map((number) => right(number, 5)).join("")}`);
  if (isVector) out.line(" -5  ALL         1    2    0    0    1ALL");
}

/** The nodes that are written, and the numbers of the present result and block, from 1. */
interface Counts {
  nodes: number;
  result: number;
  block: number;
}

interface FrdNumbers {
  nodeNumbers?: ArrayLike<number>;
  cellNumbers?: ArrayLike<number>;
}

export function checkFrdCells(mesh: Mesh): void {
  const odd = domainBlocks(mesh).find(({ type }) => !CELL_CODES[type]);
  if (odd) throw new SolverError("unsupported", `The .frd format has no ${odd.type} cells. Write a VTU file.`);
}

/** The domain's cells and the results at their nodes, as chunks to write in order. */
export function* writeFrd(mesh: Mesh, results: FrdResult[], numbers: FrdNumbers = {}): Generator<Uint8Array> {
  checkFrdCells(mesh);
  const out = new Columns();
  const used = usedNodes(mesh);
  const nodes = sequence(used.length).filter((node) => used[node]);
  const nodeLabels = labels(used.length, numbers.nodeNumbers, nodes);
  function* rows(values: Float64Array, width: number): Generator<Uint8Array> {
    for (const node of nodes) {
      out.text(" -1").integer(nodeLabels[node], 10);
      for (let c = 0; c < width; c++) out.real(values[node * width + c]);
      if (out.line("").isFull) yield out.take();
    }
    out.line(" -3");
  }
  out.line(`    1C\n    1UPGM               substruct\n    2C${right(nodes.length, 30)}${right(1, 38)}`);
  yield* rows(mesh.points, 3);
  yield* cellChunks(out, domainBlocks(mesh), nodeLabels, numbers.cellNumbers);
  let block = 0;
  for (const [k, result] of results.entries()) {
    for (const { name, values } of result.fields.filter((field) => Object.hasOwn(QUANTITIES, field.name))) {
      const width = QUANTITIES[name]!.components.length;
      writeHeader(out, result, { nodes: nodes.length, result: k + 1, block: ++block }, name);
      yield* rows(checkFinite(`Field "${name}"`, values, used.length * width, `${width} for each node`), width);
    }
  }
  yield out.line(" 9999").take();
}
