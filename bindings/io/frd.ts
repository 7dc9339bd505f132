// CalculiX's format of results, in its text form of fixed columns, which FreeCAD, PrePoMax and cgx open.
import { checkLength } from "../checks.js";
import { SolverError } from "../errors.js";
import { sequence } from "../linear/lists.js";
import { domainBlocks, usedNodes } from "../mesh/groups.js";
import { CELL_TYPES, type CellType, type Field, type Mesh } from "../mesh/mesh.js";

const CHUNK_CHARACTERS = 2 ** 20;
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

/** As Fortran's E12.5. */
function real(value: number): string {
  const text = (Math.abs(value) < 1e-99 ? 0 : value).toExponential(5);
  const at = text.indexOf("e");
  const exponent = text.length - at === 3 ? `${text[at + 1]}0${text[at + 2]}` : text.slice(at + 1);
  return `${text.slice(0, Math.min(at, at + 3 - exponent.length))}E${exponent}`.padStart(12);
}

/** The given numbers if the format can hold them and they tell the items apart; otherwise 1, 2, … */
function labels(count: number, given: ArrayLike<number> | undefined, items: Iterable<number>): ArrayLike<number> {
  const own = Float64Array.from(items, (item) => given?.[item] ?? 0).sort();
  const usable = own.every((number, k) => number > (own[k - 1] ?? 0) && number < 2 ** 31);
  return usable && given ? given : sequence(count, 1);
}

function* cellLines(
  blocks: Mesh["blocks"],
  nodeLabels: ArrayLike<number>,
  cellNumbers?: ArrayLike<number>,
): Generator<string> {
  const count = blocks.reduce((sum, { type, nodes }) => sum + nodes.length / CELL_TYPES[type].nodes, 0);
  const cellLabels = labels(count, cellNumbers, sequence(count));
  yield `    3C${right(count, 30)}${right(1, 38)}`;
  let cell = 0;
  for (const { type, nodes } of blocks) {
    const order = ORDERS[type] ?? [...sequence(CELL_TYPES[type].nodes)];
    for (let at = 0; at < nodes.length; at += order.length) {
      yield ` -1${right(cellLabels[cell++], 10)}${right(CELL_CODES[type]!, 5)}    0    1`;
      const own = order.map((a) => right(nodeLabels[nodes[at + a]], 10));
      for (let from = 0; from < own.length; from += NODES_PER_LINE)
        yield ` -2${own.slice(from, from + NODES_PER_LINE).join("")}`;
    }
  }
  yield " -3";
}

function* lines(mesh: Mesh, results: FrdResult[], { nodeNumbers, cellNumbers }: FrdNumbers): Generator<string> {
  const used = usedNodes(mesh);
  const nodes = sequence(used.length).filter((node) => used[node]);
  const nodeLabels = labels(used.length, nodeNumbers, nodes);
  function* rows(values: Float64Array, width: number): Generator<string> {
    for (const node of nodes) {
      let line = ` -1${right(nodeLabels[node], 10)}`;
      for (let c = 0; c < width; c++) line += real(values[node * width + c]);
      yield line;
    }
    yield " -3";
  }
  yield* ["    1C", "    1UPGM               substruct", `    2C${right(nodes.length, 30)}${right(1, 38)}`];
  yield* rows(mesh.points, 3);
  yield* cellLines(domainBlocks(mesh), nodeLabels, cellNumbers);
  let block = 0;
  for (const [k, { analysis, step, mode, value, fields }] of results.entries()) {
    for (const field of fields.filter(({ name }) => Object.hasOwn(QUANTITIES, name))) {
      const { name, components } = QUANTITIES[field.name]!;
      const isVector = components.length === 3;
      checkLength(
        `Field "${field.name}"`,
        field.values,
        used.length * components.length,
        `${components.length} for each node`,
      );
      yield `    1PSTEP${right(++block, 26)}${right(1, 12)}${right(step, 12)}`;
      if (analysis === "modes") yield `    1PMODE${right(mode ?? 1, 26)}`;
      const kind = `${right(ANALYSIS_CODES[analysis], 22)}${right(k + 1, 5)}${(analysis === "modes" ? "MODAL" : "").padEnd(10)}`;
      yield `  100CL${right(101 + k, 5)}${real(value)}${right(nodes.length, 12)}${kind} 1`;
      yield ` -4  ${name.padEnd(8)}${right(components.length + Number(isVector), 5)}    1`;
      for (const [label, ...numbers] of components.map((words) => words.split(" ")))
        yield ` -5  ${label.padEnd(8)}    1${numbers.map((number) => right(number, 5)).join("")}`;
      if (isVector) yield " -5  ALL         1    2    0    0    1ALL";
      yield* rows(field.values, components.length);
    }
  }
  yield " 9999";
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
  const encoder = new TextEncoder();
  let text = "";
  for (const line of lines(mesh, results, numbers)) {
    text += `${line}\n`;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield encoder.encode(text);
    text = "";
  }
  yield encoder.encode(text);
}
