// Memory for kernels. Scratch is a stack: a kernel takes a mark, allocates, and releases back to the mark before it
// returns. Results whose size only the kernel knows are outputs, which belong to the host's arena.
import { Doubles, Ints } from "./arrays";
import { acquire, output, release } from "./host";

const CHUNK_BYTES: f64 = 1024 * 1024;
const HEADER_BYTES: usize = 16;

@unmanaged
class Chunk {
  below: usize;
  end: usize;
}

let chunk: usize = 0;
let top: usize = 0;
let end: usize = 0;

function pushChunk(bytes: f64): void {
  const size = max(bytes + 2 * <f64>HEADER_BYTES, CHUNK_BYTES);
  const fresh = acquire(size);
  end = fresh + ((<usize>size) & ~15);
  changetype<Chunk>(fresh).below = chunk;
  changetype<Chunk>(fresh).end = end;
  chunk = fresh;
  top = fresh + HEADER_BYTES;
}

/** Sizes are doubles so that an absurd request is refused rather than wrapped around. */
function take(bytes: f64): usize {
  if (bytes > <f64>(end - top)) pushChunk(bytes);
  const address = top;
  top += (<usize>bytes + 15) & ~15;
  return address;
}

export function scratchMark(): usize {
  if (!chunk) pushChunk(0);
  return top;
}

export function scratchRelease(mark: usize): void {
  while (mark <= chunk || mark > end) {
    const spent = chunk;
    chunk = changetype<Chunk>(spent).below;
    end = changetype<Chunk>(chunk).end;
    release(spent);
  }
  top = mark;
}

/** Drops the scratch of kernels that an exception is about to unwind. */
export function abandonScratch(): void {
  if (!chunk) return;
  let bottom = chunk;
  while (changetype<Chunk>(bottom).below) bottom = changetype<Chunk>(bottom).below;
  scratchRelease(bottom + HEADER_BYTES);
}

/** Uninitialized, like all scratch that is not called zero or filled. */
export function scratchInts(length: i32): Ints {
  return changetype<Ints>(take(4 * <f64>length));
}

export function scratchDoubles(length: i32): Doubles {
  return changetype<Doubles>(take(8 * <f64>length));
}

export function scratchRecord<T>(): T {
  return changetype<T>(take(<f64>offsetof<T>()));
}

export function zeroInts(length: i32): Ints {
  const array = scratchInts(length);
  array.clear(length);
  return array;
}

export function zeroDoubles(length: i32): Doubles {
  const array = scratchDoubles(length);
  array.clear(length);
  return array;
}

/** An array of −1, the usual "none". */
export function unsetInts(length: i32): Ints {
  const array = scratchInts(length);
  memory.fill(array.at(0), 0xff, (<usize>length) << 2);
  return array;
}

/** Zeroed, as all outputs are. */
export function outputInts(length: i32): Ints {
  return changetype<Ints>(output(length, 4));
}

export function outputDoubles(length: i32): Doubles {
  return changetype<Doubles>(output(length, 8));
}

export function outputCopy(source: Ints, length: i32): Ints {
  const array = outputInts(length);
  array.copyFrom(source, length);
  return array;
}

/** The host sees a record as an array of 32-bit words. */
export function outputRecord<T>(): T {
  return changetype<T>(output((<i32>offsetof<T>()) >> 2, 4));
}
