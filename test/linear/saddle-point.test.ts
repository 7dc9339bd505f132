import { expect, it } from "vitest";
import { SparseMatrix } from "substruct";
import { AnalysisCache } from "../../bindings/linear/analysis.js";
import { blockDataOf, BlockMatrix } from "../../bindings/linear/block-matrix.js";
import { PivotedFactor } from "../../bindings/linear/pivoted.js";
import { PhaseClock } from "../../bindings/phase-clock.js";
import { cavity } from "../../bindings/studies/flow-models.js";
import { Workspace } from "../../bindings/wasm/workspace.js";
import { randomVector, relativeError, tripletsOf } from "../support/systems.js";

/** A cavity's matrix, made regular by springs on its walls and on one pressure. `gap` fills the zeros of its diagonal. */
async function flowMatrix(symmetric, gap) {
  const model = await cavity(3, 4, 10);
  const { size, fields, fixed } = model.system;
  const triplets = tripletsOf(symmetric ? model.system : await model.linearize(randomVector(size)));
  const add = (i, value) => triplets.rows.push(i) + triplets.columns.push(i) + triplets.values.push(value);
  for (const i of [...fixed.unknowns, fields.indexOf(3)]) add(i, 1);
  fields.forEach((field, i) => field === 3 && add(i, gap));
  return SparseMatrix.fromTriplets(triplets);
}

it.each([true, false])("factors the velocities of a flow apart, in less memory (symmetric: %s)", async (symmetric) => {
  const bytesFor = async (gap) => {
    const matrix = await flowMatrix(symmetric, gap);
    return Workspace.scoped((arena) => {
      const stored = BlockMatrix.load(arena, blockDataOf(matrix));
      const analyses = new AnalysisCache(new PhaseClock(), arena);
      analyses.analyze(stored, {}, 4);
      const before = arena.engine.usedBytes;
      const factor = new PivotedFactor(arena, stored, symmetric, analyses);
      const bytes = arena.engine.usedBytes - before;
      const exact = randomVector(matrix.size, 3);
      const x = arena.doubles(matrix.multiply(exact));
      factor.solve(x);
      expect(relativeError(x.view, exact)).toBeLessThan(1e-8);
      return bytes;
    });
  };
  expect(await bytesFor(0)).toBeLessThan(0.85 * (await bytesFor(-1e-30)));
});
