// From the form's fields to a problem and the solver's options.
import { figure } from "../bindings/cli/report.js";
import { html } from "../bindings/io/report/markup.js";
import { boundsOf, isFlat, rangeOf } from "../bindings/io/report/surface.js";
import { openSides } from "../bindings/mesh/boundary.js";
import { facetsOf, nearestFacet } from "../bindings/mesh/facets.js";
import { domainBlocks, type Mesh, meshDimension } from "../bindings/mesh/mesh.js";
import { centreOf, type Point } from "../bindings/mesh/points.js";
import { FEATURE_ANGLE } from "../bindings/mesh/selectors.js";
import { type Condition, ConditionList } from "./conditions.js";
import { element, elements, fill, numbersIn, optionsOf } from "./dom.js";
import type { Settings } from "./job.js";
import { type MethodName, METHODS } from "./methods.js";
import { PHYSICS, type Physics, physicsFor, type PhysicsName } from "./physics.js";
import { GRAVITY, MATERIAL_FIELDS, MATERIALS, materialValue, type Quantity, unitOf, type Units } from "./units.js";

export interface Preset {
  /** Values for the form's fields, by their ids. */
  fields?: Record<string, string | boolean>;
  conditions?: Condition[];
}

const CUSTOM = "Custom";
const DIVIDING_METHODS = ["auto", "bddc", "multigrid", "schwarz"];

function numberIn(id: string): number {
  const input = element(id);
  return numbersIn(input.value, 1, input.labels![0].firstChild!.textContent!.trim())[0];
}

function isBlank(id: string): boolean {
  return element(id).value.trim() === "";
}

/** The middle of the nearest side on a surface's border, which is too thin to hit with a click. */
function onBorder(mesh: Mesh, point: number[]): number[] {
  const sides = facetsOf(openSides(domainBlocks(mesh), mesh.points.length / 3));
  if (sides.length === 0) throw new Error("This surface has no border to pick. Add a selector such as z:min.");
  return centreOf(mesh.points, sides[nearestFacet(mesh.points, sides, point as Point).facet]);
}

export class Form {
  readonly conditions = new ConditionList();
  private mesh: Mesh | undefined;

  constructor() {
    fill("method", optionsOf(Object.entries(METHODS).map(([name, { label }]) => [name, label])));
    fill("material", optionsOf([...Object.keys(MATERIALS), CUSTOM].map((name) => [name, name])));
    element("angle").defaultValue = String(FEATURE_ANGLE);
    for (const id of ["analysis", "material", "units"]) element(id).addEventListener("change", () => this.refresh());
    // The same places, with values that suit the new physics.
    element("physics").addEventListener("change", () =>
      this.refresh(this.conditions.rows.map(({ place, kind }) => ({ place, kind }))),
    );
    for (const id of MATERIAL_FIELDS) element(id).addEventListener("input", () => (element("material").value = CUSTOM));
  }

  get method(): MethodName {
    return element("method").value as MethodName;
  }

  get units(): Units | undefined {
    return this.mesh && (element("units").value as Units);
  }

  get physics(): PhysicsName | undefined {
    return this.mesh && (element("physics").value as PhysicsName);
  }

  get asksForModes(): boolean {
    return ["elasticity", "shell"].includes(this.physics!) && element("analysis").value === "modes";
  }

  /** A free body has modes, but no static solution. A closed cavity has a flow. */
  get isReady(): boolean {
    const { conditions } = this;
    return (
      !this.mesh ||
      this.asksForModes ||
      conditions.has("support") ||
      (this.physics === "navier-stokes" && conditions.has("load"))
    );
  }

