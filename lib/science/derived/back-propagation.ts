import { BACK_PROPAGATION } from "../empirical/calibration.ts";
import { fft, inverseFft, nextPowerOfTwo } from "../signal/fft.ts";
import { scratch } from "../signal/scratch.ts";
import { wavelengthM } from "./carrier.ts";

/** An unbroken stretch of one signal. */
export interface Stretch {
  intensity: Float64Array;
  phaseM: Float64Array;
  frequencyHz: number;
  stepS: number;
  /** White noise on √intensity. */
  noise: number;
}

/**
 * The spectrum of the complex field √I·exp(ikΦ), for intensity I, wavenumber k and excess phase Φ, cropped to the band
 * that holds signal. A "pixel" is one sample of the field at that reduced bandwidth.
 */
export interface Hologram {
  /** Real and imaginary parts alternate. The inverse transform has `size` pixels; pixel 0 is at the first sample. */
  spectrum: Float64Array;
  size: number;
  samplesPerPixel: number;
  pixelS: number;
  wavenumberPerM: number;
  /** White noise on the amplitude of one pixel. */
  noise: number;
  /**
   * Energy above the noise at the edge of the sampled band, where Doppler shifts start to alias. The unit is one second
   * of undisturbed signal.
   */
  edgeEnergyS: number;
}

/**
 * The complex field, made periodic for the FFT. The linear phase trend between the two ends is removed, and each end is
 * tapered to the mean level over `taper` samples. The trend is a constant Doppler shift, which would only shift the
 * back-propagated field in time.
 */
function periodicField({ intensity, phaseM }: Stretch, wavenumberPerM: number, taper: number): Float64Array {
  const count = intensity.length;
  const field = scratch(2 * nextPowerOfTwo(count));
  const slope = (phaseM[count - 1] - phaseM[0]) / (count - 1);
  let meanIntensity = 0;
  for (let i = 0; i < count; i++) meanIntensity += intensity[i] / count;
  const level = Math.sqrt(meanIntensity);
  for (let i = 0; i < count; i++) {
    const inward = Math.min(1, i / taper, (count - 1 - i) / taper);
    const weight = inward * inward * (3 - 2 * inward);
    const amplitude = level + weight * (Math.sqrt(intensity[i]) - level);
    const phase = weight * wavenumberPerM * (phaseM[i] - phaseM[0] - slope * i);
    field[2 * i] = amplitude * Math.cos(phase);
    field[2 * i + 1] = amplitude * Math.sin(phase);
  }
  for (let i = 2 * count; i < field.length; i += 2) field[i] = level;
  return field;
}

/** The number of bins that hold signal. The band is halved for as long as the discarded half holds only noise. */
function signalBand(spectrum: Float64Array, noisePerBin: number, smallest: number, largest: number): number {
  const full = spectrum.length / 2;
  const negligible = 1e-6 * full * full;
  let size = largest;
  for (; size / 2 >= smallest; size /= 2) {
    let power = 0;
    for (let j = size / 2; j < size; j++) power += spectrum[j] ** 2 + spectrum[2 * full - 1 - j] ** 2;
    if (power > BACK_PROPAGATION.noiseMargin * noisePerBin * (size / 2) + negligible) break;
  }
  return size;
}

/** Energy above the noise at and beyond the edge of a band of `size` bins. The unit is one sample of intensity 1. */
function edgeEnergy(spectrum: Float64Array, noisePerBin: number, size: number): number {
  const full = spectrum.length / 2;
  const half = Math.round((full - (1 - BACK_PROPAGATION.bandEdge) * size) / 2);
  let power = 0;
  for (let j = full - 2 * half; j < full + 2 * half; j++) power += spectrum[j] ** 2;
  return Math.max(0, power - BACK_PROPAGATION.noiseMargin * noisePerBin * 2 * half) / full;
}

/**
 * The hologram of a stretch. `taper` and both limits of the pixel size are in samples. The lower limit, `finestPixel`,
 * keeps the cost linear in the sample rate.
 */
