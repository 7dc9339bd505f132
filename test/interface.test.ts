// The public interface is a promise. After a deliberate change, record it with `npx vitest run test/interface -u`.
import { readFileSync } from "node:fs";
import ts from "typescript";
import { expect, it } from "vitest";

const ENTRIES = {
  "": "index",
  "/fem": "fem/index",
  "/io": "io/index",
  "/methods": "methods/index",
  "/mpi": "mpi/index",
};
/** These are not exported, but the command line shows them. */
const COMMAND_LINE = [
  ["cli/arguments", "Flags"],
  ["cli/mesh-report", "MeshReport"],
  ["cli/matrix-report", "MatrixReport"],
  ["cli/info", "MeshInfo"],
  ["cli/info", "MatrixInfo"],
];

const pathOf = (name) => `bindings/${name}.ts`;
const { options } = ts.convertCompilerOptionsFromJson(
  JSON.parse(readFileSync("tsconfig.json", "utf8")).compilerOptions,
  ".",
);
const program = ts.createProgram(
  [...Object.values(ENTRIES), ...COMMAND_LINE.map(([name]) => name)].map(pathOf),
  options,
);
const checker = program.getTypeChecker();
const print = (type) =>
  checker.typeToString(
    type,
    undefined,
    ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope,
  );
const isOurs = (symbol) =>
  !symbol.declarations?.every((declaration) => program.isSourceFileDefaultLibrary(declaration.getSourceFile()));
const isPublic = ({ valueDeclaration }) =>
  !valueDeclaration ||
  !(ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);

function members(type) {
  if (type.isUnion())
    return type.types
      .map(
        (option) =>
          `  | ${members(option)
            .map((line) => line.trim())
            .join("; ")}`,
      )
      .sort();
  const own =
    type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)
      ? type.getProperties().filter(isOurs).filter(isPublic)
      : [];
  const lines = own.map(
    (member) =>
      `  ${member.name.replace(/@\d+$/, "")}${member.flags & ts.SymbolFlags.Optional ? "?" : ""}: ${print(checker.getTypeOfSymbol(member))}`,
  );
  return lines.length > 0 ? lines.sort() : [`  ${print(type)}`];
}

function describeExport(exported) {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const asType = symbol.flags & ts.SymbolFlags.Type ? members(checker.getDeclaredTypeOfSymbol(symbol)) : [];
  const asValue = symbol.flags & ts.SymbolFlags.Value ? members(checker.getTypeOfSymbol(symbol)) : [];
  return [exported.name, ...asValue, ...asType].join("\n");
}

const exportsOf = (name) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(pathOf(name))));

it("has the exports, flags, JSON keys and error codes that are on record", async () => {
  const sections = Object.entries(ENTRIES).map(([entry, name]) => [
    `# substruct${entry}`,
    ...exportsOf(name).map(describeExport).sort(),
  ]);
  const shown = COMMAND_LINE.map(([name, type]) =>
    describeExport(exportsOf(name).find((symbol) => symbol.name === type)),
  );
  await expect(`${[...sections.flat(), "# command line", ...shown].join("\n\n")}\n`).toMatchFileSnapshot(
    "interface.txt",
  );
});
