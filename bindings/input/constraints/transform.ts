// TᵀAT for each form of a matrix. A slave keeps only its diagonal entry, and the pattern does not depend on A's values.
import { indicesOf, joinLists, pick, sequence, unknownsOf } from "../../linear/lists.js";
import { sharedDoubles, sharedInts } from "../../linear/shared.js";
import { entryOf, storedElements } from "../elements.js";
import type { ElementSet, Problem, Summand } from "../problem.js";
import { elementsAt, markNodes } from "../products.js";
import type { Substitution } from "./substitution.js";

/** Some nodes, with those of their slaves' masters in place of the nodes that are slaves throughout. */
function withMasters(nodes: Int32Array, block: number, substitution: Substitution): Int32Array {
  const own = new Set<number>();
  for (const unknown of unknownsOf(nodes, block))
    substitution.forMasters(unknown, (master) => own.add(Math.floor(master / block)));
  return Int32Array.from(own);
}

function transformElement(
  set: ElementSet,
  block: number,
  e: number,
  substitution: Substitution,
): { nodes: Int32Array; matrix: Float64Array } {
  const given = set.nodes.subarray(set.starts[e], set.starts[e + 1]);
  const nodes = withMasters(given, block, substitution);
  const local = new Map(Array.from(unknownsOf(nodes, block), (unknown, i) => [unknown, i]));
  const unknowns = unknownsOf(given, block);
  const terms = Array.from(unknowns, (unknown) => {
    const own: [place: number, weight: number][] = [];
    substitution.forMasters(unknown, (master, weight) => own.push([local.get(master)!, weight]));
    return own;
  });
  const size = local.size;
  const [matrix, row] = [new Float64Array(size * size), new Float64Array(size)];
  unknowns.forEach((unknown, i) => {
    row.fill(0);
    terms.forEach((own, j) => {
      const entry = entryOf(set, block, e, i, j);
      for (const [place, weight] of own) row[place] += weight * entry;
    });
    for (const [place, weight] of terms[i]) for (let j = 0; j < size; j++) matrix[place * size + j] += weight * row[j];
    if (substitution.places[unknown] >= 0 && local.has(unknown))
      matrix[local.get(unknown)! * (size + 1)] += entryOf(set, block, e, i, i);
  });
  return { nodes, matrix };
}

/** Elements with a slave get a dense matrix on their masters. The others stay as they are, in their places. */
function transformElements(set: ElementSet, block: number, substitution: Substitution, size: number): ElementSet {
  const touched = elementsAt(set, markNodes(substitution.slaves, block, size));
  const stored = storedElements(set, touched, block);
  const changed = new Map(Array.from(touched, (e, k) => [e, transformElement(stored, block, k, substitution)]));
  const count = set.valueStarts.length;
  const starts = sharedInts(count + 1);
  for (let e = 0; e < count; e++)
    starts[e + 1] = starts[e] + (changed.get(e)?.nodes.length ?? set.starts[e + 1] - set.starts[e]);
  const nodes = sharedInts(starts[count]);
  const values = sharedDoubles(
    [...changed.values()].reduce((sum, { matrix }) => sum + matrix.length, set.values.length),
  );
  const valueStarts = sharedDoubles(count);
  const terms = set.terms && sharedInts(count);
  const scales = set.scales && sharedDoubles(count);
  values.set(set.values);
  valueStarts.set(set.valueStarts);
  terms?.set(set.terms!);
  scales?.set(set.scales!);
  let [next, used] = [0, set.values.length];
  const copyBefore = (end: number): void =>
    nodes.set(set.nodes.subarray(set.starts[next], set.starts[end]), starts[next]);
  for (const [e, element] of changed) {
    copyBefore(e);
    nodes.set(element.nodes, starts[e]);
    values.set(element.matrix, (valueStarts[e] = used));
    if (terms) terms[e] = 0;
    [next, used] = [e + 1, used + element.matrix.length];
  }
  copyBefore(count);
  return { ...set, starts, nodes, values, valueStarts, terms, scales };
}

