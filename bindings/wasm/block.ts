import type { Engine } from "./engine.js";

export type NumberArray = Int32Array | Float64Array | Float32Array;

export interface ArrayType<T extends NumberArray> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** A typed run of an engine's memory. Kernels of that engine take it wherever they take an array. */
export class Block<T extends NumberArray> {
  private cachedView: T | undefined;

  constructor(
    readonly engine: Engine,
    readonly type: ArrayType<T>,
    readonly address: number,
    readonly length: number,
  ) {}

  /** The entries in place. Any allocation in the engine, also by a kernel, may detach the view: do not keep it. */
  get view(): T {
    if (!this.cachedView?.length) this.cachedView = new this.type(this.engine.memory.buffer, this.address, this.length);
    return this.cachedView;
  }

  /** The entries in an array that outlives the engine. */
  copy(): T {
    return this.view.slice() as T;
  }

  part(start: number, length: number = this.length - start): Block<T> {
    return new Block(this.engine, this.type, this.address + start * this.type.BYTES_PER_ELEMENT, length);
  }

  /** Copies from an array, or from a block of any engine. */
  set(source: Block<T> | ArrayLike<number>, start = 0): this {
    this.view.set(source instanceof Block ? source.view : source, start);
    return this;
  }

  fill(value: number): this {
    this.view.fill(value);
    return this;
  }

  /** WebAssembly converts its arguments to numbers, which turns a block into its pointer. */
  valueOf(): number {
    return this.address;
  }
}

export type Ints = Block<Int32Array>;
export type Doubles = Block<Float64Array>;
export type Singles = Block<Float32Array>;
