import { html, type Markup } from "../bindings/io/report/markup.js";

export function element<Type extends HTMLElement = HTMLInputElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

export function elements<Type extends HTMLElement>(selector: string): Type[] {
  return Array.from(document.querySelectorAll<Type>(selector));
}

/** The only way in which markup enters the page. */
export function fill(id: string, content: Markup): void {
  element(id).innerHTML = content.text;
}

export function optionsOf(choices: [value: string | number, label: string][], chosen?: string | number): Markup {
  return html`${choices.map(
    ([value, label]) => html`<option value="${value}" ${value === chosen ? "selected" : ""}>${label}</option>`,
  )}`;
}

export function swatch(colour: string): Markup {
  return html`<span class="swatch" style="background: ${colour}"></span>`;
}

/** Throws an error that calls the text `label`. */
export function numbersIn(text: string, count: number, label: string): number[] {
  const numbers = text.split(",").map((part) => (part.trim() === "" ? NaN : Number(part)));
  if (numbers.length === count && numbers.every(Number.isFinite)) return numbers;
  const wanted = count === 1 ? "one number, with a decimal point if any" : `${count} numbers separated by commas`;
  throw new Error(`${label} needs ${wanted}, but is "${text}".`);
}
