// The Node program, or the command, that does what the page does.
import { quoted } from "./drops.js";
import type { MatrixOutline, MeshOutline, Settings, Source } from "./job.js";

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  return typeof value === "object" ? `{ ${fieldsOf(value!).join(", ")} }` : JSON.stringify(value);
}

function fieldsOf(object: object): string[] {
  return Object.entries(object).map(([key, value]) => `${key}: ${literal(value)}`);
}

function block(object: object): string {
  if (Object.keys(object).length === 0) return "{}";
  const lines = fieldsOf(object).map((field) =>
    field.length > 44
      ? field.replace(/\[(\{.*\})\]$/, "[\n    $1,\n  ]").replaceAll("}, { group", "},\n    { group")
      : field,
  );
  return `{\n${lines.map((line) => `  ${line},\n`).join("")}}`;
}

/** The lines after the imports and the reading, and the names that they take from "substruct" and "substruct/fem". */
function solving(
  { problem, modes, solver }: Settings,
  hasRhs: boolean,
): [lines: string[], core: string[], fem: string[]] {
  const solve = `const { x } = await solve(system, rhs, ${block(solver)});`;
  if (!problem) {
    const rhs = hasRhs ? "const [rhs] = file.rhs;" : "const rhs = system.multiply(new Array(system.size).fill(1));";
    return [["const system = file.matrix;", rhs, solve], ["solve"], []];
  }
  const assembler = { shell: "assembleShell", "navier-stokes": "assembleFlow" }[problem.physics] ?? "assemble";
  const assembly = `const model = await ${assembler}(mesh, ${block(problem)});`;
  if (assembler === "assembleFlow")
    return [
      [assembly, `const { x } = await solveFlow(model, { solver: ${block(solver)} });`],
      [],
      [assembler, "solveFlow"],
    ];
  if (modes === undefined) return [[assembly, "const { system, rhs } = model;", solve], ["solve"], [assembler]];
  const search = `const { values, vectors } = await eigenpairs(model.system, { mass, count: ${modes} });`;
  return [[assembly, "const mass = await model.mass();", search], ["eigenpairs"], [assembler]];
}

export function codeFor(source: Source, outline: MeshOutline | MatrixOutline, settings: Settings): string {
  const isBox = Array.isArray(source);
  const name = isBox ? "" : source.file.name;
  const isCase = /\.json$/i.test(name);
  if ("mesh" in outline && outline.written) return `npx substruct ${isCase ? "solve" : "run"} ${quoted(name)}`;
  const [lines, core, fem] = solving(settings, "hasRhs" in outline && outline.hasRhs);
  const [variable, reader] = "mesh" in outline ? ["mesh", "readMesh"] : ["file", "readMatrix"];
  const imports = {
    "node:fs": isBox ? [] : ["readFileSync"],
    substruct: core,
    "substruct/fem": isBox ? [...fem, "boxMesh"] : fem,
    "substruct/io": isBox ? [] : [reader],
  };
  const path = "mesh" in outline ? outline.name : name;
  return [
    ...Object.entries(imports).flatMap(([from, names]) =>
      names.length > 0 ? [`import { ${names.join(", ")} } from "${from}";`] : [],
    ),
    "",
    `const ${variable} = ${isBox ? `boxMesh(${source.join(", ")})` : `await ${reader}(readFileSync(${literal(path)}))`};`,
    ...lines,
  ].join("\n");
}
