// Which rule and which variant of an element a cell gets, and the kernels' records for them.
import { DenseMatrix } from "../linear/dense-matrix.js";
import { CELL_TYPES, type CellType } from "../mesh/mesh.js";
import { firstOrder, referenceCell } from "../mesh/reference-cells.js";
import type { Arena } from "../wasm/arena.js";
import type { KernelRecord } from "../wasm/record.js";
import type { Law } from "./materials.js";
import { type CellRule, cellRule, massRule, reducedRule, stiffnessRule } from "./quadrature.js";
import { basisOf, shapesAt } from "./shapes.js";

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

/** [point][node]: the corners alone, and in a cell of first order their mean. */
function thermalValues(arena: Arena, type: CellType, rule: CellRule): number[] {
  const [linear, size] = [basisOf(arena, firstOrder(type)), CELL_TYPES[type].nodes];
  return rule.flatMap(({ point }) => {
    const values = type === firstOrder(type) ? new Array<number>(size).fill(1 / size) : linear(point);
    return Array.from({ length: size }, (_, a) => values[a] ?? 0);
  });
}

/** [node][point]: fits the cell's own functions by least squares, or with too few points the linear or constant ones. */
function extrapolation(arena: Arena, type: CellType, rule: CellRule): Float64Array {
  const fitted = [type, firstOrder(type)].find((own) => CELL_TYPES[own].nodes <= rule.length);
  const basis = fitted ? basisOf(arena, fitted) : (): number[] => [1];
  const at = (points: number[][]): DenseMatrix =>
    DenseMatrix.over(arena.doubles(points.flatMap((point) => basis(point))), basis(points[0]).length, points.length);
  const samples = at(rule.map(({ point }) => point));
  const inverse = samples.times(arena, samples.transposed).inverseOfDefinite(arena)!;
  return samples.transposed.times(arena, inverse.times(arena, at(referenceCell(type).nodes))).values.copy();
}

function cached<Key, Value>(cache: Map<Key, Value>, key: Key, create: () => Value): Value {
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key)!;
}

/** Builds each record once. */
export class Formulations {
  private readonly tabulations = new Map<string, Tabulation>();
  private readonly forms = new Map<string, KernelRecord<"Formulation">>();
  private readonly laws = new Map<Law, KernelRecord<"Law">>();

  constructor(
    private readonly arena: Arena,
    private readonly components: number,
  ) {}

  shapes(type: CellType, name: RuleName): Tabulation {
    return cached(this.tabulations, `${type} ${name}`, () => {
      const rule = RULES[name](type);
      return { record: shapesAt(this.arena, type, rule), rule };
    });
  }

  form(type: CellType, law: Law): KernelRecord<"Formulation"> {
    const [variant, name] = [variantOf(type, law), stiffnessRuleOf(type, law)];
    return cached(this.forms, `${type} ${name} ${variant}`, () => {
      const { arena } = this;
      const { record, rule } = this.shapes(type, name);
      return arena.record("Formulation", {
        variant: VARIANTS.indexOf(variant),
        shapes: record,
        centre: shapesAt(arena, type, cellRule(CELL_TYPES[type].dimension, false, 1)),
        thermalValues: arena.doubles(thermalValues(arena, type, rule)),
        toNodes: arena.doubles(arena.scoped((scratch) => extrapolation(scratch, type, rule))),
      });
    });
  }

  law(law: Law): KernelRecord<"Law"> {
    const { arena, components } = this;
    return cached(this.laws, law, () =>
      arena.record("Law", {
        components,
        plane: PLANES[law.plane ?? "strain"],
        stiffnessWidth: law.stiffness[0].length - 1,
        stiffnessRows: law.stiffness.length,
        stiffness: arena.doubles(law.stiffness.flat()),
        expansionRows: law.expansion.length,
        expansion: arena.doubles(law.expansion.flat()),
        expansionZero: arena.doubles([law.expansionZero]),
        thickness: arena.doubles([law.thickness]),
        cylindrical: Number(law.frame.cylindrical),
        axes: arena.doubles(law.frame.vectors.flat()),
      }),
    );
  }
}
