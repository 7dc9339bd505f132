/** Derives the host's types from assembly/: the signatures of the kernels, and the fields of the records that they take. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";

const WORD_TYPES: Record<string, string> = {
  i32: "number",
  Ints: "Ints",
  Doubles: "Doubles",
  Singles: "Singles",
  // The host has no blocks of bytes or of 64-bit integers, and fills those through their words.
  usize: "Ints",
  "Pointer<u64>": "Ints",
};
const OTHER_TYPES: Record<string, string> = { f64: "number", bool: "boolean", void: "void" };
const POINTERS =
  "DoublesPointer as Doubles, IntsPointer as Ints, SinglesPointer as Singles, RecordPointer as KernelRecord";

function parse(path: string): ts.SourceFile {
  return ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true);
}

/** The functions that `path` exports, or those among them that are `wanted`. */
function kernelsOf(path: string, wanted?: string[]): ts.FunctionDeclaration[] {
  return parse(path).statements.flatMap((statement) => {
    if (ts.isExportDeclaration(statement)) {
      const target = join(dirname(path), `${(statement.moduleSpecifier as ts.StringLiteral).text}.ts`);
      const names = (statement.exportClause as ts.NamedExports | undefined)?.elements.map(({ name }) => name.text);
      return kernelsOf(target, names);
    }
    return ts.isFunctionDeclaration(statement) && wanted?.includes(statement.name!.text) ? [statement] : [];
  });
}

function classesIn(folder: string): ts.ClassDeclaration[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) => parse(join(folder, path)).statements.filter(ts.isClassDeclaration));
}

function fieldsOf({ members }: ts.ClassDeclaration): ts.PropertyDeclaration[] {
  return members
    .filter(ts.isPropertyDeclaration)
    .filter((field) => !(ts.getCombinedModifierFlags(field) & ts.ModifierFlags.Static));
}

function withoutNull(type: ts.TypeNode): string {
  return (ts.isUnionTypeNode(type) ? type.types[0] : type).getText();
}

/** The text of kernels.ts and records.ts, for the kernels that `folder`/index.ts exports. */
export function deriveHostTypes(folder: string): { kernels: string; records: string } {
  const classes = classesIn(folder);
  const records = new Map<string, ts.ClassDeclaration>();
  const isClass = (name: string): boolean => classes.some((candidate) => candidate.name!.text === name);

  /** Notes each record that it meets. */
  const hostType = (type: ts.TypeNode, wrapper = "KernelRecord"): string => {
    const name = withoutNull(type);
    const nullable = ts.isUnionTypeNode(type) ? " | null" : "";
    const plain = WORD_TYPES[name] ?? OTHER_TYPES[name];
    if (plain) return plain + nullable;
    const found = classes.filter((candidate) => candidate.name!.text === name);
    if (found.length !== 1) {
      const where = `${type.getSourceFile().fileName}: "${type.parent.getText().split("\n")[0]}"`;
      throw new Error(`${where} needs one class ${name} in ${folder}/, and there are ${found.length}.`);
    }
    records.set(name, found[0]);
    return `${wrapper}<"${name}">${nullable}`;
  };

  const signatures = kernelsOf(join(folder, "index.ts")).map(({ name, parameters, type }) => {
    const list = parameters.map((parameter) => `${parameter.name.getText()}: ${hostType(parameter.type!)}`);
    const result = type!.getText() === "bool" ? "0 | 1" : hostType(type!, "RecordAddress");
    return `  ${name!.text}(${list.join(", ")}): ${result};`;
  });

  const [shapes, layouts]: string[][] = [[], []];
  // The loop also visits the records that these fields add to the map.
  for (const [name, declaration] of records) {
    const all = fieldsOf(declaration);
    // The host can neither build nor read a record that has a field of another size than a word.
    const inWords = all.every(({ type }) => withoutNull(type!) in WORD_TYPES || isClass(withoutNull(type!)));
    const fields = inWords ? all : [];
    const members = fields.map((field) => {
      const optional = ts.getJSDocTags(field).some(({ tagName }) => tagName.text === "optional");
      return `${field.name.getText()}${optional ? "?" : ""}: ${hostType(field.type!)}`;
    });
    shapes.push(`  ${name}: ${inWords ? `{ ${members.join("; ")} }` : "never"};`);
    layouts.push(`  ${name}: ${JSON.stringify(fields.map((field) => field.name.getText()))},`);
  }

  return {
    kernels: [
      `import type { ${POINTERS}, RecordAddress } from "../pointers.js";\n`,
      `export interface Kernels {\n${signatures.join("\n")}\n}\n`,
    ].join("\n"),
    records: [
      `import type { ${POINTERS} } from "../pointers.js";\n`,
      `export interface RecordFields {\n${shapes.join("\n")}\n}\n`,
      `export const FIELD_ORDER: Record<keyof RecordFields, string[]> = {\n${layouts.join("\n")}\n};\n`,
    ].join("\n"),
  };
}
