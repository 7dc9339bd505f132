// The figures of a report that show the model and its solution.
import type { Model } from "../../fem/problem.js";
import { joinLists, joinVectors } from "../../linear/lists.js";
import type { Csr } from "../../linear/formats.js";
import type { Field } from "../../mesh/mesh.js";
import { axesTriad, colourBar, solutionChart } from "./charts.js";
import { cssColour, HELD, partColour, PLAIN, rampColour } from "./colours.js";
import { type Mark, marksOf } from "./conditions.js";
import { glyphsOf, markColours } from "./glyphs.js";
import { html, type Markup } from "./markup.js";
import { drawPattern, drawSurface, type Picture, viewOf } from "./picture.js";
import { pngUrl } from "./png.js";
import { boundsOf, cellParts, scalarsOf, surfaceOf } from "./surface.js";

export interface Figure {
  title: string;
  content: Markup;
  caption?: string;
}

/** The largest displacement is drawn as this fraction of the model's size. */
const DEFORMATION = 0.08;

async function image(picture: Picture, description: string, kind = "surface"): Promise<Markup> {
  return html`<img class="${kind}" alt="${description}" src="${await pngUrl(picture)}" />`;
}

/** Edge, face and mixed unknowns do not tell the node that they lie at. */
function isNodal({ mesh, system }: Model): boolean {
  return 3 * system.size === (system.unknownsPerNode ?? 1) * mesh.points.length;
}

/** Without its problem, a model still knows what is held. */
function heldMarks(model: Model): Mark[] {
  const { fixed, unknownsPerNode = 1 } = model.system;
  if (!fixed || !isNodal(model)) return [];
  const nodes = new Set(Array.from(fixed.unknowns, (unknown) => Math.floor(Number(unknown) / unknownsPerNode)));
  return [{ role: "support", nodes: Int32Array.from(nodes) }];
}

async function modelFigure(model: Model, triangles: Int32Array, problem: object | undefined): Promise<Figure> {
  const { mesh } = model;
  const marks = problem ? marksOf(mesh, problem) : heldMarks(model);
  const { anchors, offsets, colours } = glyphsOf(mesh, triangles, marks);
  const corners = Float64Array.from(
    offsets,
    (offset, k) => offset + mesh.points[3 * anchors[Math.floor(k / 3)] + (k % 3)],
  );
  const [marked, view] = [markColours(triangles, marks), viewOf(mesh.points)];
  const picture = drawSurface(
    joinVectors([mesh.points, corners]),
    joinLists([triangles, Int32Array.from(anchors, (_, k) => mesh.points.length / 3 + k)]).items,
    (triangle) => colours[triangle - triangles.length / 3] ?? marked.get(triangle) ?? PLAIN,
    view,
  );
  return {
    title: "Model",
    content: html`${await image(picture, "The mesh")}${axesTriad(view[0], view[1])}`,
    caption: marks.length > 0 ? "Blue is held, and orange is loaded. Marks on the far side are hidden." : undefined,
  };
}

export async function meshFigures(
  model: Model,
  fields: Field[],
  subdomains: Int32Array[],
  problem?: object,
): Promise<Figure[]> {
  const { mesh, system } = model;
  const { points } = mesh;
  const perNode = system.unknownsPerNode ?? 1;
  const { triangles } = surfaceOf(mesh);
  const scalars = scalarsOf(fields);
  if (triangles.length === 0)
    return scalars.map(({ name, values }) => ({
      title: name,
      content: solutionChart({ colour: cssColour(HELD), values }),
    }));

  const figures = [await modelFigure(model, triangles, problem)];

  const displacement = fields.find(({ name }) => name === "displacement")?.values;
  const factor = displacement && scalars[0].most > 0 ? (DEFORMATION * boundsOf(points).size) / scalars[0].most : 0;
  const deformed = factor > 0 ? points.map((x, i) => x + factor * displacement![i]) : points;
  const caption = factor > 0 ? `The deformation is drawn ${Number(factor.toPrecision(2))} times its size.` : undefined;
  for (const scalar of scalars) {
    const { name, values, least, most } = scalar;
    const picture = drawSurface(deformed, triangles, (_, blend) =>
      rampColour((blend(values) - least) / (most - least || 1)),
    );
    figures.push({ title: name, content: html`${await image(picture, name)}${colourBar(scalar)}`, caption });
  }

  if (isNodal(model) && subdomains.length > 1) {
    const cut = surfaceOf(mesh, cellParts(mesh, subdomains, perNode));
    const colours = subdomains.map((_, part) => partColour(part));
    const picture = drawSurface(points, cut.triangles, (triangle) => colours[cut.parts[triangle]]);
    figures.push({ title: "Subdomains", content: await image(picture, `${subdomains.length} subdomains`) });
  }
  return figures;
}

export async function matrixFigures(matrix: Csr, x: Float64Array): Promise<Figure[]> {
  return [
    { title: "Matrix", content: await image(drawPattern(matrix), "The pattern of the matrix", "pattern") },
    { title: "Solution", content: solutionChart({ colour: cssColour(HELD), values: x }) },
  ];
}
