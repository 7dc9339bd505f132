import { type ArrayType, Block, type Doubles, type Ints, type NumberArray, type Singles } from "./block.js";
import type { Engine } from "./engine.js";
import type { Kernels } from "./generated/kernels.js";
import type { RecordFields } from "./generated/records.js";
import type { RecordAddress } from "./pointers.js";
import { KernelRecord, type RecordName, wordsOf } from "./record.js";

/** A length, for zeros, or the entries to copy in. */
type Contents<T extends NumberArray> = number | ArrayLike<number> | Block<T>;

/** Blocks of one engine that are freed together. */
export class Arena {
  readonly kernels: Kernels;
  private readonly addresses: number[] = [];
  /** Most arenas have none, and a set is slow to make. */
  private children: Set<Arena> | undefined;

  constructor(
    readonly engine: Engine,
    private readonly parent?: Arena,
  ) {
    this.kernels = engine.kernels;
  }

  ints(contents: Contents<Int32Array>): Ints {
    return this.block<Int32Array>(Int32Array, contents);
  }

  doubles(contents: Contents<Float64Array>): Doubles {
    return this.block<Float64Array>(Float64Array, contents);
  }

  /** Doubles that hold anything, for what will overwrite them all. */
  room(length: number): Doubles {
    const address = this.engine.allocate(8 * length);
    this.addresses.push(address);
    return new Block<Float64Array>(this.engine, Float64Array, address, length);
  }

  singles(contents: Contents<Float32Array>): Singles {
    return this.block<Float32Array>(Float32Array, contents);
  }

  /** An instance of a class of assembly/, for kernels that take one. */
  record<Name extends RecordName>(name: Name, fields: RecordFields[Name]): KernelRecord<Name> {
    return new KernelRecord(name, this.ints(wordsOf(name, fields)));
  }

  /** Runs a kernel that sizes its own results with `outputInts` and `outputDoubles`, and returns them in that order. */
  collect<Outputs extends (Ints | Doubles)[] = Ints[]>(run: (kernels: Kernels) => void): Outputs {
    const outputs: (Ints | Doubles)[] = [];
    const outer = this.engine.takeOutput;
    this.engine.takeOutput = (length, entryBytes) => {
      outputs.push(entryBytes === 4 ? this.ints(length) : this.doubles(length));
      return outputs.at(-1)!.address;
    };
    try {
      run(this.kernels);
    } finally {
      this.engine.takeOutput = outer;
    }
    return outputs as Outputs;
  }

  /** As `collect`, for a kernel whose first output is the record that it returns. */
  collectRecord<Name extends RecordName>(
    name: Name,
    run: (kernels: Kernels) => RecordAddress<NoInfer<Name>>,
  ): [KernelRecord<Name>, ...Ints[]] {
    const [words, ...others] = this.collect(run);
    return [new KernelRecord(name, words), ...others];
  }

  /** An arena that ends with this one at the latest. */
  child(): Arena {
    const child = new Arena(this.engine, this);
    (this.children ??= new Set()).add(child);
    return child;
  }

  /** Runs `work` with an arena that lasts as long as the call. */
  scoped<Result>(work: (scratch: Arena) => Result): Result {
    const scratch = new Arena(this.engine);
    try {
      return work(scratch);
    } finally {
      scratch.dispose();
    }
  }

  /** Frees every block and child, and stays in use. */
  clear(): void {
    if (this.children) for (const child of this.children) child.dispose();
    while (this.addresses.length > 0) this.engine.free(this.addresses.pop()!);
  }

  dispose(): void {
    this.clear();
    this.parent?.children?.delete(this);
  }

  private block<T extends NumberArray>(type: ArrayType<T>, contents: Contents<T>): Block<T> {
    const zeros = typeof contents === "number";
    const length = zeros ? contents : contents.length;
    const bytes = length * type.BYTES_PER_ELEMENT;
    const address = zeros ? this.engine.allocateZeroed(bytes) : this.engine.allocate(bytes);
    this.addresses.push(address);
    const block = new Block(this.engine, type, address, length);
    return zeros ? block : block.set(contents);
  }
}
