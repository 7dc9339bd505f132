// Fortran's fixed columns, written straight into bytes, since strings would take as long as the solve.

const CHUNK_BYTES = 2 ** 20;
/** What may be written between two looks at `isFull`. */
const SLACK_BYTES = 2 ** 12;
const [SPACE, ZERO, MINUS, PLUS, POINT, EXPONENT] = [..." 0-+.E"].map((character) => character.charCodeAt(0));
/** The exponent has two digits. */
const [LEAST, MOST] = [1e-99, 9.99999e99];
const POWERS = Float64Array.from({ length: 211 }, (_, k) => Number(`1e${k - 105}`));

export class Columns {
  private readonly bytes = new Uint8Array(CHUNK_BYTES + SLACK_BYTES);
  private length = 0;

  get isFull(): boolean {
    return this.length >= CHUNK_BYTES;
  }

  take(): Uint8Array {
    const chunk = this.bytes.slice(0, this.length);
    this.length = 0;
    return chunk;
  }

  /** In ASCII. */
  text(text: string): this {
    for (let k = 0; k < text.length; k++) this.bytes[this.length++] = text.charCodeAt(k);
    return this;
  }

  line(text: string): this {
    return this.text(text).text("\n");
  }

  /** From 0 to 2³¹ − 1, flush right. */
  integer(value: number, width: number, padding = SPACE): this {
    for (let k = width - 1, rest = value | 0; k >= 0; k--, rest = (rest / 10) | 0)
      this.bytes[this.length + k] = rest > 0 || k === width - 1 ? ZERO + (rest % 10) : padding;
    this.length += width;
    return this;
  }

  /** As 1PE12.5. A magnitude beyond its range becomes 0 or the largest. */
  real(value: number): this {
    const size = Math.abs(value) < LEAST ? 0 : Math.min(Math.abs(value), MOST);
    let exponent = size && Math.floor(Math.log10(size));
    let digits = Math.round(size * POWERS[110 - exponent]);
    if (digits >= 1e6) [digits, exponent] = [1e5, exponent + 1];
    const { bytes } = this;
    bytes[this.length++] = size && value < 0 ? MINUS : SPACE;
    bytes[this.length++] = ZERO + Math.floor(digits / 1e5);
    bytes[this.length++] = POINT;
    this.integer(digits % 1e5, 5, ZERO);
    bytes[this.length++] = EXPONENT;
    bytes[this.length++] = exponent < 0 ? MINUS : PLUS;
    return this.integer(Math.abs(exponent), 2, ZERO);
  }
}
