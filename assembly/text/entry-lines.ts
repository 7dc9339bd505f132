// Lines of the form "row column value", which make up nearly all of a large matrix file.
import { Doubles, Ints } from "../memory/arrays";
import { decimalEnd, digitCount, Powers, readDecimal, readDigits } from "./decimal";

const TAB = 9;
const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;

@unmanaged
export class EntryLines {
  /** The bytes of `text` that are read. */
  position: i32;
  /** It ends in a byte that is neither white space nor part of a number, and 16 more. */
  text: usize;
  rowCount: i32;
  columnCount: i32;
  powers: Powers;
  /** Indices from 0. */
  rows: Ints;
  columns: Ints;
  values: Doubles;
}

function isBlank(at: usize): bool {
  return load<u8>(at) == SPACE || load<u8>(at) == TAB;
}

function skipBlanks(at: usize): usize {
  while (isBlank(at)) at++;
  return at;
}

/** Reads an index from 1 to `bound` and the blanks after it. Returns where they end, or 0. */
function readIndex(at: usize, bound: i32, target: Ints): usize {
  const index = readDigits(at) - 1;
  target[0] = <i32>index;
  const end = at + digitCount;
  if (index >= <u64>bound || !isBlank(end)) return 0;
  return isBlank(end + 1) ? skipBlanks(end) : end + 1;
}

/** Reads at most `most` entries, and stops before the first line that is not plainly one. Returns how many. */
export function readEntryLines(lines: EntryLines, most: i32): i32 {
  let count = 0;
  for (; count < most; count++) {
    let at = lines.text + lines.position;
    while (<i32>load<u8>(at) <= SPACE) at++;
    at = readIndex(at, lines.rowCount, lines.rows.from(count));
    if (at) at = readIndex(at, lines.columnCount, lines.columns.from(count));
    if (!at || isNaN((lines.values[count] = readDecimal(at, lines.powers)))) break;
    at = isBlank(decimalEnd) ? skipBlanks(decimalEnd) : decimalEnd;
    if (load<u8>(at) != LINE_FEED && load<u8>(at) != RETURN) break;
    lines.position = <i32>(at - lines.text);
  }
  return count;
}
