// The figures of an answer, and its files.
import type { Warning } from "substruct";
import { figure, type Row, vectorText } from "../bindings/cli/report.js";
import { html, type Markup } from "../bindings/io/report/markup.js";
import { element, elements, fill } from "./dom.js";
import type { Answer } from "./job.js";
import type { PhysicsName } from "./physics.js";
import type { Naming } from "./stage.js";
import { type Quantity, unitOf, type Units } from "./units.js";

const QUANTITIES: Partial<Record<string, Quantity>> = {
  Displacement: "length",
  "Von Mises stress": "stress",
  Rotation: "angle",
  Temperature: "temperature",
  Velocity: "velocity",
  Pressure: "kinematicPressure",
};

export function rowsOf(rows: Row[]): Markup {
  return html`${rows.map(
    ([label, text]) =>
      html`<tr class="${/^step/.test(label) ? "step" : ""}">
        <th scope="row">${label.trim()}</th>
        <td>${text}</td>
      </tr>`,
  )}`;
}

/** The form's heat problem is the library's `poisson`, whose field is only called the solution. */
export function namingOf({ frequencies, views }: Answer, physics?: PhysicsName, units?: Units): Naming {
  return (view) => {
    const name = physics === "poisson" ? "Temperature" : view.name;
    if (!view.isMode) return [view.state ? `${view.state}: ${name}` : name, unitOf(QUANTITIES[name], units)];
    const frequency = frequencies && `: ${figure(frequencies[views.indexOf(view)], 4)} ${unitOf("frequency", units)}`;
    return [view.state + (frequency ?? "").trimEnd(), ""];
  };
}

export function factsOf(answer: Answer, physics?: PhysicsName, units?: Units): Row[] {
  const { rows, views, frequencies, reactions = [] } = answer;
  if (rows) return rows;
  if (frequencies)
    return frequencies.map((value, k) => [`Mode ${k + 1}`, `${figure(value, 5)} ${unitOf("frequency", units)}`]);
  const isHeat = physics === "poisson";
  return [
    ...views.map((view): Row => {
      const [label, unit] = namingOf(answer, physics, units)(view);
      const isSize = !["Temperature", "Pressure", "Solution"].includes(label);
      return [label, `${isSize ? "up" : figure(view.least, 4)} to ${figure(view.most, 4)} ${unit}`];
    }),
    ...reactions.map(({ group, force }): Row => [
      `${isHeat ? "Inflow" : "Reaction"} at ${group}`,
      `${vectorText(force, 4)}\u00a0${unitOf(isHeat ? "power" : "force", units)}`,
    ]),
  ];
}

export function showResults(facts: Row[], files: File[]): void {
  for (const link of elements<HTMLAnchorElement>("#downloads a")) URL.revokeObjectURL(link.href);
  const purpose = ({ name }: File): string =>
    name.endsWith(".json") ? "Case file" : /\.(vtu|mtx)$/.test(name) ? "Results" : "Model";
  const links = files.map(
    (file) =>
      html`<a href="${URL.createObjectURL(file)}" download="${file.name}"
        >${purpose(file)}<small>${file.name}</small></a
      >`,
  );
  fill("facts", rowsOf(facts));
  fill("downloads", html`${links}`);
  element("no-results").hidden = files.length > 0;
}

export function showWarnings(warnings: Warning[]): void {
  fill("warnings", html`${[...new Set(warnings.map(({ message }) => message))].map((text) => html`<p>${text}</p>`)}`);
}
