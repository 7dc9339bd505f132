// The form's list of supports and loads.
import { cssColour } from "../bindings/io/report/colours.js";
import type { Role } from "../bindings/io/report/conditions.js";
import { ROLE_COLOURS } from "../bindings/io/report/glyphs.js";
import { html } from "../bindings/io/report/markup.js";
import { element, fill, numbersIn, optionsOf } from "./dom.js";
import type { ConditionKind } from "./physics.js";
import { unitOf, type Units } from "./units.js";

export interface Condition {
  /** A group or a selector. */
  place: string;
  kind: string;
  value?: string;
}

export interface Setting {
  kinds: Record<string, ConditionKind>;
  /** Of a vector. */
  components: number;
  units: Units;
}

const MOTIONS = ["x", "y", "z", "rx", "ry", "rz"];

export class ConditionList {
  rows: Condition[] = [];
  private setting: Setting = { kinds: {}, components: 3, units: "mm" };

  /** Edits reach `rows` before their `change` event reaches the form. */
  constructor() {
    const rowOf = (target: Element): number => Number(target.closest<HTMLElement>(".condition")!.dataset.row);
    element("condition-list").addEventListener("change", (event) => {
      const input = event.target as HTMLInputElement;
      const row = rowOf(input);
      this.rows[row][input.name as keyof Condition] = input.value;
      if (input.name !== "kind") return;
      this.rows[row].value = undefined;
      // The event must still find its way up.
      setTimeout(() => {
        this.draw();
        this.focus(row, "kind");
      });
    });
    element("condition-list").addEventListener("click", ({ target }) => {
      if (!(target instanceof HTMLButtonElement)) return;
      this.rows.splice(rowOf(target), 1);
      this.announce();
      element("add").focus();
    });
    element("add").addEventListener("click", () => {
      const role = this.has("support") ? "load" : "support";
      this.add(role === "load" ? "x:max" : "x:min", role);
      this.focus(this.rows.length - 1, "place");
    });
  }

  /** Keeps the rows whose kind is still on offer. */
  show(setting: Setting, rows = this.rows): void {
    this.setting = setting;
    this.rows = rows.filter(({ kind }) => Object.hasOwn(setting.kinds, kind)).map((row) => ({ ...row }));
    this.draw();
  }

  has(role: Role): boolean {
    return this.rows.some(({ kind }) => this.setting.kinds[kind].role === role);
  }

  /** A place that `isSame` as a row's takes that row's stead, or only removes it if it has this role already. */
  add(place: string, role: Role, isSame: (place: string) => boolean = () => false): void {
    const { kinds } = this.setting;
    const earlier = this.rows.find((row) => isSame(row.place));
    this.rows = this.rows.filter((row) => row !== earlier);
    if (!earlier || kinds[earlier.kind].role !== role)
      this.rows.push({ place, kind: Object.keys(kinds).find((name) => kinds[name].role === role)! });
    this.announce();
  }

  /** The problem's lists. Throws if a value cannot be read. */
  lists(): Record<string, object[]> {
    const lists: Record<string, object[]> = {};
    for (const row of this.rows) {
      const { list, input } = this.setting.kinds[row.kind];
      (lists[list] ??= []).push({ group: row.place, ...(input && { [input.key]: this.valueOf(row) }) });
    }
    return lists;
  }

  private textOf({ kind, value }: Condition): string {
    const { shape, usual } = this.setting.kinds[kind].input!;
    // In a plane, down is along y.
    const flattened = shape === "vector" && this.setting.components === 2 ? [usual[0], usual[2]] : usual;
    return value ?? (shape === "motions" ? "x" : flattened.join(", "));
  }

  private valueOf(row: Condition): number | number[] {
    const { label, input } = this.setting.kinds[row.kind];
    const [text, name] = [this.textOf(row), `${label} at ${row.place}`];
    if (input!.shape === "number") return numbersIn(text, 1, name)[0];
    if (input!.shape === "vector") return numbersIn(text, this.setting.components, name);
    const motions = text.split(",").map((motion) => MOTIONS.indexOf(motion.trim()));
    if (motions.includes(-1)) throw new Error(`${name} needs directions such as x, z, but is "${text}".`);
    return motions;
  }

  private focus(row: number, name: keyof Condition): void {
    element("condition-list").children[row]?.querySelector<HTMLElement>(`[name=${name}]`)!.focus();
  }

  private announce(): void {
    this.draw();
    element("conditions").dispatchEvent(new Event("change", { bubbles: true }));
  }

  private draw(): void {
    const { kinds, units } = this.setting;
    const choices = Object.entries(kinds).map(([name, { label }]): [string, string] => [name, label]);
    const rows = this.rows.map((row, k) => {
      const { label, role, input } = kinds[row.kind];
      const value =
        input &&
        html`<label class="value"
          ><input
            name="value"
            aria-label="${label}"
            value="${this.textOf(row)}"
          />${unitOf(input.quantity, units)}</label
        >`;
      return html`<div class="condition" data-row="${k}" style="border-color: ${cssColour(ROLE_COLOURS[role])}">
        <select name="kind" aria-label="Kind">
          ${optionsOf(choices, row.kind)}
        </select>
        <input name="place" aria-label="Group or selector" list="places" value="${row.place}" />
        <button type="button" aria-label="Remove" title="Remove">×</button>
        ${value}
      </div>`;
    });
    fill("condition-list", html`${rows}`);
  }
}
