/** Compiles assembly/ twice and writes bindings/wasm/generated/: the embedded bytes and the kernels' signatures. */
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import ts from "typescript";

const COMPILER = ["node_modules/assemblyscript/bin/asc.js", "--transform", "./scripts/keep-loops-outlined.js"];
const TARGETS = ["simd", "relaxed"];
const GENERATED = "bindings/wasm/generated";
const HOST_TYPES: Record<string, string> = {
  i32: "number",
  f64: "number",
  bool: "boolean",
  void: "void",
  Ints: "Ints",
  Doubles: "Doubles",
  Singles: "Singles",
};

function parse(path: string): ts.SourceFile {
  return ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true);
}

/** Any type beyond numbers and arrays is a record of words and pointers, which the host holds as `Ints`. */
function hostType(type: ts.TypeNode): string {
  if (ts.isUnionTypeNode(type)) return `${hostType(type.types[0])} | null`;
  return HOST_TYPES[type.getText()] ?? "Ints";
}

/** The host's view of the functions that `path` exports, or of those among them that are `wanted`. */
function signatures(path: string, wanted?: string[]): string[] {
  return parse(path).statements.flatMap((statement) => {
    if (ts.isExportDeclaration(statement)) {
      const target = join(dirname(path), `${(statement.moduleSpecifier as ts.StringLiteral).text}.ts`);
      const names = (statement.exportClause as ts.NamedExports | undefined)?.elements.map(({ name }) => name.text);
      return signatures(target, names);
    }
    if (!ts.isFunctionDeclaration(statement) || !wanted?.includes(statement.name!.text)) return [];
    const parameters = statement.parameters.map(({ name, type }) => `${name.getText()}: ${hostType(type!)}`);
    const result = statement.type!.getText() === "bool" ? "0 | 1" : hostType(statement.type!);
    return [`  ${statement.name!.text}(${parameters.join(", ")}): ${result};`];
  });
}

await Promise.all(
  TARGETS.map((target) => promisify(execFile)(process.execPath, [...COMPILER, "--target", target])),
).catch((failure: { stderr: string }) => {
  console.error(failure.stderr);
  process.exit(1);
});

mkdirSync(GENERATED, { recursive: true });
for (const target of TARGETS) {
  const bytes = readFileSync(`build/${target}.wasm`).toString("base64");
  writeFileSync(`${GENERATED}/${target}.ts`, `export const base64: string = "${bytes}";\n`);
}
writeFileSync(
  `${GENERATED}/kernels.ts`,
  `import type { Doubles, Ints, Singles } from "../block.js";\n\n` +
    `export interface Kernels {\n${signatures("assembly/index.ts").join("\n")}\n}\n`,
);
