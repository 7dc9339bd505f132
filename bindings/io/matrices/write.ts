import { checkFinite, invalidInput } from "../../checks.js";
import { type Complex, interleave } from "../../linear/complex.js";
import { isMatrix, type SparseMatrix } from "../../linear/sparse-matrix.js";

const CHUNK_CHARACTERS = 2 ** 16;

/** Seventeen digits tell any two doubles apart. */
function digits(value: number): string {
  return value.toExponential(16);
}

function* coordinateLines({ size, shape, rowStarts, columns, values }: SparseMatrix): Generator<string> {
  yield `%%MatrixMarket matrix coordinate real general\n${size} ${shape[1]} ${values.length}\n`;
  for (let i = 0; i < size; i++) {
    for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) yield `${i + 1} ${columns[e] + 1} ${digits(values[e])}\n`;
  }
}

function* arrayLines(vectors: Float64Array[]): Generator<string> {
  yield `%%MatrixMarket matrix array real general\n${vectors[0].length} ${vectors.length}\n`;
  for (const vector of vectors) for (const value of vector) yield `${digits(value)}\n`;
}

function* complexArrayLines(vectors: Float64Array[]): Generator<string> {
  yield `%%MatrixMarket matrix array complex general\n${vectors[0].length / 2} ${vectors.length}\n`;
  for (const pairs of vectors)
    for (let i = 0; i < pairs.length; i += 2) yield `${digits(pairs[i])} ${digits(pairs[i + 1])}\n`;
}

type Columns = readonly ArrayLike<number>[] | readonly Complex<ArrayLike<number>>[];

function columnLines(vectors: Columns): Generator<string> {
  if (!Array.isArray(vectors) || vectors.length === 0) {
    throw invalidInput("writeMatrixMarket needs a SparseMatrix or a list of one or more vectors, such as [x].");
  }
  const [first] = vectors;
  if (first?.real)
    return complexArrayLines(vectors.map((vector, k) => interleave(`vectors[${k}]`, vector, first.real.length)));
  return arrayLines(vectors.map((vector, k) => checkFinite(`vectors[${k}]`, vector, first?.length, "as in the first")));
}

/** A Matrix Market file as chunks to write in order: a matrix in coordinate form, or vectors as an array's columns. */
export function writeMatrixMarket(
  content: SparseMatrix | readonly ArrayLike<number>[] | readonly Complex<ArrayLike<number>>[],
): Uint8Array[] {
  const encoder = new TextEncoder();
  const chunks: Uint8Array[] = [];
  let text = "";
  for (const line of isMatrix(content) ? coordinateLines(content) : columnLines(content)) {
    if (text.length >= CHUNK_CHARACTERS) {
      chunks.push(encoder.encode(text));
      text = "";
    }
    text += line;
  }
  return [...chunks, encoder.encode(text)];
}
