import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readVectors } from "substruct/io";
import { scanFile } from "../../bindings/io/scanner.js";
import { market } from "./matrix-samples.js";

const reals = (texts: string[]) =>
  scanFile(Buffer.from(texts.join(" ")), "test", (scanner) => texts.map(() => scanner.real("a number")));

const inLines = async (texts: string[]) => {
  const lines = texts.map((text, i) => `${i + 1} 1 ${text}`);
  const file = market("coordinate real general", [`${texts.length} 1 ${texts.length}`, ...lines].join("\n"));
  return [...(await readVectors(Buffer.from(file), texts.length))[0]];
};

const decimals = fc.stringMatching(/^[+-]?\d{1,9}\.\d{0,24}$/);
const exponents = fc.stringMatching(/^-?\d\.\d{0,18}[eE][+-]?[0-3]?\d$/);
const doubles = fc.double({ noNaN: true, noDefaultInfinity: true }).map(String);
const long = fc
  .tuple(
    fc.integer({ min: 14, max: 23 }),
    fc.noBias(fc.bigInt(10n ** 23n, 10n ** 24n)),
    fc.noBias(fc.integer({ min: -230, max: 230 })),
  )
  .map(([length, digits, power]) => `${String(digits).slice(0, length)}e${power}`);
const halfway = fc
  .tuple(fc.noBias(fc.bigInt(2n ** 52n, 2n ** 53n)), fc.nat(5), fc.nat(6), fc.constantFrom(-1n, 0n, 1n))
  .map(
    ([whole, twos, halves, off]) => `${((2n * whole + 1n) << BigInt(twos)) * 5n ** BigInt(halves) + off}e-${halves}`,
  );

describe.each([
  ["usual numbers", fc.sample(fc.oneof(decimals, exponents, doubles), { seed: 1, numRuns: 5000 })],
  [
    "long numbers at any scale, also at or beside the middle of two doubles,",
    fc.sample(fc.oneof(long, halfway), { seed: 1, numRuns: 50_000 }),
  ],
])("%s are rounded as JavaScript does", (_, texts) => {
  it("one by one", async () => {
    const values = await reals(texts);
    expect(texts.filter((text, i) => !Object.is(values[i], Number(text)))).toEqual([]);
  });

  it("in the lines of a coordinate file", async () => {
    const values = await inLines(texts);
    expect(texts.filter((text, i) => values[i] !== Number(text))).toEqual([]);
  });
});

it.each([".", "-", "1e", "1e+", "1e1.5", "1-2", "1.2.3", "0x10", "Infinity", "1e999", "1_000"])(
  "refuses %j, and names its line among many",
  async (text) => {
    await expect(reals([text])).rejects.toThrow(/expected a number/);
    await expect(inLines([...new Array(20_000).fill("1.5"), text, "2"])).rejects.toThrow(
      /line 20003: expected a value/,
    );
  },
);

it("refuses an empty text", () => expect(reals([""])).rejects.toThrow(/expected a number/));

it("keeps the numbers of overlapping reads apart", async () => {
  const readSlowly = (text: string) =>
    scanFile(Buffer.from(text), "test", async (scanner) => [await scanner.real("one"), await scanner.real("two")]);
  expect(await Promise.all([readSlowly("1.5 2.5"), readSlowly("3.5 4.5")])).toEqual([
    [1.5, 2.5],
    [3.5, 4.5],
  ]);
});
