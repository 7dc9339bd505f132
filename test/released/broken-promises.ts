// Compares a recorded interface with today's types. It reads the types themselves, so additions, wider types and new
// aliases pass.
import ts from "typescript";

/** One line of an export in interface.txt: a member, an option of a union, or a type. */
function parseLine(line: string): ts.TypeNode {
  const text = line.replace(/^ {2}(\| )?/, "");
  const isMembers = /^[\w@-]+\??: /.test(text);
  const type = isMembers ? `{ ${text.replace(/(?<=^|; )\w*[@-][\w@-]*(?=\??: )/g, '"$&"')} }` : text;
  const file = ts.createSourceFile("line.ts", `type Line = ${type};`, ts.ScriptTarget.Latest, true);
  return (file.statements[0] as ts.TypeAliasDeclaration).type;
}

/** What `record` offered and is gone. `typesOf` gives an export's types as a value and as a type; none if it is gone. */
export function brokenPromises(
  record: string,
  checker: ts.TypeChecker,
  typesOf: (section: string, name: string) => ts.Type[],
): string[] {
  const optionsOf = (type: ts.Type): ts.Type[] => {
    const bound = type.isTypeParameter() ? (checker.getBaseConstraintOfType(type) ?? type) : type;
    return bound.isUnion() ? bound.types : [bound];
  };
  /** One of today's options has to keep all that was promised. Failing that, the nearest one is reported. */
  const nearest = (losses: string[][], path: string): string[] =>
    losses.toSorted((a, b) => a.length - b.length)[0] ?? [path];

  function lostMember(member: ts.TypeElement, owner: ts.Type, path: string): string[] {
    if (!member.name || ts.isComputedPropertyName(member.name)) return [];
    const name = member.name.text;
    const property = owner.getProperties().find((symbol) => symbol.name.replace(/@\d+$/, "") === name);
    if (!property) return [`${path}.${name}`];
    const old = ts.isMethodSignature(member) ? member : (member as ts.PropertySignature).type!;
    const type = checker.getTypeOfSymbol(property);
    // A flag that may now be repeated can still be given once.
    const once = path === "Flags" ? optionsOf(type).flatMap((option) => option.getNumberIndexType() ?? []) : [];
    return lost(old, [type, ...once], `${path}.${name}`);
  }

  function lostInCall(old: ts.SignatureDeclaration, call: ts.Signature, path: string): string[] {
    const isRequired = (parameter: ts.ParameterDeclaration): boolean =>
      !(parameter.questionToken || parameter.initializer || parameter.dotDotDotToken);
    const required = call.parameters.filter(({ valueDeclaration }) =>
      isRequired(valueDeclaration as ts.ParameterDeclaration),
    );
    if (required.length > old.parameters.filter(isRequired).length) return [`${path}: needs a further argument`];
    const inArguments = old.parameters.flatMap(({ type }, k) => {
      const where = `${path}(argument ${k + 1})`;
      return k < call.parameters.length ? lost(type!, [checker.getTypeOfSymbol(call.parameters[k])], where) : [where];
    });
    return [...inArguments, ...lost(old.type!, [call.getReturnType()], `${path}()`)];
  }

  function plainType(old: ts.Node): ts.Type | undefined {
    if (old.kind === ts.SyntaxKind.NumberKeyword) return checker.getNumberType();
    if (old.kind === ts.SyntaxKind.StringKeyword) return checker.getStringType();
    if (old.kind === ts.SyntaxKind.BooleanKeyword) return checker.getBooleanType();
    if (!ts.isLiteralTypeNode(old)) return undefined;
    if (ts.isStringLiteral(old.literal)) return checker.getStringLiteralType(old.literal.text);
    return ts.isNumericLiteral(old.literal) ? checker.getNumberLiteralType(Number(old.literal.text)) : undefined;
  }

  function lost(old: ts.Node, types: ts.Type[], path: string): string[] {
    const options = types.flatMap(optionsOf);
    if (ts.isParenthesizedTypeNode(old) || ts.isTypeOperatorNode(old)) return lost(old.type, types, path);
    if (ts.isUnionTypeNode(old) || ts.isIntersectionTypeNode(old))
      return old.types.flatMap((part) => lost(part, types, path));
    if (ts.isTypeLiteralNode(old))
      return nearest(
        options.map((option) => old.members.flatMap((member) => lostMember(member, option, path))),
        path,
      );
    if (ts.isFunctionTypeNode(old) || ts.isMethodSignature(old))
      return nearest(
        options.flatMap((option) => option.getCallSignatures()).map((call) => lostInCall(old, call, path)),
        `${path}()`,
      );
    if (ts.isArrayTypeNode(old))
      return lost(
        old.elementType,
        options.flatMap((option) => option.getNumberIndexType() ?? []),
        `${path}[]`,
      );
    // Other named types are followed under their own names.
    if (ts.isTypeReferenceNode(old) && old.typeName.getText() === "Promise")
      return lost(
        old.typeArguments![0],
        options.flatMap((option) => checker.getAwaitedType(option) ?? []),
        path,
      );
    const plain = plainType(old);
    return !plain || types.some((type) => checker.isTypeAssignableTo(plain, type)) ? [] : [`${path}: ${old.getText()}`];
  }

  let section = "";
  return record
    .trimEnd()
    .split("\n\n")
    .flatMap((paragraph) => {
      const [name, ...lines] = paragraph.split("\n");
      if (name.startsWith("# ")) return ((section = name.slice(2)), []);
      const types = typesOf(section, name);
      return types.length === 0 ? [name] : lines.flatMap((line) => lost(parseLine(line), types, name));
    });
}
