// The lint keeps each folder of bindings/ from importing a later one. This keeps files from importing in a circle.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";

/** Imports of types count too. */
function importsUnder(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".ts"));
  return new Map(
    files.map((name) => {
      const file = join(folder, name);
      const found = readFileSync(file, "utf8").matchAll(/(?:from |import[ (])"(\.[^"]*?)(?:\.js)?"/g);
      return [file, Array.from(found, ([, path]) => join(dirname(file), `${path}.ts`))];
    }),
  );
}

function circlesIn(imports) {
  const [circles, done] = [[], new Set()];
  const visit = (file, path) => {
    if (path.includes(file)) return circles.push([...path.slice(path.indexOf(file)), file].join(" → "));
    if (done.has(file)) return;
    for (const imported of imports.get(file) ?? []) visit(imported, [...path, file]);
    done.add(file);
  };
  for (const file of imports.keys()) visit(file, []);
  return circles;
}

it.each(["bindings", "assembly"])("has no circle of imports in %s/", (folder) => {
  expect(circlesIn(importsUnder(folder))).toEqual([]);
});

it("would find a circle", () => {
  const imports = importsUnder("bindings");
  imports.get(join("bindings", "errors.ts")).push(join("bindings", "checks.ts"));
  expect(circlesIn(imports).join()).toMatch(/errors\.ts → bindings.checks\.ts/);
});
