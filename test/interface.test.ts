// The public interface is a promise. After a deliberate change, record it with `npx vitest run test/interface -u`.
import { readFileSync } from "node:fs";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { brokenPromises } from "./released/broken-promises.js";

const ENTRIES = {
  "": "index",
  "/sync": "sync/index",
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
  ["cli/run-deck", "RunReport"],
  ["cli/step-report", "StepReport"],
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

/** A class has both: its type as a value, and that of its instances. */
function typesOf(exported) {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const asValue = symbol.flags & ts.SymbolFlags.Value ? [checker.getTypeOfSymbol(symbol)] : [];
  const asType = symbol.flags & ts.SymbolFlags.Type ? [checker.getDeclaredTypeOfSymbol(symbol)] : [];
  return [...asValue, ...asType];
}

const describeExport = (exported) => [exported.name, ...typesOf(exported).flatMap(members)].join("\n");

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

describe("the last release", () => {
  const { exports: entries } = JSON.parse(readFileSync("package.json", "utf8"));

  function typesToday(section, name) {
    const entry = section.replace("substruct", "");
    const module =
      section === "command line"
        ? COMMAND_LINE.find(([, type]) => type === name)?.[0]
        : entries[`.${entry}`] && ENTRIES[entry];
    const exported = module && exportsOf(module).find((symbol) => symbol.name === name);
    return exported ? typesOf(exported) : [];
  }

  it("has lost none of its names, members, flags, keys and codes", () => {
    expect(brokenPromises(readFileSync("test/released/interface.txt", "utf8"), checker, typesToday)).toEqual([]);
    expect(Object.keys(entries)).toEqual(expect.arrayContaining(["./worker", "./case.schema.json"]));
  });

  it.each([
    ["substruct", "solveAll\n  () => void", "solveAll"],
    ["substruct/gone", "solve\n  () => void", "solve"],
    ["substruct", "Solver\n  restart: () => void", "Solver.restart"],
    ["substruct", "Solver\n  solve: () => void", "Solver.solve: needs a further argument"],
    ["substruct", "Solver\n  dispose: (now?: boolean) => void", "Solver.dispose(argument 1)"],
    ["substruct", 'ErrorCode\n  | "tooLate"', 'ErrorCode: "tooLate"'],
    ["substruct", 'MethodOptions\n  | name: "direct"; overlap?: number; threshold?: number', /MethodOptions\./],
    ["substruct", "SolverOptions\n  tolerance?: string | number | undefined", "SolverOptions.tolerance: string"],
    ["command line", "Flags\n  max-cells?: string | undefined", "Flags.max-cells"],
    ["command line", "MeshInfo\n  groups: { tag: number; colour: number; }[]", "MeshInfo.groups[].colour"],
  ])("would be missed if %s had offered %j", (section, entry, loss) => {
    expect(brokenPromises(`# ${section}\n\n${entry}\n`, checker, typesToday)[0]).toMatch(loss);
  });
});
