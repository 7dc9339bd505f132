// Every reader starts here, so that all formats accept the same compression and encodings.
import { describeValue, invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";

/** Real files shrink less than a hundredfold, where a hostile one can do so a thousandfold. */
const UNPACKED = { most: 2 ** 31, always: 2 ** 28, perPackedByte: 100 };
/** Up to here the pieces are kept as they come. A larger file is measured first, so that a refusal costs no memory. */
const KEPT_BYTES = 2 ** 28;
const DECODING_STEP = 2 ** 24;

function startsWith(bytes: Uint8Array, ...prefix: number[]): boolean {
  return prefix.every((byte, i) => bytes[i] === byte);
}

export function concatenate(chunks: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

async function* unpack(bytes: Uint8Array, name: string): AsyncGenerator<Uint8Array> {
  const packed = new Blob([bytes as Uint8Array<ArrayBuffer>]).stream();
  const reader = packed.pipeThrough(new DecompressionStream("gzip")).getReader();
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) yield piece.value;
  } catch (cause) {
    throw new SolverError("invalidFile", `${name}: the gzip data is damaged or cut short.`, { cause });
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}

async function gunzip(bytes: Uint8Array, name: string): Promise<Uint8Array> {
  const limit = Math.min(UNPACKED.most, UNPACKED.always + UNPACKED.perPackedByte * bytes.length);
  const pieces: Uint8Array[] = [];
  let total = 0;
  for await (const piece of unpack(bytes, name)) {
    total += piece.length;
    if (total > limit)
      throw new SolverError(
        "invalidFile",
        `${name}: its ${bytes.length} bytes of gzip unpack to more than ${limit}, the limit for that size.`,
      );
    if (total <= KEPT_BYTES) pieces.push(piece);
    else pieces.length = 0;
  }
  if (total <= KEPT_BYTES) return concatenate(pieces);
  const whole = new Uint8Array(total);
  let used = 0;
  for await (const piece of unpack(bytes, name)) {
    whole.set(piece, used);
    used += piece.length;
  }
  return whole;
}

/** Our formats begin with ASCII, so a zero in each of the first two pairs shows UTF-16 without a mark. */
function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe) || (bytes[0] > 0 && bytes[1] === 0 && bytes[3] === 0)) return "utf-16le";
  if (startsWith(bytes, 0xfe, 0xff) || (bytes[1] > 0 && bytes[0] === 0 && bytes[2] === 0)) return "utf-16be";
  return undefined;
}

/** In steps, since the whole text may not fit in a string. */
function toUtf8(bytes: Uint8Array, encoding: string): Uint8Array {
  const decoder = new TextDecoder(encoding);
  const encoder = new TextEncoder();
  const chunks: Uint8Array[] = [];
  for (let from = 0; from < bytes.length; from += DECODING_STEP) {
    chunks.push(encoder.encode(decoder.decode(bytes.subarray(from, from + DECODING_STEP), { stream: true })));
  }
  return concatenate(chunks);
}

/** A file's content without gzip, UTF-16 or a byte-order mark. It may be a view of `bytes`. */
export async function plainBytes(bytes: Uint8Array, name: string): Promise<Uint8Array> {
  if (!ArrayBuffer.isView(bytes)) {
    throw invalidInput(`A file's content must be a Uint8Array, but is ${describeValue(bytes).slice(0, 60)}.`);
  }
  let plain: Uint8Array = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (startsWith(plain, 0x1f, 0x8b)) plain = await gunzip(plain, name);
  const encoding = utf16Encoding(plain);
  if (encoding) plain = toUtf8(plain, encoding);
  while (startsWith(plain, 0xef, 0xbb, 0xbf)) plain = plain.subarray(3);
  return plain;
}

/** Text that is not UTF-8 is taken as Windows-1252. Only names are affected, never numbers. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
