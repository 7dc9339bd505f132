import { solveSteps } from "substruct/fem";
import { readDeck } from "substruct/io";

/** Two unit cubes in a row along z. Node 10 k + 1 is the first of the layer at z = k. */
export const BAR = `*NODE, NSET=ALL
${[0, 1, 2].flatMap((z) => ["0,0", "1,0", "1,1", "0,1"].map((xy, a) => `${10 * z + a + 1},${xy},${z}`)).join("\n")}
*ELEMENT, TYPE=C3D8, ELSET=BAR
7, 1,2,3,4, 11,12,13,14
9, 11,12,13,14, 21,22,23,24
*NSET, NSET=BASE, GENERATE
1, 4
*NSET, NSET=TIP
21, 22, 23, 24
*SURFACE, NAME=END
9, S2
*MATERIAL, NAME=STEEL
*ELASTIC
100., 0.
*DENSITY
5.
*EXPANSION
0.001
*CONDUCTIVITY
4.
*SOLID SECTION, ELSET=BAR, MATERIAL=STEEL
`;

export const HELD_BAR = `${BAR}*BOUNDARY\nBASE, 1, 3\n`;

/** In all of these, a semicolon stands for a line break. */
export const lines = (text) => `${text.replaceAll("; ", "\n")}\n`;
export const step = (body, procedure = "*STATIC", head = "*STEP") => lines(`${head}; ${procedure}; ${body}; *END STEP`);
export const read = (text) => readDeck(new TextEncoder().encode(text), "job.inp");

/** Each result also gives the unknowns of a node by the deck's number. */
export async function runJob(text) {
  const job = await read(text);
  const results = [];
  for await (const result of solveSteps(job.mesh, job.steps)) {
    const size = result.model.system.unknownsPerNode;
    const at = (number) => [...result.solution.x.subarray(size * job.nodeNumbers.indexOf(number))].slice(0, size);
    results.push({ ...result, at, warnings: [...job.warnings, ...result.warnings] });
  }
  return results;
}
