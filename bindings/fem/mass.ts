// Matrices of the form ∫ c φφᵀ: the mass, a film's conductance, and the softening of a spinning body.
import { invalidInput } from "../checks.js";
import { joinVectors } from "../linear/lists.js";
import { sharedDoubles } from "../linear/shared.js";
import { CELL_TYPES, cellCount } from "../mesh/mesh.js";
import { type ElementList, listUnknowns } from "./elements.js";
import { loadRule, type RuleName, variantOf } from "./formulations.js";
import type { Integrator } from "./integrator.js";
import type { Law } from "./materials.js";
import type { Patch } from "./places.js";

/** `need` is as in "Gravity". */
export function densityOf({ density }: Law, need: string): number {
  if (density === undefined) throw invalidInput(`${need} needs a density, and a material has none.`);
  return density;
}

export function identityBlock(components: number): number[] {
  return Array.from({ length: components ** 2 }, (_, k) => Number(k % (components + 1) === 0));
}

/**
 * ∫ c φφᵀ ⊗ `block` on each cell, as the mean over the cell with ∫ c for its scale. So affine cells share one matrix.
 * The rule is exact for those, unless their material asks for another integration and `exact` does not overrule it.
 */
export function massElements(
  integrator: Integrator,
  patches: Patch[],
  coefficientOf: (law: Law) => number,
  { block = identityBlock(integrator.components), exact = false } = {},
): Required<Pick<ElementList, "valueStarts" | "scales">> & ElementList {
  const { arena, components, formulations, samples } = integrator;
  const lists = listUnknowns(patches, components);
  const [valueStarts, scales] = [sharedDoubles(lists.starts.length - 1), sharedDoubles(lists.starts.length - 1)];
  const largest = patches.reduce((most, { type }) => Math.max(most, CELL_TYPES[type].nodes * components), 0);
  const [matrix, factor] = [arena.doubles(largest ** 2), arena.doubles(block)];
  const matrices: Float64Array[] = [];
  const sharedStarts = new Map<string, number>();
  let [element, used] = [0, 0];
  const measure = (first: number, count: number): number => {
    let sum = 0;
    for (let k = first, view = samples.view; k < first + count; k++) sum += view[4 * k];
    return sum;
  };
  for (const patch of patches) {
    const { type, law } = patch;
    const size = CELL_TYPES[type].nodes;
    const name: RuleName = loadRule(law) === "reduced" && !exact ? "reduced" : "mass";
    const { record } = formulations.shapes(type, name);
    const withModes = !exact && components > 1 && variantOf(type, law) === "incompatibleModes";
    const affine =
      integrator.hasEvenWidth(law) && !withModes ? integrator.affineCells(patch) : new Int32Array(cellCount(patch));
    const [coefficient, key] = [coefficientOf(law), `${type} ${name}`];
    integrator.inBatches(patch, (first, count, nodes) => {
      const each = integrator.sample(patch, "reduced", count, nodes) / count;
      for (let k = 0; k < count; k++) scales[element + k] = coefficient * measure(k * each, each);
      for (let k = 0; k < count; k++, element++) {
        valueStarts[element] = affine[first + k] ? (sharedStarts.get(key) ?? used) : used;
        if (valueStarts[element] < used) continue;
        if (affine[first + k]) sharedStarts.set(key, used);
        scales[element] = coefficient * measure(0, integrator.sample(patch, name, 1, nodes.part(k * size)));
        if (withModes) {
          const [form, own] = [formulations.form(type, law), formulations.law(law)];
          arena.kernels.meanMassWithModes(form, own, integrator.data, nodes.part(k * size), factor, matrix);
        } else arena.kernels.meanMass(record, samples, components, factor, matrix);
        matrices.push(matrix.view.slice(0, (size * components) ** 2));
        used += (size * components) ** 2;
      }
    });
  }
  return { ...lists, values: joinVectors(matrices), valueStarts, scales };
}

/** Shares out each cell's mass in proportion to its diagonal, which keeps every entry positive (Hinton, Rock and Zienkiewicz 1976). */
export function lumpMass(
  { starts, unknowns, values, valueStarts, scales }: ReturnType<typeof massElements>,
  components: number,
  diagonal: Float64Array,
): Float64Array {
  for (let e = 0; e < scales.length; e++) {
    const size = starts[e + 1] - starts[e];
    let trace = 0;
    for (let i = 0; i < size; i++) trace += values[valueStarts[e] + i * (size + 1)];
    const factor = (components * scales[e]) / trace;
    for (let i = 0; i < size; i++)
      diagonal[unknowns[starts[e] + i]] += factor * values[valueStarts[e] + i * (size + 1)];
  }
  return diagonal;
}
