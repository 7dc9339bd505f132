// What a problem asks for, in words and as places on the mesh.
import { domainBlocks, type GroupName, groupNodes } from "../../mesh/groups.js";
import { CELL_TYPES, cellCount, type Mesh } from "../../mesh/mesh.js";
import { referenceCell, sideOfFace } from "../../mesh/reference-cells.js";

export type Role = "support" | "load";

/** A boundary condition as a picture shows it. */
export interface Mark {
  role: Role;
  nodes: Int32Array;
  /** A vector, or a number that pushes against the outward normal. Absent where it varies or has no direction. */
  push?: number[] | number;
}

type Entry = { group?: GroupName; nodes?: ArrayLike<number>; faces?: number[][] } & Record<string, unknown>;

/** The lists of a problem that act on a place, with what one entry is called. */
const PLACED: Partial<Record<string, [label: string, role?: Role]>> = {
  materials: ["material"],
  fixed: ["fixed", "support"],
  supported: ["pinned", "support"],
  walls: ["wall", "support"],
  outflows: ["outflow", "support"],
  inflows: ["inflow", "load"],
  tractions: ["traction", "load"],
  pressures: ["pressure", "load"],
  pointLoads: ["point load", "load"],
  forces: ["force", "load"],
  moments: ["moment", "load"],
  fluxes: ["flux", "load"],
  films: ["film", "load"],
};
const WORDS: Partial<Record<string, string>> = {
  young: "Young's modulus",
  poissonRatio: "Poisson's ratio",
  load: "load per volume",
};
const MOTIONS = { plate: ["z", "ry", "rx"], other: ["x", "y", "z", "rx", "ry", "rz"] };
const MOST_ROWS = 8;
const MOST_NUMBERS = 9;

function wordsFor(key: string): string {
  return WORDS[key] ?? key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function describe(value: unknown): string {
  if (typeof value === "function") return "a function of position";
  if (typeof value === "number") return String(Number(value.toPrecision(6)));
  if (isList(value))
    return value.length > MOST_NUMBERS ? `${value.length} values` : `(${Array.from(value, describe).join(", ")})`;
  if (typeof value !== "object" || value === null) return String(value);
  return Object.entries(value)
    .filter(([, part]) => part !== undefined)
    .map(([key, part]) => (key === "value" ? describe(part) : `${wordsFor(key)} ${describe(part)}`))
    .join(", ");
}

/** Entries that differ only in their lists of nodes, faces or cells get one text. */
function describeEntries(entries: Entry[], physics: string): string[] {
  const names = MOTIONS[physics === "plate" ? "plate" : "other"];
  const alike = new Map<string, { group?: GroupName; noun?: string; what: string; size: number }>();
  for (const { group, nodes, faces, cells, components, ...rest } of entries) {
    const [noun, list] = Object.entries({ node: nodes, face: faces, cell: cells }).find(([, own]) => own) ?? [];
    const motions = isList(components) && `along ${Array.from(components, (c) => names[c as number]).join(", ")}`;
    const what = [motions, describe(rest)].filter(Boolean).join(", ");
    const key = JSON.stringify([group, noun, what, noun ? "" : alike.size]);
    alike.set(key, { group, noun, what, size: (alike.get(key)?.size ?? 0) + (isList(list) ? list.length : 0) });
  }
  return Array.from(alike.values(), ({ group, noun, what, size }) => {
    const place = group ?? (noun && `${size} ${noun}${size === 1 ? "" : "s"}`);
    return [String(place ?? ""), what].filter(Boolean).join(": ");
  });
}

/** A row for each material, support and load of a problem of any physics. */
export function problemRows(problem: { physics: string }): [label: string, text: string][] {
  return Object.entries(problem as Record<string, unknown>).flatMap(([key, value]): [string, string][] => {
    if (value === undefined || (key === "load" && value === 0) || (isList(value) && value.length === 0)) return [];
    const label = PLACED[key]?.[0] ?? wordsFor(key);
    if (!Array.isArray(value) || typeof value[0] !== "object") return [[label, describe(value)]];
    const texts = describeEntries(value, problem.physics);
    if (texts.length > MOST_ROWS) texts.splice(MOST_ROWS, Infinity, `and ${texts.length - MOST_ROWS} more`);
    return texts.map((text) => [label, text]);
  });
}

/** Each step of a deck, with what it asks for that the step before it did not. */
export function stepsRows(
  steps: { analysis: string; problem: { physics: string } }[],
): [label: string, text: string][] {
  let before = new Set<string>();
  return steps.flatMap(({ analysis, problem }, k): [string, string][] => {
    const rows = problemRows(problem).filter(([label]) => label !== "physics");
    const fresh = rows.filter((row) => !before.has(String(row)));
    const dropped = [...before].some((row) => !rows.map(String).includes(row));
    before = new Set(rows.map(String));
    const isAddition = k > 0 && !dropped;
    return [
      [`step ${k + 1}`, analysis + (isAddition ? `, as before${fresh.length > 0 ? ", and" : ""}` : "")],
      ...(isAddition ? fresh : rows),
    ];
  });
}

function nodesOfFaces(mesh: Mesh, faces: number[][]): number[] {
  const blocks = domainBlocks(mesh).map((block) => ({ block, shape: referenceCell(block.type) }));
  return faces.flatMap(([given, face]) => {
    let cell = given;
    const { block, shape } = blocks.find(({ block }) => (cell -= cellCount(block)) < 0)!;
    const first = (cell + cellCount(block)) * CELL_TYPES[block.type].nodes;
    return shape.sides[sideOfFace(shape, face)!].nodes.map((a) => block.nodes[first + a]);
  });
}

function pushOf(key: string, { value, velocity, axes }: Entry): Mark["push"] {
  const given = value ?? velocity;
  if (PLACED[key]![1] === "support" || axes || key === "moments") return undefined;
  return typeof given === "number" || Array.isArray(given) ? given : undefined;
}

/** The supports and loads of a problem. `nodesOf` may remember the groups that it has found. */
export function marksOf(mesh: Mesh, problem: object, nodesOf = (name: GroupName) => groupNodes(mesh, name)): Mark[] {
  // A deck may have an entry for each node or face, so those that look alike become one mark.
  const marks = new Map<string, Omit<Mark, "nodes"> & { nodes: Set<number> }>();
  for (const [key, entries] of Object.entries(problem)) {
    const role = PLACED[key]?.[1];
    if (!role || !Array.isArray(entries)) continue;
    for (const entry of entries as Entry[]) {
      const { group, nodes, faces } = entry;
      const push = pushOf(key, entry);
      const look = JSON.stringify([key, group, typeof push === "number" ? Math.sign(push) : push]);
      if (!marks.has(look)) marks.set(look, { role, push, nodes: new Set() });
      const mark = marks.get(look)!;
      for (const node of Array.from(nodes ?? (faces ? nodesOfFaces(mesh, faces) : nodesOf(group!))))
        mark.nodes.add(node);
    }
  }
  return Array.from(marks.values(), (mark) => ({ ...mark, nodes: Int32Array.from(mark.nodes) }));
}
