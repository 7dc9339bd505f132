// The Node program that does what the page does.
import type { Settings, Source } from "./job.js";

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  return typeof value === "object" ? `{ ${fieldsOf(value!).join(", ")} }` : JSON.stringify(value);
}

function fieldsOf(object: object): string[] {
  return Object.entries(object).map(([key, value]) => `${key}: ${literal(value)}`);
}

function block(object: object): string {
  const lines = fieldsOf(object).map((field) =>
    field.length > 44 ? field.replace(/\[(\{.*\})\]$/, "[\n    $1,\n  ]") : field,
  );
  return `{\n${lines.map((line) => `  ${line},\n`).join("")}}`;
}

export function codeFor(source: Source, { problem, options }: Settings, hasRhs: boolean): string {
  const isBox = Array.isArray(source);
  const lines = isBox ? [] : ['import { readFileSync } from "node:fs";'];
  lines.push('import { solve } from "substruct";');
  if (problem) lines.push(`import { assemble${isBox ? ", boxMesh" : ""} } from "substruct/fem";`);
  if (isBox) lines.push("", `const mesh = boxMesh(${source.join(", ")});`);
  else {
    const reader = problem ? "readMesh" : "readMatrix";
    lines.push(`import { ${reader} } from "substruct/io";`, "", `const bytes = readFileSync(${literal(source.name)});`);
    lines.push(`const ${problem ? "mesh" : "file"} = await ${reader}(bytes);`);
  }
  if (problem) lines.push(`const model = await assemble(mesh, ${block(problem)});`, "const { system, rhs } = model;");
  else if (hasRhs) lines.push("const system = file.matrix;", "const [rhs] = file.rhs;");
  else
    lines.push(
      "const system = file.matrix;",
      "const ones = new Array(system.size).fill(1);",
      "const rhs = system.multiply(ones);",
    );
  lines.push(`const { x } = await solve(system, rhs, ${block(options)});`);
  return lines.join("\n");
}
