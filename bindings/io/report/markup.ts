/** HTML or SVG that is safe to insert. It comes from `html` alone. */
export class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | undefined | Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join("");
  return String(content ?? "").replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** A template tag that escapes everything but other markup, so that a user's text stays text. */
export function html(pieces: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(pieces.reduce((text, piece, i) => text + render(contents[i - 1]) + piece));
}
