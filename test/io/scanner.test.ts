import fc from "fast-check";
import { expect, it } from "vitest";
import { Scanner } from "../../bindings/io/scanner.js";

const real = (text: string) => new Scanner(Buffer.from(text), "test").real("a number");

it("rounds every number as JavaScript does", () => {
  const decimals = fc.stringMatching(/^[+-]?\d{1,9}\.\d{0,24}$/);
  const exponents = fc.stringMatching(/^-?\d\.\d{0,18}[eE][+-]?[0-3]?\d$/);
  const doubles = fc.double({ noNaN: true, noDefaultInfinity: true }).map(String);
  fc.assert(
    fc.property(fc.oneof(decimals, exponents, doubles), (text) => Object.is(real(text), Number(text))),
    { seed: 1, numRuns: 5000 },
  );
});

it.each(["", ".", "-", "1e", "1e+", "1e1.5", "1-2", "1.2.3", "0x10", "Infinity", "1e999", "1_000"])(
  "refuses %j",
  (text) => {
    expect(() => real(text)).toThrow(/expected a number/);
  },
);
