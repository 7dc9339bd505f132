import { instantiateSync } from "@assemblyscript/loader";
import { SolverError } from "../errors.js";
import type { Kernels } from "./generated/kernels.js";
import { Heap } from "./heap.js";

const [PAGE_BYTES, HOST_PAGE_BYTES] = [2 ** 16, 2 ** 12];
/** Stops short of 4 GiB, so that the end of any array is still a 32-bit address. */
const ENGINE_BYTES = 2 ** 32 - PAGE_BYTES;
const ADDRESS_SPACE_ADVICE =
  "V8 reserves up to 10 GiB of address space for each, which a limit such as ulimit -v counts although it is not used. " +
  "Lift the limit, or start Node with --disable-wasm-trap-handler, on its command line or in NODE_OPTIONS.";

function describeBytes(bytes: number): string {
  return `${Math.ceil(bytes)} bytes (${(bytes / 2 ** 30).toPrecision(3)} GiB)`;
}

/** What a system calls free memory is no limit, since macOS and containers count their file cache as used. */
function hostMemory(): number {
  const total = globalThis.process?.getBuiltinModule?.("node:os").totalmem();
  return Math.min(total || Infinity, globalThis.process?.constrainedMemory?.() || Infinity);
}

/** A host that overcommits would grant such memory, and then kill the process once it is used. */
export function requireHostMemory(bytes: number): void {
  const limit = bytes > 2 ** 28 ? hostMemory() : Infinity;
  if (bytes <= limit) return;
  const message = `Out of memory: ${describeBytes(bytes)} are needed, and the machine or container has ${describeBytes(limit)} in all.`;
  throw new SolverError("outOfMemory", `${message} Try an iterative method.`);
}

/** One instance of the kernels with its own memory. */
export class Engine {
  readonly kernels: Kernels;
  readonly memory: WebAssembly.Memory;
  /** Serves the arrays that a kernel sizes by itself; set by `Arena.collect`. */
  takeOutput: ((length: number, entryBytes: number) => number) | undefined;
  private readonly heap: Heap;
  /** Memory from here on has never been handed out: it is zero, and costs nothing until it is touched. */
  private untouched: number;

  constructor(readonly module: WebAssembly.Module) {
    const host = {
      acquire: (bytes: number): number => this.allocate(bytes),
      release: (address: number): void => this.free(address >>> 0),
      output: (length: number, entryBytes: number): number => this.takeOutput!(length, entryBytes),
    };
    let exports;
    try {
      exports = instantiateSync(module, { host }).instance.exports;
    } catch (cause) {
      if (!(cause instanceof RangeError)) throw cause;
      const advice = globalThis.process?.versions?.node
        ? ADDRESS_SPACE_ADVICE
        : "Try fewer threads, or fewer solvers at once.";
      throw new SolverError("outOfMemory", `The host refused to create a WebAssembly memory. ${advice}`, { cause });
    }
    this.kernels = exports as unknown as Kernels;
    this.memory = exports.memory as WebAssembly.Memory;
    this.untouched = Math.max(PAGE_BYTES, this.memory.buffer.byteLength);
    this.heap = new Heap(this.untouched);
  }

  get usedBytes(): number {
    return this.heap.usedBytes;
  }

  allocate(bytes: number): number {
    return this.heap.allocate(bytes, (end) => this.growTo(end, bytes));
  }

  allocateZeroed(bytes: number): number {
    const untouched = this.untouched;
    const address = this.allocate(bytes);
    const dirty = Math.min(bytes, untouched - address);
    if (dirty > 0) new Uint8Array(this.memory.buffer, address, dirty).fill(0);
    return address;
  }

  /** Takes the page faults of the next so many bytes now, for a rank that would otherwise wait idle. */
  prefault(bytes: number): void {
    const end = this.untouched + bytes;
    if (end > this.memory.buffer.byteLength && !this.tryGrow(end)) return;
    const memory = new Uint8Array(this.memory.buffer);
    for (let address = this.untouched; address < end; address += HOST_PAGE_BYTES) memory[address] = 0;
  }

  free(address: number): void {
    this.heap.free(address);
  }

  /** Refuses work that is known to need more than is left, before it starts. */
  requireRoom(bytes: number): void {
    if (this.usedBytes + bytes > ENGINE_BYTES) throw this.outOfMemory(bytes);
    requireHostMemory(bytes);
  }

  private outOfMemory(bytes: number): SolverError {
    return new SolverError(
      "outOfMemory",
      `Out of memory: ${describeBytes(bytes)} are needed in a WebAssembly memory that already holds ` +
        `${describeBytes(this.usedBytes)}. Try an iterative method, or more subdomains.`,
    );
  }

  private growTo(end: number, requested: number): void {
    const present = this.memory.buffer.byteLength;
    // Each growth wakes the garbage collector, so take a generous step where the host allows one.
    const generous = Math.min(ENGINE_BYTES, Math.max(2 * end, 2 ** 22));
    if (end > present && !(end <= ENGINE_BYTES && (this.tryGrow(generous) || this.tryGrow(end)))) {
      this.kernels.abandonScratch();
      throw this.outOfMemory(requested);
    }
    this.untouched = Math.max(this.untouched, end);
  }

  private tryGrow(bytes: number): boolean {
    try {
      this.memory.grow(Math.ceil((bytes - this.memory.buffer.byteLength) / PAGE_BYTES));
      return true;
    } catch {
      return false;
    }
  }
}
