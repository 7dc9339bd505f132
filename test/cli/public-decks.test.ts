import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { dataPath, describePublic } from "../io/public-data.js";
import { reportOf } from "./command.js";

/** These can move freely, and CalculiX's result holds an arbitrary amount of that motion. */
const NOT_HELD = ["freecad/constraint_tie.inp.gz", "freecad/constraint_transform_beam_hinged.inp.gz"];

/** Of eigenvalues, the five lowest that are not rigid motions count. */
function compared(key, values, largest) {
  return key === "eigenvalues" || key === "factors"
    ? values.filter((value) => value > 1e-9 * largest).slice(0, 5)
    : [values].flat();
}

describePublic("CalculiX's and FreeCAD's decks", () => {
  const decks = JSON.parse(readFileSync(dataPath("decks/manifest.json"), "utf8"));

  it.each(decks.filter(({ file }) => !NOT_HELD.includes(file)))(
    "$file agrees with CalculiX",
    async ({ file, steps, tolerance }) => {
      const report = await reportOf("run --threads 1", [dataPath(`decks/${file}`)]);
      expect(report.steps.map(({ analysis }) => analysis)).toEqual(steps.map(({ analysis }) => analysis));
      steps.forEach((step, k) => {
        const [, key] = Object.keys(step);
        const largest = Math.max(...[step[key]].flat().map(Math.abs));
        const found = compared(key, report.steps[k][key], largest);
        compared(key, step[key], largest).forEach((value, i) => {
          expect(Math.abs(found[i] - value)).toBeLessThan(tolerance * (key === "temperatureRange" ? largest : value));
        });
      });
    },
  );
});
