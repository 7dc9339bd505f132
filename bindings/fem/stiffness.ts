// The stiffness matrices of cells. Plain isotropic ones have kernels of their own, which are several times as fast.
import { sharedDoubles, sharedInts } from "../linear/shared.js";
import { CELL_TYPES, cellCount } from "../mesh/mesh.js";
import type { Doubles } from "../wasm/block.js";
import { type ElementList, listUnknowns } from "./elements.js";
import { stiffnessRuleOf, variantOf } from "./formulations.js";
import { BATCH, degenerateCell, type Integrator } from "./integrator.js";
import type { Run } from "./places.js";

/** An affine solid cell is given by one 3 × 3 block for each pair of reference axes. */
const [TERMS, SHORT_ENTRIES] = [9, 81];
/** Below these the short form saves too little. */
const LEAST_SHORTENED = { rows: 18, cells: 1000 };

/** Which stiffness of cells that are displaced by `x`. */
export interface Displaced {
  x: Float64Array;
  matrix: "stress" | "tangent";
}

export function isPlain(integrator: Integrator, { type, law }: Run): boolean {
  return law.pair !== undefined && variantOf(type, law) === "plain" && integrator.hasEvenWidth(law);
}

/** All cells in short form share their matrices, so they must have one type and one rule. */
function shortenedRuns(integrator: Integrator, runs: Run[]): Run[] {
  const kinds = new Map<string, { cells: number; runs: Run[] }>();
  for (const run of integrator.components === 3 ? runs : []) {
    if (!isPlain(integrator, run) || 3 * CELL_TYPES[run.type].nodes < LEAST_SHORTENED.rows) continue;
    const key = `${run.type} ${stiffnessRuleOf(run.type, run.law)}`;
    const kind = kinds.get(key) ?? { cells: 0, runs: [] };
    kind.cells += cellCount(run);
    kind.runs.push(run);
    kinds.set(key, kind);
  }
  const [commonest] = [...kinds.values()].sort((a, b) => b.cells - a.cells);
  return commonest?.cells >= LEAST_SHORTENED.cells ? commonest.runs : [];
}

export function requireSound(integrator: Integrator, run: Run): void {
  const [bad] = integrator.degenerateCells(run, stiffnessRuleOf(run.type, run.law));
  if (bad !== undefined) throw degenerateCell({ points: integrator.points.view }, run, bad, run.first + bad);
}

/** Writes the moduli of a run for so many cells. */
export function fillModuli(pairs: Doubles, { law }: Run, count: number, factor: (cell: number) => number): void {
  for (let k = 0, view = pairs.view; k < 2 * count; k++) view[k] = law.pair![k & 1] * factor(k >> 1);
}

export function stiffnessElements(integrator: Integrator, runs: Run[], displaced?: Displaced): ElementList {
  const { arena, components, data, formulations, points } = integrator;
  const { kernels } = arena;
  const lists = listUnknowns(runs, components);
  const terms = sharedInts(lists.starts.length - 1);
  const short = displaced ? [] : shortenedRuns(integrator, runs);
  for (const run of short)
    terms.set(
      integrator.affineCells(run).map((flag) => flag * TERMS),
      run.first,
    );
  const entriesOf = (cell: number): number =>
    terms[cell] ? SHORT_ENTRIES : (lists.starts[cell + 1] - lists.starts[cell]) ** 2;
  const values = sharedDoubles(terms.reduce((sum, _, cell) => sum + entriesOf(cell), 0));

  const largest = runs.reduce((most, { type }) => Math.max(most, CELL_TYPES[type].nodes * components), 0);
  const [pairs, matrices] = [arena.doubles(2 * BATCH), arena.doubles(BATCH * largest ** 2)];
  const x = arena.doubles(displaced?.x ?? 0);
  const elastic = displaced?.matrix !== "stress";
  let used = 0;
  for (const run of runs) {
    const { type, law } = run;
    const plain = !displaced && isPlain(integrator, run);
    const { record } = formulations.shapes(type, stiffnessRuleOf(type, law));
    if (plain) requireSound(integrator, run);
    if (plain) fillModuli(pairs, run, Math.min(BATCH, cellCount(run)), () => law.thickness);
    integrator.inBatches(run, (first, total, batch) => {
      for (let k = 0, count: number; k < total; k += count) {
        const cell = run.first + first + k;
        for (count = 1; k + count < total && terms[cell + count] === terms[cell];) count++;
        const nodes = batch.part(k * CELL_TYPES[type].nodes);
        let bad = -1;
        if (terms[cell]) kernels.affineBlocks(record, count, nodes, points, pairs, matrices);
        else if (plain) kernels.cellMatrices(record, count, nodes, points, components, pairs, matrices);
        else {
          const [form, own] = [formulations.form(type, law), formulations.law(law)];
          bad = kernels.continuumMatrices(form, own, data, count, nodes, elastic, !!displaced, x, matrices);
        }
        if (bad >= 0) throw degenerateCell({ points: points.view }, run, first + k + bad, cell + bad);
        values.set(matrices.view.subarray(0, count * entriesOf(cell)), used);
        used += count * entriesOf(cell);
      }
    });
  }
  if (!terms.includes(TERMS)) return { ...lists, values };
  const [{ type, law }] = short;
  const termMatrices = arena.doubles(TERMS * CELL_TYPES[type].nodes ** 2);
  kernels.referenceProducts(formulations.shapes(type, stiffnessRuleOf(type, law)).record, termMatrices);
  return { ...lists, values, terms, termMatrices: termMatrices.copy() };
}
