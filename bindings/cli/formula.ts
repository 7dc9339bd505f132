// Formulas in x, y and z, which stand in a case file where the library takes a function.
import { suggest } from "../checks.js";

type Formula = (point: number[]) => number;

const MOST_TOKENS = 500;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z]\w*|\S/gi;
const FUNCTIONS = [
  "abs",
  "acos",
  "asin",
  "atan",
  "atan2",
  "cos",
  "exp",
  "hypot",
  "log",
  "max",
  "min",
  "sin",
  "sqrt",
  "tan",
] as const;
const NAMES = new Map<string, Formula>([
  ...[..."xyz"].map((name, axis): [string, Formula] => [name, (point) => point[axis]]),
  ["pi", () => Math.PI],
]);
/** From the loosest to the tightest. A power binds more tightly still, and to the right. */
const OPERATORS: Partial<Record<string, (a: number, b: number) => number>>[] = [
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => a / b },
];

/** Throws a `SyntaxError`. Nothing in the text is run as code. */
export function parseFormula(text: string): Formula {
  const tokens: string[] = text.match(TOKEN) ?? [];
  const fail = (what: string): SyntaxError =>
    new SyntaxError(`the formula ${JSON.stringify(text.slice(0, 80))} ${what}`);
  if (tokens.length > MOST_TOKENS) throw fail("is too long.");
  const expected = (what: string): SyntaxError =>
    fail(`needs ${what} ${tokens.length > 0 ? `at "${tokens[0]}"` : "at its end"}.`);
  const accept = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;

  function operands(): Formula[] {
    const list = [binary(0)];
    while (accept(",")) list.push(binary(0));
    if (!accept(")")) throw expected('")"');
    return list;
  }

  function atom(): Formula {
    if (!/^(\w|\.\d|\()/.test(tokens[0] ?? "")) throw expected("a number, a name or a bracket");
    const token = tokens.shift()!;
    if (/^[\d.]/.test(token)) return () => Number(token);
    if (NAMES.has(token)) return NAMES.get(token)!;
    const name = FUNCTIONS.find((known) => known === token);
    if (!name && token !== "(")
      throw fail(`has the unknown name "${token}". ${suggest(token, [...NAMES.keys(), ...FUNCTIONS])}`);
    if (name && !accept("(")) throw expected('"("');
    const apply: (...values: number[]) => number = name ? Math[name] : (value) => value;
    const list = operands();
    if (list.length !== apply.length && !["hypot", "max", "min"].includes(token))
      throw fail(`has ${list.length} values after "${token}".`);
    return (point) => apply(...list.map((operand) => operand(point)));
  }

  function signed(): Formula {
    if (accept("+")) return signed();
    const negative = accept("-");
    const base = negative ? signed() : atom();
    if (negative) return (point) => -base(point);
    if (!accept("^")) return base;
    const exponent = signed();
    return (point) => base(point) ** exponent(point);
  }

  function binary(level: number): Formula {
    if (level === OPERATORS.length) return signed();
    let formula = binary(level + 1);
    while (Object.hasOwn(OPERATORS[level], tokens[0])) {
      const [left, operator, right] = [formula, OPERATORS[level][tokens.shift()!]!, binary(level + 1)];
      formula = (point) => operator(left(point), right(point));
    }
    return formula;
  }

  const formula = binary(0);
  if (tokens.length > 0) throw expected("an operator");
  return formula;
}

/** A formula, or a vector with one among its entries, as a function. Anything else comes back as it is. */
export function withFormulas(value: unknown): unknown {
  if (typeof value === "string") {
    const formula = parseFormula(value);
    return (...point: number[]) => formula(point);
  }
  if (!Array.isArray(value) || !value.some((entry) => typeof entry === "string")) return value;
  const entries = value.map((entry: unknown) => (typeof entry === "string" ? parseFormula(entry) : () => entry));
  return (...point: number[]) => entries.map((entry) => entry(point));
}
