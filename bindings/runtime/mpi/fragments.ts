// Pieces of one rank's part on their way to another rank, and their sum there.
import { SolverError } from "../../errors.js";
import { copyElements } from "../../input/elements.js";
import { restrictModes } from "../../input/modes.js";
import { type ElementSet, type Problem, restrictStatus, summedMatrix } from "../../input/problem.js";
import { compress } from "../../linear/compress.js";
import { joinLists, joinVectors, pick, place, sequence, startsOf, unknownsOf } from "../../linear/lists.js";
import type { Csr } from "../../linear/sparse-matrix.js";
import type { SharedNodes } from "./shared-nodes.js";

/** Some terms of the whole matrix, as a problem on the nodes that they touch. */
export interface Fragment {
  problem: Problem;
  /** Those nodes' numbers in the whole problem. */
  numbers: Float64Array;
}

/** The terms of a part: its elements, or the entries of its matrix. */
export function termCount(problem: Problem): number {
  return "elements" in problem.source
    ? problem.source.elements.valueStarts.length
    : summedMatrix(problem).values.length;
}

/** Numbers nodes in the order in which they come up. */
class Renumbering {
  readonly nodes: number[] = [];
  private readonly places = new Map<number, number>();

  readonly placeOf = (node: number): number =>
    this.places.get(node) ?? (this.places.set(node, this.nodes.length), this.nodes.push(node) - 1);
}

function cutElements(
  set: ElementSet,
  block: number,
  touched: Uint8Array,
  sent: Uint8Array,
  order: Renumbering,
): Problem["source"] {
  const { starts, nodes } = set;
  const chosen: number[] = [];
  for (let e = 0; e < sent.length; e++) {
    for (let k = starts[e]; k < starts[e + 1] && !sent[e]; k++)
      if (touched[nodes[k]]) sent[e] = Math.sign(chosen.push(e));
  }
  const elements = copyElements(set, Int32Array.from(chosen), block);
  return { elements: { ...elements, nodes: elements.nodes.map(order.placeOf) } };
}

function cutEntries(
  matrix: Csr,
  block: number,
  touched: Uint8Array,
  sent: Uint8Array,
  order: Renumbering,
): Problem["source"] {
  const [rows, columns, values]: number[][] = [[], [], []];
  const placeOf = (i: number): number => order.placeOf(Math.floor(i / block)) * block + (i % block);
  for (let row = 0; row < matrix.size; row++) {
    const whole = touched[Math.floor(row / block)];
    for (let e = matrix.rowStarts[row]; e < matrix.rowStarts[row + 1]; e++) {
      if (sent[e] || !(whole || touched[Math.floor(matrix.columns[e] / block)])) continue;
      sent[e] = 1;
      rows.push(placeOf(row));
      columns.push(placeOf(matrix.columns[e]));
      values.push(matrix.values[e]);
    }
  }
  const size = order.nodes.length * block;
  const own = compress([size, size], Int32Array.from(rows), Int32Array.from(columns), Float64Array.from(values));
  return { summands: [{ matrix: own, toGlobal: sequence(size) }] };
}

/** The terms that reach a `touched` node and are not yet marked as `sent`, with the part's nodes that they have. */
export function cutFragment(
  { problem, numbers }: Fragment,
  touched: Uint8Array,
  sent: Uint8Array,
): Fragment & { nodes: Int32Array } {
  const { block, coordinates, dimension } = problem;
  const order = new Renumbering();
  const source =
    "elements" in problem.source
      ? cutElements(problem.source.elements, block, touched, sent, order)
      : cutEntries(summedMatrix(problem), block, touched, sent, order);
  const nodes = Int32Array.from(order.nodes);
  return {
    nodes,
    numbers: pick(numbers, nodes),
    problem: {
      ...problem,
      size: nodes.length * block,
      source,
      status: restrictStatus(problem.status, nodes, block),
      coordinates: coordinates && pick(coordinates, unknownsOf(nodes, dimension!)),
      modes: restrictModes(problem.modes, nodes, block),
      hints: undefined,
    },
  };
}

