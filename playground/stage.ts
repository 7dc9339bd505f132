// The picture of the model, with its tools and legend.
import { colourBar, solutionChart } from "../bindings/io/report/charts.js";
import { type Colour, cssColour, HELD, partColour, PLAIN } from "../bindings/io/report/colours.js";
import { html, type Markup } from "../bindings/io/report/markup.js";
import { boundsOf } from "../bindings/io/report/surface.js";
import type { Drawing } from "./edges.js";
import { element, fill } from "./dom.js";
import type { Role } from "./form.js";
import type { Answer, MatrixOutline, MeshOutline } from "./job.js";
import { type Colouring, Viewer } from "./viewer.js";

const ROLE_COLOURS: Record<Role, Colour> = { free: PLAIN, loaded: [232, 89, 12], held: HELD };
const [CONDITIONS, SUBDOMAINS] = ["Held and loaded", "Subdomains"];

export function swatch(colour: string): Markup {
  return html`<span class="swatch" style="background: ${colour}"></span>`;
}

export class Stage {
  private readonly viewer: Viewer | undefined;
  private mesh: MeshOutline | undefined;
  private subdomains: Drawing | undefined;
  private answer: Answer | undefined;
  private roles: [group: string, role: Role][] = [];
  /** What the user last picked, which later answers keep. */
  private preferred = "";

  constructor() {
    try {
      this.viewer = new Viewer(element("canvas"));
    } catch {
      fill("legend", html`This browser has no WebGL, so there is no picture.`);
    }
    element("colouring").addEventListener("input", () => (this.preferred = element("colouring").value));
    for (const id of ["colouring", "apart", "deform"]) element(id).addEventListener("input", () => this.draw());
  }

  showModel(outline: MeshOutline | MatrixOutline | undefined): void {
    this.mesh = outline && "points" in outline ? outline : undefined;
    const pattern = outline && "pattern" in outline ? outline.pattern : undefined;
    this.subdomains = this.answer = undefined;
    element("mesh-view").hidden = !this.mesh;
    element("matrix-view").hidden = !pattern;
    fill("solution", html``);
    if (!pattern) return;
    const { width, height, pixels } = pattern;
    const canvas = Object.assign(element<HTMLCanvasElement>("pattern"), { width, height });
    canvas.getContext("2d")!.putImageData(new ImageData(pixels, width, height), 0, 0);
  }

  /** New conditions make the last answer moot. */
  showConditions(roles: Stage["roles"]): void {
    this.roles = roles;
    this.answer = undefined;
    this.offer(CONDITIONS);
  }

  showSubdomains(surface: Drawing): void {
    this.subdomains = surface;
    this.offer(this.answer ? element("colouring").value : SUBDOMAINS);
  }

  showAnswer(answer: Answer): void {
    this.answer = answer;
    if (this.mesh) this.offer(this.preferred);
    else fill("solution", solutionChart({ colour: cssColour(HELD), values: answer.result.x }));
  }

  private offer(wanted: string): void {
    const names = [
      ...(this.answer?.scalars.map(({ name }) => name) ?? []),
      ...(this.subdomains ? [SUBDOMAINS] : []),
      CONDITIONS,
    ];
    fill("colouring", html`${names.map((name) => html`<option>${name}</option>`)}`);
    element("colouring").value = names.includes(wanted) ? wanted : names[0];
    element("apart").disabled = !this.subdomains;
    element("deform").disabled = !this.answer?.displacement;
    this.draw();
  }

  private colouring({ points, groups }: MeshOutline): [Colouring, legend: Markup] {
    const { value } = element("colouring");
    const scalar = this.answer?.scalars.find(({ name }) => name === value);
    if (scalar) return [scalar, colourBar(scalar)];
    if (value === SUBDOMAINS) {
      const colours: Colour[] = [];
      return [(_, part) => (colours[part] ??= partColour(part)), html``];
    }
    const colours = new Array<Colour>(points.length / 3).fill(PLAIN);
    const marked = ["loaded", "held"] as const;
    for (const wanted of marked) {
      for (const [name, role] of this.roles)
        if (role === wanted) for (const node of groups.get(name)!) colours[node] = ROLE_COLOURS[role];
    }
    return [
      (node) => colours[node],
      html`${marked.map((role) => html`${swatch(cssColour(ROLE_COLOURS[role]))}${role}`)}`,
    ];
  }

  private draw(): void {
    const { mesh, viewer, answer } = this;
    if (!mesh || !viewer) return;
    const { points } = mesh;
    const largest = answer?.displacement ? answer.scalars[0].most : 0;
    const factor = largest > 0 ? (element("deform").valueAsNumber * boundsOf(points).size) / largest : 0;
    const [colouring, legend] = this.colouring(mesh);
    const surface = this.subdomains ?? mesh.surface;
    viewer.show(
      { points, surface, displacement: answer?.displacement, factor, apart: element("apart").valueAsNumber },
      colouring,
    );
    fill("legend", legend);
  }
}
