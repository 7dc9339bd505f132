// From the form's fields to a problem and the solver's options.
import type { Problem } from "substruct/fem";
import { html, type Markup } from "../bindings/io/report/markup.js";
import { element, fill } from "./dom.js";
import type { MeshOutline, Settings } from "./job.js";
import { type MethodName, METHODS } from "./methods.js";

export interface Preset {
  physics?: Problem["physics"];
  held?: string;
  /** How far the picture pulls the subdomains apart. */
  apart?: number;
  method?: MethodName;
  subdomains?: number;
}

export type Role = "free" | "held" | "loaded";

function numbersIn(input: HTMLInputElement, count: number): number[] {
  const parts = input.value.split(",");
  const numbers = parts.map((part) => (part.trim() === "" ? NaN : Number(part)));
  if (numbers.length === count && numbers.every(Number.isFinite)) return numbers;
  const label = input.ariaLabel ?? input.labels![0].textContent.trim();
  const wanted = count === 1 ? "one number, with a decimal point if any" : `${count} numbers separated by commas`;
  throw new Error(`${label} needs ${wanted}, but is "${input.value}".`);
}

function numberIn(id: string): number {
  return numbersIn(element(id), 1)[0];
}

function groupRow(name: string): Markup {
  return html`<div class="group">
    <label
      ><span>${name}</span
      ><select>
        <option>free</option>
        <option>held</option>
        <option>loaded</option>
      </select></label
    >
    <label hidden><span></span><input /></label>
  </div>`;
}

export class Form {
  private mesh: MeshOutline | undefined;
  private groups: { name: string; role: HTMLSelectElement; value: HTMLInputElement }[] = [];

  constructor() {
    fill(
      "method",
      html`${Object.entries(METHODS).map(([name, { label }]) => html`<option value="${name}">${label}</option>`)}`,
    );
    element("physics").addEventListener("change", () => this.resetValues());
  }

  get method(): MethodName {
    return element("method").value as MethodName;
  }

  get roles(): [group: string, role: Role][] {
    return this.groups.map(({ name, role }) => [name, role.value as Role]);
  }

  private get components(): number {
    return element("physics").value === "poisson" ? 1 : Math.max(2, this.mesh!.dimension);
  }

  /** A pull downwards, or a unit source. */
  private get usualLoad(): string {
    return ["1", "0, -1", "0, 0, -1"][this.components - 1];
  }

  /** Offers a mesh's groups, with the first one held; or no conditions at all for a matrix. */
  show(mesh: MeshOutline | undefined, preset: Preset): void {
    this.mesh = mesh;
    const names = [...(mesh?.groups.keys() ?? [])];
    element("conditions").hidden = !mesh;
    element("apart").valueAsNumber = preset.apart ?? 0;
    element("method").value = preset.method ?? "auto";
    element("subdomains").value = String(preset.subdomains ?? "");
    element("physics").value = preset.physics ?? (mesh?.dimension === 3 ? "elasticity" : "poisson");
    fill("groups", html`${names.map(groupRow)}`);
    this.groups = names.map((name, i) => {
      const row = element("groups").children[i];
      const group = { name, role: row.querySelector("select")!, value: row.querySelector("input")! };
      group.role.value = name === (preset.held ?? names[0]) ? "held" : "free";
      group.role.addEventListener("change", () => this.resetGroup(group));
      return group;
    });
    if (mesh) this.resetValues();
  }

  /** Throws if a field cannot be read. */
  settings(method: MethodName): Settings {
    const divides =
      element("subdomains").value.trim() !== "" && ["auto", "bddc", "multigrid", "schwarz"].includes(method);
    const options = {
      method,
      ...(divides && { subdomains: numberIn("subdomains") }),
      tolerance: numberIn("tolerance"),
    };
    return { problem: this.mesh && this.problem(), options };
  }

  private problem(): Problem {
    const { components } = this;
    const valueOf = (input: HTMLInputElement): number | number[] =>
      components === 1 ? numbersIn(input, 1)[0] : numbersIn(input, components);
    const [fixed, loaded] = ["held", "loaded"].map((wanted) =>
      this.groups
        .filter(({ role }) => role.value === wanted)
        .map(({ name, value }) => ({ group: name, value: valueOf(value) })),
    );
    const material =
      components === 1
        ? { conductivity: numberIn("conductivity") }
        : { young: numberIn("young"), poissonRatio: numberIn("poisson-ratio") };
    return {
      physics: element("physics").value,
      materials: [material],
      load: valueOf(element("load")),
      fixed,
      ...(loaded.length > 0 && { [components === 1 ? "fluxes" : "tractions"]: loaded }),
    } as Problem;
  }

  private resetValues(): void {
    for (const label of Array.from(document.querySelectorAll<HTMLElement>("[data-physics]")))
      label.hidden = label.dataset.physics !== element("physics").value;
    element("load").value = this.usualLoad;
    for (const group of this.groups) this.resetGroup(group);
  }

  private resetGroup({ name, role, value }: Form["groups"][0]): void {
    const held = role.value === "held";
    const meaning = !held ? "Load per area" : this.components === 1 ? "Value" : "Displacement";
    value.parentElement!.hidden = role.value === "free";
    value.previousElementSibling!.textContent = meaning;
    value.ariaLabel = `${meaning} of ${name}`;
    value.value = held ? new Array(this.components).fill(0).join(", ") : this.usualLoad;
  }
}
