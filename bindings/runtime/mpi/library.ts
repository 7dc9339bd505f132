// The few calls that are needed of the system's MPI library.
import type { LibraryHandle } from "koffi";
import { SolverError } from "../../errors.js";

/** What differs between the two binary interfaces. Open MPI's handles are addresses, and MPICH's are numbers. */
interface Interface {
  handleType: string;
  world: unknown;
  byte: unknown;
  anySource: number;
  /** Where the sender is in an `MPI_Status`, counted in ints. */
  sourceField: number;
}

const OPEN_MPI_NAMES = ["libmpi.so.40", "libmpi.40.dylib", "/opt/homebrew/lib/libmpi.dylib"];
const MPICH_NAMES = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];
const TAG = 0;
const THREAD_FUNNELED = 1;
const MOST_BYTES = 2 ** 31 - 1;

function unsupported(message: string, cause?: unknown): SolverError {
  return new SolverError("unsupported", message, { cause });
}

async function openLibrary(): Promise<LibraryHandle> {
  const { default: koffi } = await import("koffi").catch((cause: unknown) => {
    throw unsupported('MPI needs the package koffi. Install it with "npm install koffi".', cause);
  });
  const { SUBSTRUCT_MPI_LIBRARY: chosen, PMI_SIZE: fromMpich } = process.env;
  const usual = fromMpich ? [...MPICH_NAMES, ...OPEN_MPI_NAMES] : [...OPEN_MPI_NAMES, ...MPICH_NAMES];
  const names = chosen ? [chosen] : usual;
  let cause: unknown;
  for (const name of names) {
    try {
      // Open MPI's plug-ins look for its symbols in the global scope.
      const library = koffi.load(name, { global: true });
      library.symbol("MPI_Init_thread");
      return library;
    } catch (error) {
      cause ??= error;
    }
  }
  throw unsupported(
    `No MPI library could be loaded; tried ${names.join(", ")}. Install Open MPI or MPICH, as with ` +
      '"apt install openmpi-bin" or "brew install open-mpi", or set SUBSTRUCT_MPI_LIBRARY to the path of yours.',
    cause,
  );
}

function interfaceOf(library: LibraryHandle): Interface {
  try {
    const [world, byte] = ["ompi_mpi_comm_world", "ompi_mpi_byte"].map((name) => library.symbol(name));
    return { handleType: "void *", world, byte, anySource: -1, sourceField: 0 };
  } catch {
    return { handleType: "int", world: 0x44000000, byte: 0x4c00010d, anySource: -2, sourceField: 2 };
  }
}

/** Messages of bytes among all processes. MPI's own errors are fatal to the whole job, so none is checked for. */
export interface Mpi {
  rank: number;
  size: number;
  /** Returns a test of whether the send is complete. It must be called until then, and the bytes left alone. */
  startSend(to: number, bytes: Uint8Array): () => boolean;
  /** The next message from anyone; or nothing, if none has come and `wait` is false. */
  take(wait: boolean): { from: number; bytes: Buffer } | undefined;
  finalize(): void;
}

/** A process can call this only once. */
export async function initializeMpi(): Promise<Mpi> {
  const library = await openLibrary();
  const { handleType: handle, world, byte, anySource, sourceField } = interfaceOf(library);
  const bind = (name: string, ...types: string[]): ((...given: unknown[]) => number) =>
    library.func(name, "int", types);
  const [int, pointer] = ["int", "void *"];
  const send = bind("MPI_Isend", pointer, int, handle, int, int, handle, pointer);
  const receive = bind("MPI_Recv", pointer, int, handle, int, int, handle, pointer);
  const test = bind("MPI_Test", pointer, pointer, pointer);
  const probe = bind("MPI_Probe", int, int, handle, pointer);
  const peek = bind("MPI_Iprobe", int, int, handle, pointer, pointer);
  const count = bind("MPI_Get_count", pointer, handle, pointer);
  const [answer, status] = [new Int32Array(1), new Int32Array(16)];

  // Node has threads of its own, but only this one calls MPI.
  bind("MPI_Init_thread", pointer, pointer, int, pointer)(null, null, THREAD_FUNNELED, answer);
  const [rank, size] = ["MPI_Comm_rank", "MPI_Comm_size"].map(
    (name) => (bind(name, handle, pointer)(world, answer), answer[0]),
  );
  const launched = Number(process.env.OMPI_COMM_WORLD_SIZE ?? process.env.PMI_SIZE ?? size);
  if (launched !== size) {
    throw unsupported(
      `${launched} processes were started, but MPI sees ${size}. The library does not belong to this mpirun: ` +
        "set SUBSTRUCT_MPI_LIBRARY to the one that does.",
    );
  }
  return {
    rank,
    size,
    startSend(to, bytes) {
      if (bytes.length > MOST_BYTES)
        throw new SolverError(
          "outOfMemory",
          `A message of ${bytes.length} bytes is more than MPI can count. Use more ranks.`,
        );
      const request = new Int32Array(2);
      send(bytes, bytes.length, byte, to, TAG, world, request);
      // MPI reads the bytes meanwhile, so the test holds on to them.
      const pending = { bytes, request };
      return () => (test(pending.request, answer, status), answer[0] !== 0);
    },
    take(wait) {
      if (wait) probe(anySource, TAG, world, status);
      else if ((peek(anySource, TAG, world, answer, status), answer[0] === 0)) return undefined;
      count(status, byte, answer);
      const [from, bytes] = [status[sourceField], Buffer.allocUnsafeSlow(answer[0])];
      receive(bytes, bytes.length, byte, from, TAG, world, status);
      return { from, bytes };
    },
    finalize: bind("MPI_Finalize"),
  };
}
