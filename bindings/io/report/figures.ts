// The figures of a report that show the model and its solution.
import type { Model } from "../../fem/problem.js";
import type { Csr } from "../../linear/formats.js";
import type { Field } from "../../mesh/mesh.js";
import { colourBar, solutionChart } from "./charts.js";
import { cssColour, HELD, mix, partColour, PLAIN, rampColour } from "./colours.js";
import { html, type Markup } from "./markup.js";
import { drawPattern, drawSurface, type Picture } from "./picture.js";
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

export async function meshFigures(
  { mesh, system }: Model,
  fields: Field[],
  subdomains: Int32Array[],
): Promise<Figure[]> {
  const { points } = mesh;
  const perNode = system.unknownsPerNode ?? 1;
  const { triangles } = surfaceOf(mesh);
  const scalars = scalarsOf(fields);
  if (triangles.length === 0)
    return scalars.map(({ name, values }) => ({
      title: name,
      content: solutionChart({ colour: cssColour(HELD), values }),
    }));

  // Edge, face and mixed unknowns do not tell the node that they lie at.
  const nodal = 3 * system.size === perNode * points.length;
  const held = new Uint8Array(points.length / 3);
  if (nodal) for (const unknown of Array.from(system.fixed?.unknowns ?? [])) held[Math.floor(unknown / perNode)] = 1;
  const model = drawSurface(points, triangles, (_, blend) => mix(PLAIN, HELD, blend(held)));
  const figures: Figure[] = [
    { title: "Model", content: await image(model, "The mesh"), caption: nodal ? "Blue is held." : undefined },
  ];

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

  if (nodal && subdomains.length > 1) {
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