export function hologramOf(stretch: Stretch, taper: number, finestPixel: number, coarsestPixel: number): Hologram {
  const wavenumberPerM = (2 * Math.PI) / wavelengthM(stretch.frequencyHz);
  const field = periodicField(stretch, wavenumberPerM, taper);
  const whole = fft(field, scratch(field.length));
  const full = whole.length / 2;
  const noisePerBin = 2 * stretch.intensity.length * stretch.noise ** 2;
  const largest = full / 2 ** Math.max(0, Math.floor(Math.log2(finestPixel)));
  const size = signalBand(whole, noisePerBin, Math.max(16, full / coarsestPixel), largest);
  const samplesPerPixel = full / size;
  const spectrum = scratch(2 * size);
  for (let j = 0; j < size; j++) {
    spectrum[j] = whole[j] / samplesPerPixel;
    spectrum[2 * size - 1 - j] = whole[2 * full - 1 - j] / samplesPerPixel;
  }
  const pixelS = samplesPerPixel * stretch.stepS;
  const noise = stretch.noise / Math.sqrt(samplesPerPixel);
  const edgeEnergyS = edgeEnergy(whole, noisePerBin, largest) * stretch.stepS;
  return { spectrum, size, samplesPerPixel, pixelS, wavenumberPerM, noise, edgeEnergyS };
}

/** Back-propagates one hologram along the ray, any number of times. Each call overwrites the previous result. */
export class BackPropagator {
  readonly hologram: Hologram;
  readonly #spectrum: Float64Array;
  readonly #field: Float64Array;
  readonly #rate: Float64Array;
  /** The phase ω²m/2k of the first frequency bin, for the most recent m. */
  #chirp = 0;

  constructor(hologram: Hologram) {
    this.hologram = hologram;
    this.#spectrum = scratch(2 * hologram.size);
    this.#field = scratch(2 * hologram.size);
    this.#rate = scratch(2 * hologram.size);
  }

  /**
   * The field at the point of the ray that has this m: the inverse FFT of the spectrum times exp(iω²m/2k), for angular
   * frequency ω and wavenumber k.
   */
  fieldAt(mS2PerM: number): Float64Array {
    const { spectrum, size, pixelS, wavenumberPerM } = this.hologram;
    const out = this.#spectrum;
    this.#chirp = (((2 * Math.PI) / (size * pixelS)) ** 2 * mS2PerM) / (2 * wavenumberPerM);
    // exp(i·chirp·j²) by two running products, since j² grows by 1, 3, 5, …
    let stepRe = Math.cos(this.#chirp);
    let stepIm = Math.sin(this.#chirp);
    const turnRe = stepRe * stepRe - stepIm * stepIm;
    const turnIm = 2 * stepRe * stepIm;
    let re = 1;
    let im = 0;
    for (let j = 0; j <= size / 2; j++) {
      const up = 2 * j;
      const down = j === 0 ? 0 : 2 * (size - j);
      out[up] = spectrum[up] * re - spectrum[up + 1] * im;
      out[up + 1] = spectrum[up] * im + spectrum[up + 1] * re;
      out[down] = spectrum[down] * re - spectrum[down + 1] * im;
      out[down + 1] = spectrum[down] * im + spectrum[down + 1] * re;
      const nextRe = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = nextRe;
      const nextStepRe = stepRe * turnRe - stepIm * turnIm;
      stepIm = stepRe * turnIm + stepIm * turnRe;
      stepRe = nextStepRe;
    }
    return inverseFft(out, this.#field);
  }

  /** The field at this m, and its derivative with respect to ln m. */
  fieldAndRateAt(mS2PerM: number): { field: Float64Array; rate: Float64Array } {
    const field = this.fieldAt(mS2PerM);
    const { size } = this.hologram;
    const spectrum = this.#spectrum;
    for (let j = 0; j < size; j++) {
      const factor = this.#chirp * Math.min(j, size - j) ** 2;
      const re = spectrum[2 * j];
      spectrum[2 * j] = -factor * spectrum[2 * j + 1];
      spectrum[2 * j + 1] = factor * re;
    }
    return { field, rate: inverseFft(spectrum, this.#rate) };
  }
}

/** The unwrapped phase of a field, as a path in metres, in pixels `from` to `to`. Indices wrap around the period. */
export function unwrappedPathM(field: Float64Array, from: number, to: number, wavenumberPerM: number): Float64Array {
  const pathM = scratch(to - from + 1);
  const wrap = field.length - 1;
  for (let i = 1; i < pathM.length; i++) {
    const at = (2 * (from + i)) & wrap;
    const before = (at - 2) & wrap;
    const cross = field[at + 1] * field[before] - field[at] * field[before + 1];
    const along = field[at] * field[before] + field[at + 1] * field[before + 1];
    pathM[i] = pathM[i - 1] + Math.atan2(cross, along) / wavenumberPerM;
  }
  return pathM;
}
