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

it("rounds long numbers at any scale, also those at or beside the middle of two doubles", () => {
  const long = fc
    .tuple(fc.noBias(fc.bigInt(10n ** 14n, 10n ** 23n)), fc.noBias(fc.integer({ min: -230, max: 230 })))
    .map(([digits, power]) => `${digits}e${power}`);
  const halfway = fc
    .tuple(fc.noBias(fc.bigInt(2n ** 52n, 2n ** 53n)), fc.nat(5), fc.nat(6), fc.constantFrom(-1n, 0n, 1n))
    .map(
      ([whole, twos, halves, off]) => `${((2n * whole + 1n) << BigInt(twos)) * 5n ** BigInt(halves) + off}e-${halves}`,
    );
  fc.assert(
    fc.property(fc.oneof(long, halfway), (text) => Object.is(real(text), Number(text))),
    { seed: 1, numRuns: 50_000 },
  );
});

it.each(["", ".", "-", "1e", "1e+", "1e1.5", "1-2", "1.2.3", "0x10", "Infinity", "1e999", "1_000"])(
  "refuses %j",
  (text) => {
    expect(() => real(text)).toThrow(/expected a number/);
  },
);
