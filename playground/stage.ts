// The picture of the model, with its tools and legend.
import { figure } from "../bindings/cli/report.js";
import { colourBar, solutionChart } from "../bindings/io/report/charts.js";
import { type Colour, cssColour, HELD, partColour, PLAIN } from "../bindings/io/report/colours.js";
import type { Mark, Role } from "../bindings/io/report/conditions.js";
import { type Glyphs, glyphsOf, markColours, ROLE_COLOURS } from "../bindings/io/report/glyphs.js";
import { html, type Markup } from "../bindings/io/report/markup.js";
import { boundsOf, isFlat, rangeOf } from "../bindings/io/report/surface.js";
import { element, elements, fill, optionsOf, swatch } from "./dom.js";
import type { Drawing } from "./edges.js";
import type { Answer, DrawnMesh, MatrixOutline, MeshOutline, View } from "./job.js";
import { type Section, sectionOf } from "./section.js";
import { type Colouring, type Hit, Viewer } from "./viewer.js";

const [CONDITIONS, SUBDOMAINS] = ["Supports and loads", "Subdomains"];

/** How a view is called, and its unit. */
export type Naming = (view: View) => [label: string, unit: string];

export class Stage {
  private readonly viewer: Viewer | undefined;
  private outline: MeshOutline | undefined;
  private subdomains: Drawing | undefined;
  private answer: Answer | undefined;
  private naming: Naming = ({ name }) => [name, ""];
  private marks: Mark[] = [];
  private glyphs: Glyphs | undefined;
  private extend: Section["extend"] = (values) => values;
  /** What the user last picked, which later answers keep. */
  private preferred = "";

  /** `onPick` gets the point of the undeformed mesh that was clicked with a tool for conditions. */
  constructor(private readonly onPick: (point: number[], role: Role) => void) {
    try {
      this.viewer = new Viewer(element("canvas"), (hit) => this.click(hit));
    } catch {
      fill("legend", html`This browser has no WebGL, so there is no picture.`);
    }
    element("animate").checked = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    element("colouring").addEventListener("input", () => (this.preferred = element("colouring").value));
    element("tools").addEventListener("input", () => this.draw());
  }

  private get view(): View | undefined {
    return this.answer?.views.find((view) => this.naming(view)[0] === element("colouring").value);
  }

  /** The results are on the model's own mesh. */
  private get drawn(): DrawnMesh {
    return (this.view && this.answer!.drawn) ?? this.outline!;
  }

  private get tool(): Role | "probe" {
    return elements<HTMLInputElement>("[name=tool]").find(({ checked }) => checked)!.value as Role | "probe";
  }

  private set tool(name: Role | "probe") {
    element(`tool-${name}`).checked = true;
  }

  showModel(outline: MeshOutline | MatrixOutline | undefined): void {
    this.outline = outline && "mesh" in outline ? outline : undefined;
    const pattern = outline && "pattern" in outline ? outline.pattern : undefined;
    this.subdomains = this.answer = undefined;
    this.preferred = element("cut").value = "";
    this.tool = this.outline?.written ? "probe" : "support";
    for (const role of ["support", "load"]) element(`tool-${role}`).parentElement!.hidden = !!this.outline?.written;
    if (this.outline) this.viewer?.face(isFlat(this.outline.mesh.points));
    element("mesh-view").hidden = !this.outline;
    element("matrix-view").hidden = !pattern;
    fill("solution", html``);
    if (!pattern) return;
    const { width, height, pixels } = pattern;
    const canvas = Object.assign(element<HTMLCanvasElement>("pattern"), { width, height });
    canvas.getContext("2d")!.putImageData(new ImageData(pixels, width, height), 0, 0);
  }

  /** New conditions make the last answer moot. */
  showConditions(marks: Mark[]): void {
    const { outline } = this;
    this.marks = marks;
    this.glyphs = outline && glyphsOf(outline.mesh, outline.surface.triangles, marks);
    this.answer = undefined;
    this.offer(CONDITIONS);
  }

  showSubdomains(surface: Drawing): void {
    this.subdomains = surface;
    this.offer(element("colouring").value);
  }

  showAnswer(answer: Answer, naming: Naming): void {
    [this.answer, this.naming, this.tool] = [answer, naming, "probe"];
    if (this.outline) this.offer(this.preferred);
    else fill("solution", solutionChart({ colour: cssColour(HELD), values: answer.run!.result.x }));
  }