/** A summand gains the nodes of its slaves' masters. Rows that meet no slave are copied as they are. */
function transformSummand(
  { matrix, toGlobal: given }: Summand,
  block: number,
  substitution: Substitution,
  places: Int32Array,
): Summand {
  const { rowStarts, columns, values } = matrix;
  const added: number[] = [];
  given.forEach((unknown, i) => (places[unknown] = i));
  const isSlave = Uint8Array.from(given, (unknown) => Number(substitution.places[unknown] >= 0));
  /** For each slave its masters, and for each master its slaves, in local numbers with the weights. */
  const [mastersOf, slavesOf] = [0, 1].map(() => new Map<number, [number, number][]>());
  for (const slave of indicesOf(isSlave, 1)) {
    mastersOf.set(slave, []);
    substitution.forMasters(given[slave], (master, weight) => {
      if (places[master] < 0)
        for (const unknown of sequence(block, master - (master % block)))
          places[unknown] = given.length + added.push(unknown) - 1;
      mastersOf.get(slave)!.push([places[master], weight]);
      if (!slavesOf.has(places[master])) slavesOf.set(places[master], []);
      slavesOf.get(places[master])!.push([slave, weight]);
    });
  }
  const toGlobal = joinLists([given, added]).items;
  for (const unknown of toGlobal) places[unknown] = -1;

  const size = toGlobal.length;
  const [sums, seenIn] = [new Float64Array(size), new Int32Array(size).fill(-1)];
  const changed = new Map<number, { columns: Int32Array; values: Float64Array }>();
  const isChanged = (row: number): boolean => {
    if (row >= given.length || isSlave[row] || slavesOf.has(row)) return true;
    for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++) if (isSlave[columns[e]]) return true;
    return false;
  };
  const starts = new Int32Array(size + 1);
  for (let row = 0; row < size; row++) {
    if (!isChanged(row)) {
      starts[row + 1] = starts[row] + rowStarts[row + 1] - rowStarts[row];
      continue;
    }
    const present: number[] = [];
    const add = (column: number, value: number): void => {
      if (seenIn[column] !== row) [seenIn[column], sums[column], present[present.length]] = [row, 0, column];
      sums[column] += value;
    };
    const sources: [number, number][] = [
      ...(row < given.length ? [[row, 1] as [number, number]] : []),
      ...(slavesOf.get(row) ?? []),
    ];
    add(row, 0);
    for (const [source, factor] of sources) {
      for (let e = rowStarts[source]; e < rowStarts[source + 1]; e++) {
        if (isSlave[row]) add(row, columns[e] === row ? values[e] : 0);
        else if (!isSlave[columns[e]]) add(columns[e], factor * values[e]);
        else for (const [master, weight] of mastersOf.get(columns[e])!) add(master, factor * weight * values[e]);
      }
    }
    const own = Int32Array.from(present).sort();
    changed.set(row, { columns: own, values: pick(sums, own) });
    starts[row + 1] = starts[row] + own.length;
  }

  const result = {
    size,
    rowStarts: starts,
    columns: new Int32Array(starts[size]),
    values: new Float64Array(starts[size]),
  };
  let next = 0;
  const copyBefore = (end: number): void => {
    if (end === next) return;
    result.columns.set(columns.subarray(rowStarts[next], rowStarts[end]), starts[next]);
    result.values.set(values.subarray(rowStarts[next], rowStarts[end]), starts[next]);
  };
  for (const [row, own] of changed) {
    copyBefore(row);
    result.columns.set(own.columns, starts[row]);
    result.values.set(own.values, starts[row]);
    next = row + 1;
  }
  copyBefore(size);
  return { matrix: result, toGlobal };
}

/** The source of TᵀAT. It serves for a mass matrix as for a stiffness. */
export function transformSource({ source, size, block }: Problem, substitution: Substitution): Problem["source"] {
  if (substitution.slaves.length === 0) return source;
  if ("elements" in source) return { elements: transformElements(source.elements, block, substitution, size) };
  const places = new Int32Array(size).fill(-1);
  return { summands: source.summands.map((summand) => transformSummand(summand, block, substitution, places)) };
}