  /** Offers what suits a mesh; or nothing, for a matrix or a file that is run as written. */
  show(mesh: Mesh | undefined, { fields = {}, conditions = [] }: Preset): void {
    this.mesh = mesh;
    for (const id of ["form", "solver"]) element<HTMLFormElement>(id).reset();
    element("problem").hidden = !mesh;
    if (mesh) {
      const dimension = meshDimension(mesh);
      fill("physics", optionsOf(physicsFor(dimension, isFlat(mesh.points)).map((name) => [name, PHYSICS[name].label])));
      const groups = mesh.groups.filter((group) => group.dimension < dimension).map(({ name, tag }) => name ?? tag);
      const planes = [..."xyz".slice(0, dimension)].flatMap((axis) => [`${axis}:min`, `${axis}:max`]);
      fill(
        "places",
        html`${[...groups, ...planes, "boundary"].map((name) => html`<option value="${name}"></option>`)}`,
      );
      element("units").value = boundsOf(mesh.points).size > 10 ? "mm" : "m";
    }
    for (const [id, value] of Object.entries(fields))
      Object.assign(element(id), typeof value === "boolean" ? { checked: value } : { value });
    if (mesh) this.refresh(conditions);
  }

  /** The selector of the face, or on a surface mesh the edge, at a point. */
  selectorAt(point: number[]): string {
    const mesh = this.mesh!;
    const decimals = Math.max(0, Math.ceil(4 - Math.log10(boundsOf(mesh.points).size)));
    const numbers = (meshDimension(mesh) === 3 ? point : onBorder(mesh, point)).map((x) => Number(x.toFixed(decimals)));
    if (numberIn("angle") !== FEATURE_ANGLE) numbers.push(numberIn("angle"));
    return `${meshDimension(mesh) === 3 ? "face" : "edge"}:${numbers.join(",")}`;
  }

  /** Throws if a field cannot be read. */
  settings(method: MethodName): Settings {
    const solver = {
      ...(method !== "auto" && { method }),
      ...(!isBlank("subdomains") && DIVIDING_METHODS.includes(method) && { subdomains: numberIn("subdomains") }),
      ...(!isBlank("tolerance") && { tolerance: numberIn("tolerance") }),
    };
    if (!this.mesh) return { solver };
    const { physics, asksForModes } = this;
    const down = [0, 0, -GRAVITY[this.units!]].slice(3 - this.components);
    const gravity = element("weight").checked && !asksForModes ? down : undefined;
    const body = (PHYSICS[physics!] as Physics).body(numberIn, gravity, meshDimension(this.mesh));
    const { totalForces, ...lists } = this.conditions.lists();
    const { fixed, supported } = lists;
    if (asksForModes)
      return { solver, problem: { physics: physics!, ...body, ...{ fixed, supported } }, modes: numberIn("count") };
    return {
      solver,
      problem: { physics: physics!, ...body, ...lists },
      totalForces: totalForces as Settings["totalForces"],
    };
  }

  private get components(): number {
    return this.physics === "shell" ? 3 : meshDimension(this.mesh!);
  }

  private refresh(rows?: Condition[]): void {
    const [mesh, physics, units] = [this.mesh!, this.physics!, this.units!];
    const isPlane = physics === "elasticity" && meshDimension(mesh) === 2;
    const traits = [physics, this.asksForModes ? "modes" : `static-${physics}`, isPlane && "plane"];
    for (const field of elements("[data-for]"))
      field.hidden = !field.dataset.for!.split(" ").some((trait) => traits.includes(trait));
    for (const label of elements("[data-unit]")) label.textContent = unitOf(label.dataset.unit as Quantity, units);
    const material = element("material").value as keyof typeof MATERIALS;
    if (material in MATERIALS)
      for (const id of MATERIAL_FIELDS) element(id).value = figure(materialValue(material, id, units));
    const extents = [0, 1, 2].map((axis) => rangeOf(mesh.points, axis, 3)).map(({ least, most }) => most - least);
    const sizes = extents.filter((extent) => extent > 0).map((extent) => figure(extent, 3));
    element("extent").textContent = `The model measures ${sizes.join(" × ")} ${units}.`;
    this.conditions.show({ kinds: PHYSICS[physics].kinds, components: this.components, units }, rows);
  }
}