  private offer(wanted: string): void {
    const views = this.answer?.views.map((view) => this.naming(view)[0]) ?? [];
    const names = [...views, CONDITIONS, ...(this.subdomains ? [SUBDOMAINS] : [])];
    const chosen = names.includes(wanted) ? wanted : names.find((name) => name.endsWith("stress"));
    fill(
      "colouring",
      optionsOf(
        names.map((name) => [name, name]),
        chosen,
      ),
    );
    this.draw();
  }

  private click(hit: Hit): void {
    const { tool, view } = this;
    const read = (values: Float64Array, components = 1, c = 0): number =>
      hit.nodes.reduce((sum, node, k) => sum + hit.weights[k] * values[components * node + c], 0);
    const points = this.extend(this.drawn.mesh.points, 3);
    const point = [0, 1, 2].map((axis) => read(points, 3, axis));
    if (tool !== "probe") return this.onPick(point, tool);
    const { size } = boundsOf(points);
    const place = point.map((x) => figure(Math.abs(x) < 1e-9 * size ? 0 : x, 4)).join(", ");
    const readings = (view ? this.answer!.views.filter(({ state }) => state === view.state) : []).map((own) => {
      const [label, unit] = this.naming(own);
      return html`<br />${label} <strong>${figure(read(this.extend(own.values, 1)), 4)} ${unit}</strong>`;
    });
    fill("probe", html`At (${place})${readings}`);
    this.viewer!.pin(hit);
  }

  private section({ mesh, surface }: DrawnMesh): Section | undefined {
    const [axis, sign] = element("cut").value.split(",").map(Number);
    if (!sign) return undefined;
    const { least, most } = rangeOf(mesh.points, axis, 3);
    const level = least + element("level").valueAsNumber * (most - least);
    const heights = new Float64Array(mesh.points.length / 3).map((_, k) => sign * (mesh.points[3 * k + axis] - level));
    return sectionOf(mesh, surface, heights);
  }

  private colouring(whole: Drawing, section: Section | undefined): [Colouring, legend: Markup] {
    const { view } = this;
    if (view) {
      const [label, unit] = this.naming(view);
      // The size of a mode means nothing.
      const bar = colourBar(view.isMode ? { least: view.least / view.most, most: 1 } : view);
      return [{ ...view, values: this.extend(view.values, 1) }, html`${label}${unit && `, ${unit}`}${bar}`];
    }
    if (whole === this.subdomains) {
      const colours: Colour[] = [];
      return [(triangle) => (colours[whole.parts[triangle]] ??= partColour(whole.parts[triangle])), html``];
    }
    const colours = markColours(whole.triangles, this.marks);
    const keys = Object.entries(ROLE_COLOURS).map(([role, colour]) => html`${swatch(cssColour(colour))}${role}`);
    return [(triangle) => colours.get(section?.origins[triangle] ?? triangle) ?? PLAIN, html`${keys}`];
  }

  private draw(): void {
    const { outline, viewer, view } = this;
    if (!outline || !viewer) return;
    const { drawn } = this;
    const parted = element("colouring").value === SUBDOMAINS;
    const section = parted ? undefined : this.section(drawn);
    const uses = { apart: parted, cut: !parted, level: section, deform: view?.displacement, animate: view?.isMode };
    for (const [id, used] of Object.entries(uses)) element(id).parentElement!.hidden = !used;
    this.extend = section?.extend ?? ((values) => values);

    const whole = parted ? this.subdomains! : drawn.surface;
    const bounds = boundsOf(outline.mesh.points);
    const moved = view?.displacement && this.answer!.views.find(({ state }) => state === view.state)!.most;
    const factor = moved ? (element("deform").valueAsNumber * bounds.size) / moved : 0;
    const [colouring, legend] = this.colouring(whole, section);
    viewer.show(
      {
        bounds,
        points: this.extend(drawn.mesh.points, 3),
        surface: section?.surface ?? whole,
        displacement: view?.displacement && this.extend(view.displacement, 3),
        factor,
        swings: Boolean(view?.isMode) && element("animate").checked,
        apart: parted ? element("apart").valueAsNumber : 0,
        glyphs: parted || section || view?.isMode ? undefined : this.glyphs,
      },
      colouring,
    );
    element("magnification").textContent = factor && !view!.isMode ? `× ${figure(factor, 2)}` : "";
    fill("legend", legend);
    fill("probe", html``);
  }
}
