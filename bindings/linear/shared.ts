// Arrays that workers read in place. Where the host has no shared memory they are ordinary ones, and get copied.

function sharedBytes(bytes: number): ArrayBufferLike {
  return typeof SharedArrayBuffer === "function" ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
}

export function sharedDoubles(length: number): Float64Array {
  return new Float64Array(sharedBytes(8 * length));
}

export function sharedInts(length: number): Int32Array {
  return new Int32Array(sharedBytes(4 * length));
}

export function isShared(array: ArrayBufferView): boolean {
  return typeof SharedArrayBuffer === "function" && array.buffer instanceof SharedArrayBuffer;
}
