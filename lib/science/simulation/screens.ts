import FFT from "fft.js";
import { UsageError } from "../../model/errors.ts";
import { indexPerElectron, wavenumberPerKm } from "./media.ts";

/** What diffraction does to a smooth ray, at each time. */
export interface Modulation {
  amplitude: Float64Array;
  /** Unwrapped. */
  phaseRad: Float64Array;
}

/** Spacing of the screens as a share of their typical depth, which is about 40 km along the ray. */
const SCREEN_SPACING = 0.015;

/**
 * Multiple phase screens, with time as the coordinate across the ray. A screen's "depth" is q/v², where q is its
 * Fresnel distance and v is the speed at which the ray sweeps it; the receiver is at depth 0. Working in time keeps the
 * motion of both satellites, which a fixed grid in space would lose.
 */
export class ScreenStack {
  /** Electron content in m⁻³·km at each time. The screen with key k lies at k times the spacing in depth. */
  readonly #screens = new Map<number, Float64Array>();
  readonly #spacingS2PerKm: number;
  readonly #count: number;
  readonly #stepS: number;

  constructor(count: number, stepS: number, typicalDepthS2PerKm: number) {
    this.#count = count;
    this.#stepS = stepS;
    this.#spacingS2PerKm = SCREEN_SPACING * typicalDepthS2PerKm;
  }

  /**
   * Adds electron content at a depth. It is split linearly between the two nearest screens, so that its mean depth is
   * exact and it passes smoothly from one screen to the next.
   */
  add(depthS2PerKm: number, first: number, content: ArrayLike<number>): void {
    if (!(depthS2PerKm > 0)) {
      throw new UsageError("Cannot simulate plasma behind the receiver: give it a smaller displacement.");
    }
    const level = Math.floor(depthS2PerKm / this.#spacingS2PerKm);
    const share = depthS2PerKm / this.#spacingS2PerKm - level;
    const nearer = this.#screen(level);
    const farther = this.#screen(level + 1);
    for (let i = 0; i < content.length; i++) {
      nearer[first + i] += (1 - share) * content[i];
      farther[first + i] += share * content[i];
    }
  }

  #screen(level: number): Float64Array {
    const screen = this.#screens.get(level) ?? new Float64Array(this.#count);
    this.#screens.set(level, screen);
    return screen;
  }

  /** Electron content of all screens together at each time, in m⁻³·km. */
  content(): Float64Array {
    const total = new Float64Array(this.#count);
    for (const screen of this.#screens.values()) for (let i = 0; i < total.length; i++) total[i] += screen[i];
    return total;
  }

  /** The largest change of phase between neighbouring times, which tells whether the grid resolves the field. */
  steepestStepRad(frequencyHz: number): number {
    const total = this.content();
    let steepest = 0;
    for (let i = 1; i < total.length; i++) steepest = Math.max(steepest, Math.abs(total[i] - total[i - 1]));
    return steepest * Math.abs(radPerContent(frequencyHz));
  }

  propagate(frequencyHz: number): Modulation {
    const size = 2 ** Math.ceil(Math.log2(this.#count));
    const fft = transformOf(size);
    const field = new Float64Array(2 * size);
    const spectrum = new Float64Array(2 * size);
    for (let i = 0; i < size; i++) field[2 * i] = 1;
    const oneLevel = this.#transfer(size, frequencyHz, 1);
    const screens = [...this.#screens].sort(([a], [b]) => b - a);
    for (const [i, [level, screen]] of screens.entries()) {
      const levels = level - (screens[i + 1]?.[0] ?? 0);
      delay(field, screen, radPerContent(frequencyHz));
      fft.transform(spectrum, field);
      multiply(spectrum, levels === 1 ? oneLevel : this.#transfer(size, frequencyHz, levels));
      fft.inverseTransform(field, spectrum);
    }
    return toModulation(field, this.#count);
  }

  /** Paraxial propagation through free space, in the frequency domain. */
  #transfer(size: number, frequencyHz: number, levels: number): Float64Array {
    const transfer = new Float64Array(2 * size);
    const chirp = (-levels * this.#spacingS2PerKm) / (2 * wavenumberPerKm(frequencyHz));
    for (let i = 0; i < size; i++) {
      const phase = chirp * ((2 * Math.PI * Math.min(i, size - i)) / (size * this.#stepS)) ** 2;
      transfer[2 * i] = Math.cos(phase);
      transfer[2 * i + 1] = Math.sin(phase);
    }
    return transfer;
  }
}

const radPerContent = (frequencyHz: number) => wavenumberPerKm(frequencyHz) * indexPerElectron(frequencyHz);

const transforms = new Map<number, FFT>();

function transformOf(size: number): FFT {
  const fft = transforms.get(size) ?? new FFT(size);
  transforms.set(size, fft);
  return fft;
}

function delay(field: Float64Array, screen: Float64Array, scale: number): void {
  for (let i = 0; i < screen.length; i++) {
    if (screen[i] !== 0) rotate(field, i, Math.cos(scale * screen[i]), Math.sin(scale * screen[i]));
  }
}

function multiply(values: Float64Array, factors: Float64Array): void {
  for (let i = 0; 2 * i < values.length; i++) rotate(values, i, factors[2 * i], factors[2 * i + 1]);
}

function rotate(values: Float64Array, i: number, cos: number, sin: number): void {
  const real = values[2 * i];
  values[2 * i] = real * cos - values[2 * i + 1] * sin;
  values[2 * i + 1] = real * sin + values[2 * i + 1] * cos;
}

/** From interleaved real and imaginary parts. */
export function toModulation(field: Float64Array, count: number): Modulation {
  const amplitude = new Float64Array(count);
  const phaseRad = new Float64Array(count);
  for (let i = 0, previous = 0; i < count; i++) {
    const wrapped = Math.atan2(field[2 * i + 1], field[2 * i]);
    previous = wrapped + 2 * Math.PI * Math.round((previous - wrapped) / (2 * Math.PI));
    phaseRad[i] = previous;
    amplitude[i] = Math.sqrt(field[2 * i] ** 2 + field[2 * i + 1] ** 2);
  }
  return { amplitude, phaseRad };
}
