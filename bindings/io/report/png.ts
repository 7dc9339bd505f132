import { concatenate } from "../bytes.js";
import type { Picture } from "./picture.js";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
/** 8 bits for each of red, green, blue and opacity, not interlaced. */
const PIXEL_FORMAT = [8, 6, 0, 0, 0];

function bigEndian(value: number): number[] {
  return [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);
}

function checksum(bytes: Uint8Array): number {
  let remainder = -1;
  for (const byte of bytes) {
    remainder ^= byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (0xedb88320 & -(remainder & 1));
  }
  return ~remainder;
}

function chunk(type: string, data: Uint8Array): Uint8Array[] {
  const body = concatenate([new TextEncoder().encode(type), data]);
  return [Uint8Array.from(bigEndian(data.length)), body, Uint8Array.from(bigEndian(checksum(body)))];
}

/** The picture as a PNG file in a data: URL. */
export async function pngUrl({ width, height, pixels }: Picture): Promise<string> {
  // Each row starts with its filter. Filter 1 stores the difference to the pixel on the left.
  const stride = 4 * width;
  const rows = new Uint8Array((stride + 1) * height);
  for (let row = 0, from = 0, to = 0; row < height; row++) {
    rows[to++] = 1;
    for (let i = 0; i < stride; i++, from++) rows[to++] = pixels[from] - (i < 4 ? 0 : pixels[from - 4]);
  }
  const packed = await new Response(
    new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate")),
  ).arrayBuffer();
  const file = concatenate([
    Uint8Array.from(SIGNATURE),
    ...chunk("IHDR", Uint8Array.from([...bigEndian(width), ...bigEndian(height), ...PIXEL_FORMAT])),
    ...chunk("IDAT", new Uint8Array(packed)),
    ...chunk("IEND", new Uint8Array()),
  ]);
  return `data:image/png;base64,${btoa(Array.from(file, (byte) => String.fromCharCode(byte)).join(""))}`;
}
