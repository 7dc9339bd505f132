import { randomUUID } from "node:crypto";
import { closeSync, openSync, rmSync } from "node:fs";
import { access, constants, open, readFile, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { SolverError } from "../errors.js";
import { usageError } from "./arguments.js";

const REASONS: Partial<Record<string, string>> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "part of the path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "it would exceed the limit on the size of a file",
  ERR_FS_FILE_TOO_LARGE: "it has more than 2 GiB",
};

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

function reason(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}

export async function readInput(path: string): Promise<Uint8Array> {
  return readFile(path).catch((cause: unknown) => {
    throw new SolverError("invalidFile", `Cannot read ${path}: ${reason(cause)}.`, { cause });
  });
}

/** Renaming onto a symbolic link would replace the link instead of its file. */
function followLinks(path: string): Promise<string> {
  return realpath(path).catch(() => path);
}

/** Finds a bad path before the solve, when it has cost nothing yet. */
export async function checkOutput(path: string, inputs: (string | undefined)[] = []): Promise<void> {
  const target = await followLinks(path);
  for (const input of inputs) {
    if (input && (await followLinks(input)) === target) throw usageError(`--out would overwrite the input ${input}.`);
  }
  try {
    const existing = await stat(target).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "ENOENT") throw error;
    });
    if (existing && !existing.isFile()) throw new Error("it is not a regular file");
    if (existing) await access(target, constants.W_OK);
    await access(dirname(target), constants.W_OK);
  } catch (error) {
    throw usageError(`Cannot write ${path}: ${reason(error)}.`);
  }
}

/**
 * Removes a file if the process is told to stop, until the returned function is called. The listeners stay no longer,
 * since they would keep Ctrl-C from ending a kernel in mid-call.
 */
function removeOnStop(path: string): () => void {
  const remove = (): void => rmSync(path, { force: true });
  const stop = (signal: NodeJS.Signals): void => {
    remove();
    release();
    process.kill(process.pid, signal);
  };
  const release = (): void => {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    process.off("exit", remove);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  process.on("exit", remove);
  return release;
}

/** Writes beside the target and then renames, so that the target is either whole or untouched. */
export async function writeWhole(path: string, chunks: Iterable<Uint8Array>): Promise<void> {
  const target = await followLinks(path);
  const temporary = join(dirname(target), `.substruct-${randomUUID()}.tmp`);
  const existing = await stat(target).catch(() => undefined);
  const release = removeOnStop(temporary);
  try {
    // Created at once, so that it cannot appear after a signal has been handled.
    closeSync(openSync(temporary, "wx", existing?.mode));
    const file = await open(temporary, "r+");
    try {
      await writeFile(file, chunks);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  } catch (cause) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw new SolverError("writeFailed", `Cannot write ${path}: ${reason(cause)}.`, { cause });
  } finally {
    release();
  }
}
