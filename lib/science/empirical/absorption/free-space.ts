import type { Parameters } from "../../../model/parameters.ts";
import { samplesAbove } from "../../analysis/samples-above.ts";
import { DB_PER_UNIT, decibels, fromDecibels } from "../../derived/carrier.ts";
import { isKnown } from "../../signal/known.ts";
import { unfilledScratch } from "../../signal/scratch.ts";
import type { Span } from "../../signal/span.ts";
import { meanOver, median, robustSigma } from "../../signal/statistics.ts";
import { FREE_SPACE } from "../calibration.ts";
import type { Channel } from "../cleaning/channel.ts";

const NOISE_PROBES = 200;

/** The intensity that the receiver would see without an atmosphere: Is of Eq. 10. */
export interface FreeSpace {
  /** In the units of the channel. */
  intensity: number;
  /** Standard error of `intensity`. */
  sigmaDb: number;
  /** Scatter of the level between blocks, in excess of thermal noise. It is added to each band's sigma. */
  scatterDb: number;
  /** Power of the receiver's noise, as a share of `intensity`. */
  noise: number;
  /** Standard deviation of the phase noise at the reference heights. */
  phaseNoiseM: number;
  /** Mean height of the reference. */
  heightKm: number;
  /** How much the gain falls for each kilometre of descent above the atmosphere. */
  driftDbPerKm: number;
  driftSigmaDbPerKm: number;
  /** Sigma of a further drift that could go undetected because the record ends too low. */
  hiddenDriftDbPerKm: number;
  /** The samples for which the reference holds. Outside them the receiver's gain has jumped. */
  span: Span;
}

interface Block {
  index: number;
  heightKm: number;
  levelDb: number;
}

/**
 * The level Xa/Xp in each complete height block of a span above `referenceFloorKm`, lowest first. A layer disturbs only
 * a few blocks.
 */
function levelBlocks(
  xa: Float64Array,
  xp: Float64Array,
  heightKm: Float64Array,
  { from, to }: Span,
  { referenceFloorKm: floorKm, referenceBlockKm: blockKm, driftDepthKm }: Parameters,
) {
  const blocks: Block[] = [];
  const setting = heightKm[0] > heightKm[heightKm.length - 1];
  for (let first = from, next = from; first <= to; first = next) {
    const bottomKm = floorKm + blockKm * Math.floor((heightKm[first] - floorKm) / blockKm);
    if (setting && bottomKm < floorKm) break;
    const edge = setting
      ? samplesAbove(heightKm, bottomKm)
      : heightKm.length - samplesAbove(heightKm, Math.max(floorKm, bottomKm + blockKm));
    next = Math.min(to + 1, Math.max(first + 1, edge));
    if (bottomKm < floorKm || bottomKm >= floorKm + driftDepthKm || first === from || next > to) continue;
    const block = { from: first, to: next - 1 };
    const levelDb = decibels(meanOver(xa, block) / meanOver(xp, block));
    if (Number.isFinite(levelDb)) blocks.push({ index: (first + next) / 2, heightKm: bottomKm + blockKm / 2, levelDb });
  }
  return blocks.sort((a, b) => a.heightKm - b.heightKm);
}

/** The gain's drift with height: the median slope between pairs of blocks that are half the height range apart. */
function driftOf(blocks: Block[], { usualDriftDbPerKm }: Parameters) {
  const apart = Math.ceil(blocks.length / 2);
  const slopes = blocks
    .slice(apart)
    .map((upper, k) => (upper.levelDb - blocks[k].levelDb) / (upper.heightKm - blocks[k].heightKm));
  const depthKm = blocks[blocks.length - 1].heightKm - blocks[0].heightKm;
  return {
    driftDbPerKm: median(slopes),
    driftSigmaDbPerKm: robustSigma(slopes) / Math.sqrt(slopes.length),
    hiddenDriftDbPerKm: usualDriftDbPerKm * Math.max(0, 1 - depthKm / FREE_SPACE.driftProofKm),
  };
}

/** Standard deviation of the white noise from sample `from` to `to`. Third differences remove nearly all signal. */
function whiteNoise(values: Float64Array, from: number, to: number): number {
  const sizes = unfilledScratch(NOISE_PROBES + 1);
  let count = 0;
  const stride = Math.ceil((to - from) / NOISE_PROBES);
  for (let i = Math.max(1, Math.round(from)); i < to && i + 2 < values.length; i += stride) {
    const third = values[i + 2] - values[i - 1] - 3 * (values[i + 1] - values[i]);
    if (isKnown(third)) sizes[count++] = Math.abs(third);
  }
  // A third difference multiplies a variance by 20.
  return (1.4826 * median(sizes.subarray(0, count))) / Math.sqrt(20) || 0;
}

/** Thermal sigma of the mean intensity of `count` samples. `noiseShare` is noise power divided by signal power. */
export function thermalSigmaDb(noiseShare: number, count: number): number {
  return DB_PER_UNIT * Math.sqrt((2 * noiseShare) / count);
}

function referenceOf(blocks: Block[], span: Span, channel: Channel, parameters: Parameters): FreeSpace {
  const lowest = blocks.slice(0, Math.max(2, Math.round(parameters.referenceDepthKm / parameters.referenceBlockKm)));
  const levelsDb = lowest.map((block) => block.levelDb);
  const [centreDb, scatterDb] = [median(levelsDb), robustSigma(levelsDb)];
  const calm = lowest.filter((block) => Math.abs(block.levelDb - centreDb) <= FREE_SPACE.outlierSigmas * scatterDb);
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const intensity = fromDecibels(mean(calm.map((block) => block.levelDb)));
  const [from, to] = [lowest[0].index, lowest[lowest.length - 1].index].sort((a, b) => a - b);
  // The intensity's relative variance is twice the share of the noise power.
  const noise = (whiteNoise(channel.intensity, from, to) / intensity) ** 2 / 2;
  const thermalDb = thermalSigmaDb(noise, (to - from) / (lowest.length - 1));
  return {
    intensity,
    sigmaDb: Math.max(scatterDb, thermalDb) / Math.sqrt(calm.length),
    scatterDb: Math.sqrt(Math.max(0, scatterDb ** 2 - thermalDb ** 2)),
    noise,
    phaseNoiseM: whiteNoise(channel.phaseM, from, to),
    heightKm: mean(calm.map((block) => block.heightKm)),
    ...driftOf(blocks, parameters),
    span,
  };
}

/** A robust mean of Xa/Xp just above the absorbing atmosphere, or null when too little of the record lies there. */
export function measureFreeSpace(
  channel: Channel,
  smoothedIntensity: Float64Array,
  xp: Float64Array,
  heightKm: Float64Array,
  parameters: Parameters,
): FreeSpace | null {
  const edges = [0, ...channel.gainSteps, heightKm.length];
  const spans = edges.slice(1).map((next, k) => ({ from: edges[k], to: next - 1 }));
  for (const span of spans.sort((a, b) => heightKm[a.from] - heightKm[b.from])) {
    const blocks = levelBlocks(smoothedIntensity, xp, heightKm, span, parameters);
    if (blocks.length >= Math.max(2, parameters.minReferenceDepthKm / parameters.referenceBlockKm))
      return referenceOf(blocks, span, channel, parameters);
  }
  return null;
}
