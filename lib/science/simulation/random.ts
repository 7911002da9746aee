/** A seeded stream of random numbers (sfc32). Each purpose has its own, so that adding one effect changes no other. */
export class Random {
  readonly #state: Int32Array;
  #spareNormal = Number.NaN;

  constructor(seed: number, purpose: string) {
    let hash = 0x811c9dc5;
    for (const character of purpose) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
    this.#state = Int32Array.of(seed, seed / 2 ** 32, hash, 1);
    // Discards the first values, which are similar for neighbouring seeds.
    for (let i = 0; i < 20; i++) this.unit();
  }

  /** From 0 to below 1. */
  unit(): number {
    const state = this.#state;
    const sum = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + sum;
    return (sum >>> 0) / 2 ** 32;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.unit();
  }

  chance(probability: number): boolean {
    return this.unit() < probability;
  }

  sign(): number {
    return this.chance(0.5) ? 1 : -1;
  }

  /** Zero mean and unit variance, by the polar method. */
  normal(): number {
    const spare = this.#spareNormal;
    this.#spareNormal = Number.NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = 2 * this.unit() - 1;
      const y = 2 * this.unit() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.#spareNormal = y * scale;
      return x * scale;
    }
  }
}
