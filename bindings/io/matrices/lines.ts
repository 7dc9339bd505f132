// Lines of numbers, among blank lines and comments that begin with % or #.
import type { Scanner } from "../scanner.js";

const [PERCENT, HASH] = [..."%#"].map((c) => c.charCodeAt(0));

export function atComment({ bytes }: Scanner, at: number): boolean {
  return bytes[at] === PERCENT || bytes[at] === HASH;
}

/** Moves to the next word outside comments, on whichever line. False at the end of the file. */
export function seekData(scanner: Scanner): boolean {
  while (atComment(scanner, scanner.skipSpace())) scanner.skipLine();
  return scanner.remaining > 0;
}

export function lineHasMore(scanner: Scanner): boolean {
  const next = scanner.nextOnLine();
  return next >= 0 && !atComment(scanner, next);
}

/** Keeps a short line from borrowing numbers from the next. */
export function requireMore(scanner: Scanner, what: string): void {
  if (!lineHasMore(scanner)) throw scanner.error(`expected ${what}, but the line ends.`);
}

export function endLine(scanner: Scanner): void {
  if (lineHasMore(scanner)) scanner.endLine();
}

/** Counts the words left on this line, without moving. */
export function wordsOnLine(scanner: Scanner): number {
  const { position, start } = scanner;
  let count = 0;
  for (; lineHasMore(scanner); count++) scanner.skipWord();
  [scanner.position, scanner.start] = [position, start];
  return count;
}
