// Multilevel vertex separators: found on a coarse graph, and refined on each finer one.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease } from "../memory/scratch";
import { cutBand } from "./band";
import { coarsen, growRegion, hasShrunk } from "./coarsen";
import { refine, SEPARATOR } from "./cut";
import { Graph, totalWeight } from "./graph";

const COARSEST_SIZE = 60;
const STARTS = 4;
/** A search is repeated where the cubed weight of its separator, which the work goes by, is so many times the edges. */
const WORTH_REPEATING: f64 = 1000;
/** From this thickness on, the best cut of a band around the separator saves more time than it takes. */
const WORTH_A_FLOW: f64 = 150;

/** What `findSeparator` aims at: the fraction of the weight that one side may have, and the work that merits more tries. */
let largestFraction: f64 = 0;
let notableWork: f64 = 0;

function growSeparator(graph: Graph, side: Ints): f64 {
  growRegion(graph, totalWeight(graph) >> 1, side);
  for (let v = 0; v < graph.size; v++) {
    if (side[v] != 0) continue;
    for (let e = graph.starts[v]; e < graph.starts[v + 1]; e++) if (side[graph.neighbours[e]] == 1) side[v] = SEPARATOR;
  }
  return refine(graph, largestFraction, side);
}

function separatorCube(graph: Graph, side: Ints): f64 {
  let weight: f64 = 0;
  for (let v = 0; v < graph.size; v++) if (side[v] == SEPARATOR) weight += graph.weights[v];
  return weight * weight * weight;
}

/** The best of several separators: grown ones on a graph that is `coarsest`, else multilevel ones. */
function bestSeparator(graph: Graph, attempts: i32, coarsest: bool, heaviest: i32, side: Ints): f64 {
  const trial = scratchInts(graph.size);
  let best = Infinity;
  for (let attempt = 0; attempt < attempts; attempt++) {
    const cost = coarsest ? growSeparator(graph, trial) : separateByLevels(graph, heaviest, 0, trial);
    if (cost >= best) continue;
    best = cost;
    side.copyFrom(trial, graph.size);
    if (!coarsest && separatorCube(graph, side) < notableWork) break;
  }
  return best;
}

/** The search forks at the first level of at most `forkSize` vertices, where repeating it is cheap. */
function separateByLevels(graph: Graph, heaviest: i32, forkSize: i32, side: Ints): f64 {
  const mark = scratchMark();
  const size = graph.size;
  let cost: f64;
  if (size <= COARSEST_SIZE) cost = bestSeparator(graph, STARTS, true, heaviest, side);
  else if (size <= forkSize) cost = bestSeparator(graph, 5, false, heaviest, side);
  else {
    const parent = scratchInts(size);
    const coarse = coarsen(graph, heaviest, parent);
    const coarseSide = scratchInts(coarse.size);
    if (hasShrunk(graph, coarse)) separateByLevels(coarse, heaviest, forkSize, coarseSide);
    else bestSeparator(coarse, STARTS, true, heaviest, coarseSide);
    for (let v = 0; v < size; v++) side[v] = coarseSide[parent[v]];
    cost = refine(graph, largestFraction, side);
  }
  scratchRelease(mark);
  return cost;
}

/**
 * Labels each vertex 0, 1 or `SEPARATOR`, so that no edge joins the two sides, and neither has more than `fraction`.
 * Returns the separator's thickness: its cubed unknowns, which its factorization goes by, for each edge searched.
 */
export function findSeparator(graph: Graph, fraction: f64, unknownsPerWeight: i32, side: Ints): f64 {
  const edges = <f64>max(1, graph.starts[graph.size]);
  largestFraction = fraction;
  notableWork = WORTH_REPEATING * edges;
  const heaviest = max(2, (totalWeight(graph) / COARSEST_SIZE) * 2);
  separateByLevels(graph, heaviest, graph.size >> 3, side);
  const block = <f64>unknownsPerWeight;
  const thickness = (block * block * block * separatorCube(graph, side)) / edges;
  if (thickness > WORTH_A_FLOW) cutBand(graph, fraction, side);
  return thickness;
}
