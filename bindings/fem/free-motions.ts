import { SolverError } from "../errors.js";
import { modeVectors, rigidMotions } from "../input/modes.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import { joinLists, listAt, type Lists, pick, sequence, unknownsOf } from "../linear/lists.js";
import { describeNode } from "../mesh/points.js";
import type { Arena } from "../wasm/arena.js";

/** Parts that are linked to more motions than this are left for the solver to judge. */
const MOST_MOTIONS = 600;

/** A combination of unknowns that something resists. */
export type Terms = [unknown: number, coefficient: number][];

export interface Body {
  points: Float64Array;
  coordinates: Float64Array;
  components: number;
  /** The nodes of each cell. */
  starts: Int32Array;
  nodes: Int32Array;
  /** 1 for each fixed unknown. */
  held: Uint8Array;
  /** The motions of a part with these nodes, where they are not the constants or rigid motions of a solid. */
  motionsOf?: (nodes: Int32Array) => Float64Array[] | undefined;
  /** Constraints and springs. */
  links?: Terms[];
  /** Gets each free motion of nodes that no cell uses, which is then not returned. */
  onIdle?: (motion: Terms) => void;
}

/** A connected part, or one unknown of a node that no cell uses. Its motions are those from `offset` in its cluster. */
interface Part {
  unknowns: Int32Array;
  motions: Float64Array[];
  offset: number;
}

/** The sets of items that the lists connect. */
function connected(arena: Arena, { starts, items }: Lists, count: number): Lists {
  return arena.scoped((scratch) => {
    const labels = scratch.ints(count);
    const found = scratch.kernels.connectItems(
      starts.length - 1,
      scratch.ints(starts),
      scratch.ints(items),
      count,
      labels,
    );
    const [setStarts, members] = scratch.collect((kernels) => kernels.groupByLabel(count, labels, found));
    return { starts: setStarts.copy(), items: members.copy() };
  });
}

function listsIn(lists: Lists): Int32Array[] {
  return Array.from({ length: lists.starts.length - 1 }, (_, k) => listAt(lists, k));
}

/** The loose unknowns come last, each scaled by its largest coefficient so that a rotation compares with a translation. */
function partsOf(arena: Arena, body: Body, links: Terms[]): { parts: Part[]; firstLoose: number } {
  const { points, coordinates, components, starts, nodes, held, motionsOf } = body;
  const inPart = new Uint8Array(held.length);
  const parts = listsIn(connected(arena, { starts, items: nodes }, points.length / 3)).flatMap((members) => {
    const unknowns = unknownsOf(members, components);
    if (members.length === 1 || unknowns.every((unknown) => held[unknown])) return [];
    for (const unknown of unknowns) inPart[unknown] = 1;
    const rigid = components > 1 ? rigidMotions(pick(coordinates, unknowns), components) : { components };
    return [{ unknowns, motions: motionsOf?.(members) ?? modeVectors(rigid, unknowns.length), offset: 0 }];
  });
  const largest = new Map<number, number>();
  for (const [unknown, coefficient] of links.flat())
    if (!inPart[unknown]) largest.set(unknown, Math.max(largest.get(unknown) ?? 0, Math.abs(coefficient)));
  const loose = [...largest].map(([unknown, most]) => ({
    unknowns: Int32Array.of(unknown),
    motions: [Float64Array.of(1 / most)],
    offset: 0,
  }));
  return { parts: [...parts, ...loose], firstLoose: parts.length };
}

/** The eigenvectors of a Gram matrix whose eigenvalues are rounding errors. Motions and links are of order 1. */
function kernelOf(arena: Arena, gram: DenseMatrix): number[][] {
  if (gram.rows === 0) return [];
  const { values, vectors } = gram.copy(arena).eigen(arena);
  const free = [...values.keys()].filter((j) => values[j] <= 1e-14 * Math.max(1, values[values.length - 1]));
  return free.map((j) => Array.from(values, (_, m) => vectors.get(m, j)));
}

function motionOf(parts: Part[], coefficients: number[], size: number): Float64Array {
  const motion = new Float64Array(size);
  for (const { unknowns, motions, offset } of parts)
    motions.forEach((own, j) =>
      unknowns.forEach((unknown, k) => (motion[unknown] += coefficients[offset + j] * own[k])),
    );
  return motion;
}

