import FFT from "fft.js";
import { UsageError } from "../../model/errors.ts";
import { indexPerElectron, wavenumberPerKm } from "./media.ts";

/** What diffraction does to a smooth ray, at each time. */
export interface Modulation {
  amplitude: Float64Array;
  /** Unwrapped. */
  phaseRad: Float64Array;
}

/** Screens stand this far apart as a share of the distance to the receiver, which makes about 40 km. */
const SCREEN_SPACING = 0.015;

/**
 * Multiple phase screens, with time as the coordinate across the ray. The ray sweeps each screen at its own speed v
 * and Fresnel distance q, so in time a screen lies at the depth q/v² from the receiver. This keeps the motion of both
 * satellites, which a fixed grid in space would lose.
 */
export class ScreenStack {
  /** Electron content in km per cubic metre, by rung of the ladder of depths. */
  readonly #screens = new Map<number, Float64Array>();
  readonly #rungS2PerKm: number;
  readonly #count: number;
  readonly #stepS: number;

  constructor(count: number, stepS: number, typicalDepthS2PerKm: number) {
    this.#count = count;
    this.#stepS = stepS;
    this.#rungS2PerKm = SCREEN_SPACING * typicalDepthS2PerKm;
  }

  /** Shares the content between the two nearest screens, so that its mean depth is exact and slabs have no edges. */
  add(depthS2PerKm: number, first: number, content: ArrayLike<number>): void {
    if (!(depthS2PerKm > 0)) {
      throw new UsageError("Cannot simulate plasma behind the receiver: give it a smaller displacement.");
    }
    const rung = Math.floor(depthS2PerKm / this.#rungS2PerKm);
    const share = depthS2PerKm / this.#rungS2PerKm - rung;
    const nearer = this.#screen(rung);
    const farther = this.#screen(rung + 1);
    for (let i = 0; i < content.length; i++) {
      nearer[first + i] += (1 - share) * content[i];
      farther[first + i] += share * content[i];
    }
  }

  #screen(rung: number): Float64Array {
    const screen = this.#screens.get(rung) ?? new Float64Array(this.#count);
    this.#screens.set(rung, screen);
    return screen;
  }

  /** Electron content of all screens together at each time, in km per cubic metre. */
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
    const oneRung = this.#transfer(size, frequencyHz, 1);
    const screens = [...this.#screens].sort(([a], [b]) => b - a);
    for (const [i, [rung, screen]] of screens.entries()) {
      const rungs = rung - (screens[i + 1]?.[0] ?? 0);
      delay(field, screen, radPerContent(frequencyHz));
      fft.transform(spectrum, field);
      multiply(spectrum, rungs === 1 ? oneRung : this.#transfer(size, frequencyHz, rungs));
      fft.inverseTransform(field, spectrum);
    }
    return toModulation(field, this.#count);
  }

  /** Paraxial propagation through free space, in the frequency domain. */
  #transfer(size: number, frequencyHz: number, rungs: number): Float64Array {
    const transfer = new Float64Array(2 * size);
    const chirp = (-rungs * this.#rungS2PerKm) / (2 * wavenumberPerKm(frequencyHz));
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
