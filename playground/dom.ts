import type { Markup } from "../bindings/io/report/markup.js";

export function element<Type extends HTMLElement = HTMLInputElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

/** The only way in which markup enters the page. */
export function fill(id: string, content: Markup): void {
  element(id).innerHTML = content.text;
}
