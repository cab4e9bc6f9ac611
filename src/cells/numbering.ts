/** Numbers coordinates from 0 in the order of their arrival. A hash table of one axis, for the loops of a build. */
export class Numbering {
  size = 0;
  /** By number. */
  readonly coordinates: Int32Array;
  /** Open addressing, at most an eighth full, so that few look-ups take a second step. A slot holds a number plus one. */
  readonly #slots: Int32Array;
  readonly #shift: number;

  constructor(capacity: number) {
    this.#shift = Math.clz32(capacity) - 3;
    this.coordinates = new Int32Array(capacity);
    this.#slots = new Int32Array(2 ** (32 - this.#shift));
  }

  /** -1 for a new coordinate when it is full. */
  numberOf(coordinate: number): number {
    const { coordinates } = this;
    const slots = this.#slots;
    let slot = Math.imul(coordinate, 0x9e37_79b1) >>> this.#shift;
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      if (coordinates[slots[slot] - 1] === coordinate) return slots[slot] - 1;
    }
    if (this.size === coordinates.length) return -1;
    coordinates[this.size] = coordinate;
    slots[slot] = ++this.size;
    return this.size - 1;
  }
}
