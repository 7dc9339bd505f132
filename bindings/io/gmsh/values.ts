import type { Scanner } from "../scanner.js";

/** Gmsh's three kinds of number. Text and binary files hold the same sequence of them, so one parser serves both. */
export interface Values {
  readonly scanner: Scanner;
  int(what: string): number;
  size(what: string): number;
  real(what: string): number;
  endRecord(): void;
}

export function textValues(scanner: Scanner): Values {
  return {
    scanner,
    int: (what) => scanner.integer(what),
    size: (what) => scanner.integer(what),
    real: (what) => scanner.real(what),
    endRecord: () => scanner.endLine(),
  };
}

/** Starts by reading the integer 1 with which a binary file shows its byte order. */
export function binaryValues(scanner: Scanner, sizeBytes: number): Values {
  const { buffer, byteOffset, length } = scanner.bytes;
  const view = new DataView(buffer, byteOffset, length);
  const take = (bytes: number, what: string): number => {
    scanner.start = scanner.position;
    if (scanner.remaining < bytes) throw scanner.error(`expected ${what}, but the file ends. It may be cut short.`);
    scanner.position += bytes;
    return scanner.start;
  };
  scanner.binary = true;
  const mark = take(4, "the byte-order mark");
  const little = view.getInt32(mark, true) === 1;
  if (view.getInt32(mark, little) !== 1)
    throw scanner.error("expected the binary integer 1 that shows the byte order.");
  return {
    scanner,
    int: (what) => view.getInt32(take(4, what), little),
    size(what) {
      const at = take(sizeBytes, what);
      const first = view.getUint32(at, little);
      if (sizeBytes === 4) return first;
      const second = view.getUint32(at + 4, little);
      return little ? first + second * 2 ** 32 : first * 2 ** 32 + second;
    },
    real(what) {
      const value = view.getFloat64(take(8, what), little);
      if (!Number.isFinite(value)) throw scanner.error(`expected ${what}, but found ${value}.`);
      return value;
    },
    endRecord() {},
  };
}

/** Refuses a count of items, each of at least `numbers` numbers, that the rest of the file cannot hold. */
export function checkPromise(scanner: Scanner, count: number, items: string, numbers = 1): number {
  return scanner.checkPromise(count, items, numbers * (scanner.binary ? 4 : 2));
}

export function readCount(values: Values, items: string, numbers = 1): number {
  return checkPromise(values.scanner, values.size(`the number of ${items}`), items, numbers);
}
