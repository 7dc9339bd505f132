// Small files of every form, shared by the readers' tests.

export const GENERAL = [
  [4, -1, 0],
  [-2, 5, 0.5],
  [0, 3, 6],
];

export const market = (form: string, body: string): string => `%%MatrixMarket matrix ${form}\n${body}\n`;

export const COORDINATE = market(
  "coordinate real general",
  "% a comment\n3 3 7\n1 1 4\n2 1 -2\n1 2 -1.0\n2 2 5e0\n3 2 +3\n2 3 .5\n3 3 0.6D+01",
);

interface BoeingParts {
  type?: string;
  sizes?: number[];
  formats?: string;
  /** The header's fifth line. */
  loads?: string;
  body: string;
}

export function boeing({
  type = "RUA",
  sizes = [3, 3, 7],
  formats = "(4I2) (7I2) (4F5.1)",
  loads,
  body,
}: BoeingParts): string {
  const counts = (numbers: number[]) => numbers.map((number) => String(number).padStart(14)).join("");
  const header = ["A small matrix".padEnd(72) + "SMALL", counts([4, 1, 1, 2, loads ? 1 : 0])];
  return [...header, type.padEnd(14) + counts([...sizes, 0]), formats, ...(loads ? [loads] : []), body, ""].join("\n");
}

export const STRUCTURE = " 1 3 6 8\n 1 2 1 2 3 2 3\n";
export const BODY = `${STRUCTURE}  4.0 -2.0 -1.0  5.0\n  3.0  0.5  6.0`;

/** GENERAL in fields that touch, with the right-hand sides A·(1, 1, 1) and A·(1, 0, 0). */
export const TOUCHING = boeing({
  formats: "(4I1)           (7I1)           (1P4D10.3)          (4F4.1)",
  loads: "F                          2             0",
  body: "1368\n1212323\n 4.000D+00-2.000D+00-1.000D+00 5.000D+00\n 3.000D+00 5.000D-01 6.000D+00\n 3.0 3.5 9.0 4.0\n-2.0 0.0",
});

export const SPARSE_LOADS = boeing({
  formats: "(4I2) (7I2) (4F5.1) (2E9.2)",
  loads: "MNN                        2             3",
  body: `${BODY}\n 1 3 4\n 1 3 2\n 0.70E+01 0.80E+01\n 0.90E+01`,
});