function requireBalance(
  { points, components, held }: Body,
  parts: Part[],
  motion: Float64Array,
  rhs: Float64Array,
): void {
  let [work, load, most, mover] = [0, 0, 0, parts[0]];
  for (const part of parts) {
    for (const unknown of part.unknowns) {
      work += motion[unknown] * rhs[unknown];
      load += Math.abs(rhs[unknown]) * (part.unknowns.length > 1 ? 1 : part.motions[0][0]);
      if (Math.abs(motion[unknown]) > most && part.unknowns.length > 1)
        [most, mover] = [Math.abs(motion[unknown]), part];
    }
  }
  if (Math.abs(work) <= 1e-9 * load) return;
  const [unknown] = mover.unknowns;
  const somehow = parts.length > 1 || mover.unknowns.some((own) => held[own]);
  const how = somehow ? "is not held against every motion" : "is not held by anything";
  const message = `The part with the node at ${describeNode(points, Math.floor(unknown / components))} ${how}, and its load is not in balance. Fix a group on it.`;
  throw new SolverError("singular", message, { unknown });
}

/**
 * The constants or rigid motions that the fixed values and the links leave free on each connected part.
 * A part that the load would set in motion is an error.
 */
export function freeMotions(arena: Arena, body: Body, rhs: Float64Array): Float64Array[] {
  const { held } = body;
  const links = (body.links ?? [])
    .map((terms) => terms.filter(([unknown]) => !held[unknown]))
    .filter(({ length }) => length);
  const { parts, firstLoose } = partsOf(arena, body, links);
  const [partOf, placeOf] = [0, 1].map(() => new Int32Array(links.length && held.length));
  if (links.length > 0)
    parts.forEach(({ unknowns }, p) =>
      unknowns.forEach((unknown, k) => ([partOf[unknown], placeOf[unknown]] = [p, k])),
    );
  const linked = links.map((terms) => terms.map(([unknown]) => partOf[unknown]));
  const linksOf = parts.map((): Terms[] => []);
  links.forEach((terms, k) => linksOf[linked[k][0]].push(terms));

  return listsIn(connected(arena, joinLists(linked), parts.length)).flatMap((members) => {
    const cluster = Array.from(members.sort(), (p) => parts[p]);
    const count = cluster.reduce((offset, part) => (part.offset = offset) + part.motions.length, 0);
    if (count > MOST_MOTIONS) return [];
    return arena.scoped((scratch) => {
      const gram = DenseMatrix.zeros(scratch, count, count);
      const addSquare = (entries: [number, number][]): void => {
        for (const [i, a] of entries) for (const [j, b] of entries) gram.set(i, j, gram.get(i, j) + a * b);
      };
      for (const { unknowns, motions, offset } of cluster) {
        const rows = sequence(unknowns.length).filter((k) => held[unknowns[k]]);
        const atSupports = DenseMatrix.zeros(scratch, rows.length, motions.length);
        motions.forEach((motion, j) => atSupports.column(j).set(pick(motion, rows)));
        gram.block(offset, offset, motions.length, motions.length).addProduct(1, atSupports.transposed, atSupports);
      }
      for (const terms of Array.from(members, (p) => linksOf[p]).flat()) {
        const strains = new Map<number, number>();
        let largest = 0;
        for (const [unknown, coefficient] of terms) {
          const { motions, offset } = parts[partOf[unknown]];
          motions.forEach((motion, j) =>
            strains.set(offset + j, (strains.get(offset + j) ?? 0) + coefficient * motion[placeOf[unknown]]),
          );
          largest = Math.max(largest, Math.abs(coefficient) * (partOf[unknown] < firstLoose ? 1 : motions[0][0]));
        }
        addSquare([...strains].map(([j, strain]) => [j, strain / largest]));
      }
      const found = (coefficients: number[]): Float64Array => {
        const motion = motionOf(cluster, coefficients, rhs.length);
        requireBalance(body, cluster, motion, rhs);
        return motion;
      };
      const loose = members.filter((p) => p >= firstLoose).length;
      for (const tail of kernelOf(scratch, gram.block(count - loose, count - loose, loose, loose))) {
        const motion = found([...new Array<number>(count - loose).fill(0), ...tail]);
        body.onIdle?.(cluster.slice(-loose).map(({ unknowns: [unknown] }) => [unknown, motion[unknown]]));
        addSquare(tail.map((coefficient, j) => [count - loose + j, coefficient]));
      }
      return kernelOf(scratch, gram).map(found);
    });
  });
}