function joinElements(sets: ElementSet[], maps: Int32Array[]): ElementSet {
  const termMatrices = sets.reduce<Float64Array | undefined>(
    (longest, { termMatrices: own }) => ((own?.length ?? 0) > (longest?.length ?? 0) ? own : longest),
    undefined,
  );
  if (sets.some((set) => set.termMatrices?.some((entry, k) => entry !== termMatrices![k])))
    throw new SolverError("unsupported", "Across MPI ranks, this method needs the same termMatrices on all.");
  const [nodeStarts, valueStarts] = [startsOf(sets.map(({ nodes }) => nodes.length)), [0]];
  for (const { values } of sets) valueStarts.push(valueStarts.at(-1)! + values.length);
  const countOf = (set: ElementSet): number => set.valueStarts.length;
  const kindStarts = startsOf(sets.map(({ cellKinds = [] }) => cellKinds.length));
  const termsOf = (set: ElementSet, k: number): Int32Array =>
    set.terms?.map((terms) => (terms < 0 ? terms - kindStarts[k] : terms)) ?? new Int32Array(countOf(set));
  return {
    starts: joinLists([[0], ...sets.map(({ starts }, k) => starts.subarray(1).map((start) => start + nodeStarts[k]))])
      .items,
    nodes: joinLists(sets.map(({ nodes }, k) => nodes.map((node) => maps[k][node]))).items,
    values: joinVectors(sets.map(({ values }) => values)),
    valueStarts: joinVectors(sets.map((set, k) => set.valueStarts.map((start) => start + valueStarts[k]))),
    scales: joinVectors(sets.map((set) => set.scales ?? new Float64Array(countOf(set)).fill(1))),
    terms: sets.some(({ terms }) => terms) ? joinLists(sets.map(termsOf)).items : undefined,
    termMatrices,
    cellKinds: kindStarts[sets.length] > 0 ? sets.flatMap(({ cellKinds = [] }) => cellKinds) : undefined,
  };
}

/** The sum of a rank's own part, whose nodes come first, and other fragments. `maps` has the new places of their nodes. */
export function joinFragments(
  own: Problem,
  shared: SharedNodes,
  others: Fragment[],
): Fragment & { maps: Int32Array[] } {
  const { block } = own;
  const added = new Renumbering();
  const placeOf = (number: number): number => {
    const node = shared.nodeOf(number);
    return node >= 0 ? node : shared.numbers.length + added.placeOf(number);
  };
  const maps = [sequence(shared.numbers.length), ...others.map(({ numbers }) => Int32Array.from(numbers, placeOf))];
  const numbers = joinVectors([shared.numbers, Float64Array.from(added.nodes)]);
  const all = [own, ...others.map(({ problem }) => problem)];
  const parts = all.map((problem, k) => ({ ...problem, map: maps[k] })).filter(({ size }) => size > 0);
  if (parts.length === 0) return { problem: own, numbers, maps };
  const nodal = (width: number, valuesOf: (problem: Problem) => ArrayLike<number>): Float64Array => {
    const joined = new Float64Array(numbers.length * width);
    for (const part of parts) place(valuesOf(part), unknownsOf(part.map, width), joined);
    return joined;
  };
  const [{ modes, coordinates, dimension, source }] = parts;
  if (parts.some((part) => "elements" in part.source !== "elements" in source))
    throw new SolverError("unsupported", 'Where some ranks give elements and others matrices, use the method "bddc".');
  const problem: Problem = {
    ...own,
    size: numbers.length * block,
    source:
      "elements" in source
        ? {
            elements: joinElements(
              parts.map((part) => (part.source as { elements: ElementSet }).elements),
              parts.map(({ map }) => map),
            ),
          }
        : { summands: parts.map((part) => ({ matrix: summedMatrix(part), toGlobal: unknownsOf(part.map, block) })) },
    status: Uint8Array.from(nodal(block, ({ status }) => status)),
    coordinates: coordinates && nodal(dimension!, (part) => part.coordinates!),
    modes:
      "vectors" in modes
        ? { vectors: modes.vectors.map((_, j) => nodal(block, (part) => (part.modes as typeof modes).vectors[j])) }
        : {
            ...modes,
            coordinates: modes.coordinates && nodal(block, (part) => (part.modes as typeof modes).coordinates!),
          },
    hints: undefined,
  };
  return { problem, numbers, maps };
}
