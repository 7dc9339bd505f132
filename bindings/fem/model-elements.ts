// The elements of a model. Those of a large mesh keep no matrices: the solver integrates each cell as it sums them.
import { cellEntries, cellsBehind, type Integrate, integrators, kindTerms } from "../input/cells.js";
import { denseValues } from "../input/elements.js";
import type { CellKind } from "../input/problem.js";
import { sharedDoubles, sharedInts } from "../linear/shared.js";
import { CELL_TYPES, cellCount } from "../mesh/mesh.js";
import { withEngine } from "../wasm/idle-engine.js";
import { loadRecord } from "../wasm/record-data.js";
import { type ElementList, joinElements, listUnknowns } from "./elements.js";
import { Integrator } from "./integrator.js";
import type { Run } from "./places.js";
import { isPlain, requireSound, stiffnessElements } from "./stiffness.js";

/** Fewer or smaller matrices are as well stored. */
const LEAST = { cells: 1000, rows: 8 };
/** Each part of a system gets the tables of all kinds. */
const MOST_KINDS = 256;
const MATRIX_KEYS = ["values", "valueStarts", "scales", "terms", "termMatrices"] as const;

/** A cell carries only the places of its nodes, so its matrix must depend on nothing else there. */
function mayWait({ components, nodal }: Integrator, runs: Run[]): boolean {
  const isLarge = ({ type }: Run): boolean => CELL_TYPES[type].nodes * components >= LEAST.rows;
  const variesAtNodes = ({ law }: Run): boolean =>
    law.plane === "axisymmetric" ||
    nodal.thicknesses !== undefined ||
    (nodal.temperatures !== undefined && law.stiffness.length > 1);
  return (
    runs.reduce((sum, run) => sum + (isLarge(run) ? cellCount(run) : 0), 0) >= LEAST.cells && !runs.some(variesAtNodes)
  );
}

function writeCells({ type, nodes, law }: Run, points: Float64Array, values: Float64Array, used: number): number {
  const [lambda, mu] = (law.pair ?? [0, 0]).map((modulus) => modulus * law.thickness);
  for (let k = 0, size = CELL_TYPES[type].nodes; k < nodes.length;) {
    values[used++] = lambda;
    values[used++] = mu;
    for (const end = k + size; k < end; k++) for (let c = 0; c < 3; c++) values[used++] = points[3 * nodes[k] + c];
  }
  return used;
}

function listCells(integrator: Integrator, runs: Run[]): ElementList | undefined {
  const kindOf = (run: Run): CellKind => integrator.formulations.kind(run.type, run.law, isPlain(integrator, run));
  const cellKinds = [...new Set(runs.map(kindOf))];
  if (cellKinds.length > MOST_KINDS) return undefined;
  const lists = listUnknowns(runs, integrator.components);
  const terms = sharedInts(lists.starts.length - 1);
  const values = sharedDoubles(
    runs.reduce((sum, run) => sum + cellCount(run) * cellEntries(CELL_TYPES[run.type].nodes), 0),
  );
  runs.reduce((used, run) => {
    requireSound(integrator, run);
    terms.fill(kindTerms(cellKinds.indexOf(kindOf(run))), run.first, run.first + cellCount(run));
    return writeCells(run, integrator.points.view, values, used);
  }, 0);
  return { ...lists, values, terms, cellKinds };
}

function integratorOf(module: WebAssembly.Module, kinds: CellKind[]): Integrate {
  return ({ starts, values, valueStarts, terms }, block) =>
    withEngine(module, (arena) => {
      const loaded = new Map();
      const matrices = Array.from(valueStarts, (start, e) => {
        const nodes = starts[e + 1] - starts[e];
        if (terms![e] === 0) return values.subarray(start, start + (nodes * block) ** 2);
        const kind = loadRecord(arena, kinds[kindTerms(terms![e])], loaded);
        return arena.scoped((scratch) => {
          const cell = scratch.doubles(values.subarray(start, start + cellEntries(nodes)));
          const matrix = scratch.doubles((nodes * block) ** 2);
          scratch.kernels.integrateCell(kind, block, cell, matrix);
          return matrix.copy();
        });
      });
      return denseValues(matrices);
    });
}

/** To the caller these are ordinary elements. The first look at their matrices computes them, and they then stay. */
function onDemand({ starts, unknowns }: ElementList, compute: () => ElementList): ElementList {
  const elements = { starts, unknowns } as ElementList;
  let stored: ElementList | undefined;
  const store = (): ElementList => {
    stored ??= compute();
    cellsBehind.delete(elements);
    return stored;
  };
  for (const key of MATRIX_KEYS) {
    const set = (value: unknown): boolean => Reflect.set(store(), key, value);
    Object.defineProperty(elements, key, { enumerable: true, configurable: true, get: () => store()[key], set });
  }
  return elements;
}

/** The stiffness of the cells, and then the `others`. */
export function modelElements(integrator: Integrator, runs: Run[], others: ElementList[]): ElementList {
  const { arena, components, nodal } = integrator;
  const stored = (own: Integrator): ElementList => joinElements([stiffnessElements(own, runs), ...others], components);
  const cells = mayWait(integrator, runs) && listCells(integrator, runs);
  if (!cells) return stored(integrator);
  const [{ module }, points] = [arena.engine, integrator.points.copy()];
  const { terms, cellKinds, ...joined } = joinElements([cells, ...others], components);
  const elements = onDemand(joined, () =>
    withEngine(module, (own) => stored(new Integrator(own, points, components, nodal))),
  );
  cellsBehind.set(elements, { ...joined, block: components, terms: terms!, cellKinds: cellKinds! });
  integrators.set(cellKinds!, integratorOf(module, cellKinds!));
  return elements;
}
