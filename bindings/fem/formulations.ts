// Which rule and which variant of an element a cell gets, and the kernels' records for them.
import type { CellKind } from "../input/problem.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import { sequence } from "../linear/lists.js";
import { CELL_TYPES, type CellType } from "../mesh/mesh.js";
import { firstOrder, referenceCell } from "../mesh/reference-cells.js";
import type { Arena } from "../wasm/arena.js";
import { loadRecord, type RecordData } from "../wasm/record-data.js";
import type { KernelRecord } from "../wasm/record.js";
import type { Basis } from "./lagrange.js";
import type { Law } from "./materials.js";
import { type CellRule, cellRule, massRule, reducedRule, stiffnessRule } from "./quadrature.js";
import { basisOf, tabulate } from "./shapes.js";

/** In the order of the kernels' numbers. */
const VARIANTS = ["plain", "uniformStrain", "incompatibleModes", "reducedVolume"] as const;
const PLANES = { strain: 0, stress: 1, axisymmetric: 2 };

const RULES = {
  full: stiffnessRule,
  reduced: reducedRule,
  mass: massRule,
  nodes: (type: CellType): CellRule => referenceCell(type).nodes.map((point) => ({ point, weight: 0 })),
};

export type RuleName = keyof typeof RULES;

export interface Tabulation {
  data: RecordData<"Shapes">;
  record: KernelRecord<"Shapes">;
  rule: CellRule;
}

export function variantOf(type: CellType, { integration, reducedVolume }: Law): (typeof VARIANTS)[number] {
  if (reducedVolume) return "reducedVolume";
  if (integration === "full" || (type !== "quad" && type !== "hexahedron")) return "plain";
  return integration === "reduced" ? "uniformStrain" : "incompatibleModes";
}

/** For loads. A uniform strain is a mean over the full rule, so the stiffness may have another. */
export function loadRule(law: Law | undefined): RuleName {
  return law?.integration === "reduced" ? "reduced" : "full";
}

export function stiffnessRuleOf(type: CellType, law: Law): RuleName {
  return variantOf(type, law) === "plain" ? loadRule(law) : "full";
}

/** The values of a basis, in a column for each point. */
function valuesAt(arena: Arena, basis: Basis, rule: CellRule): DenseMatrix {
  const values = rule.flatMap(({ point }) => basis(point));
  return DenseMatrix.over(arena.doubles(values), values.length / rule.length, rule.length);
}

/**
 * A column for each point of `to`, with the weights of the values at `from`. They fit the cell's own functions by least
 * squares, or with too few points the linear or the constant ones.
 */
function extrapolation(arena: Arena, type: CellType, from: CellRule, to: CellRule): DenseMatrix {
  const fitted = [type, firstOrder(type)].find((own) => CELL_TYPES[own].nodes <= from.length);
  const basis = fitted ? basisOf(arena, fitted) : (): number[] => [1];
  const samples = valuesAt(arena, basis, from);
  const inverse = samples.times(arena, samples.transposed).inverseOfDefinite(arena)!;
  return samples.transposed.times(arena, inverse.times(arena, valuesAt(arena, basis, to)));
}

/** [point][node]: the temperature as the reduced rule sees it, which is of no higher order than the strains. */
function thermalValues(arena: Arena, type: CellType, rule: CellRule): DenseMatrix {
  const [basis, reduced] = [basisOf(arena, type), reducedRule(type)];
  if (type !== firstOrder(type) && rule.length === reduced.length) return valuesAt(arena, basis, rule);
  return valuesAt(arena, basis, reduced).times(arena, extrapolation(arena, type, reduced, rule));
}

function cached<Key, Value>(cache: Map<Key, Value>, key: Key, create: () => Value): Value {
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key)!;
}

/** Builds each record once. */
export class Formulations {
  private readonly tabulations = new Map<string, Tabulation>();
  private readonly forms = new Map<string, RecordData<"Formulation">>();
  private readonly laws = new Map<Law, RecordData<"Law">>();
  private readonly kinds = new Map<object, Map<Law | undefined, CellKind>>();
  private readonly loaded = new Map<object, unknown>();

  constructor(
    private readonly arena: Arena,
    private readonly components: number,
  ) {}

  shapes(type: CellType, name: RuleName): Tabulation {
    return cached(this.tabulations, `${type} ${name}`, () => {
      const rule = RULES[name](type);
      const data = tabulate(this.arena, type, rule);
      return { data, record: loadRecord(this.arena, data, this.loaded), rule };
    });
  }

  form(type: CellType, law: Law): KernelRecord<"Formulation"> {
    return loadRecord(this.arena, this.formData(type, law), this.loaded);
  }

  law(law: Law): KernelRecord<"Law"> {
    return loadRecord(this.arena, this.lawData(law), this.loaded);
  }

  /** What another thread needs to integrate such cells. `plain` ones of all materials are of one kind. */
  kind(type: CellType, law: Law, plain: boolean): CellKind {
    const shapes = this.shapes(type, stiffnessRuleOf(type, law)).data;
    return cached(
      cached(this.kinds, shapes, () => new Map()),
      plain ? undefined : law,
      (): CellKind => ({
        name: "CellKind",
        fields: {
          shapes,
          places: sequence(CELL_TYPES[type].nodes),
          ...(!plain && { form: this.formData(type, law), law: this.lawData(law) }),
        },
      }),
    );
  }

  private formData(type: CellType, law: Law): RecordData<"Formulation"> {
    const [variant, name] = [variantOf(type, law), stiffnessRuleOf(type, law)];
    return cached(this.forms, `${type} ${name} ${variant}`, (): RecordData<"Formulation"> => {
      const { arena } = this;
      const { data, rule } = this.shapes(type, name);
      const fields = {
        variant: VARIANTS.indexOf(variant),
        shapes: data,
        centre: tabulate(arena, type, cellRule(CELL_TYPES[type].dimension, false, 1)),
        thermalValues: thermalValues(arena, type, rule).values.copy(),
        toNodes: extrapolation(arena, type, rule, RULES.nodes(type)).values.copy(),
      };
      return { name: "Formulation", fields };
    });
  }

  private lawData(law: Law): RecordData<"Law"> {
    return cached(this.laws, law, (): RecordData<"Law"> => ({
      name: "Law",
      fields: {
        components: this.components,
        plane: PLANES[law.plane ?? "strain"],
        stiffnessWidth: law.stiffness[0].length - 1,
        stiffnessRows: law.stiffness.length,
        stiffness: Float64Array.from(law.stiffness.flat()),
        expansionRows: law.expansion.length,
        expansion: Float64Array.from(law.expansion.flat()),
        expansionZero: Float64Array.of(law.expansionZero),
        thickness: Float64Array.of(law.thickness),
        cylindrical: Number(law.frame.cylindrical),
        axes: Float64Array.from(law.frame.vectors.flat()),
      },
    }));
  }
}
