import { z } from "zod";
import { INELIGIBILITY_REASONS } from "./eligibility.ts";

const measured = (description: string) => z.number().nullable().describe(description);

export const bandSchema = z.object({
  heightKm: z.number().describe("Perigee height at the centre of the 1 km band"),
  valid: z.boolean(),
  reason: z.string().nullable().describe("Why the band is not valid"),
  lossDb: measured("Loss on the first signal, with the exact geometry"),
  sigmaDb: measured("One standard deviation of lossDb"),
  firstOrderLossDb: measured("Loss by Eq. 12"),
  secondSignalLossDb: measured("Loss on the second signal, where it is usable"),
  gainCorrectionDb: measured("Correction for the drift of the receiver's gain, already subtracted from the loss"),
  oxygenLossDb: measured("ITU-R P.676 dry-air loss in the standard atmosphere"),
});

export const absorptionSchema = z.object({
  meanY: measured("Mean of Y = Xa/Xp over the valid bands at 8-20 km"),
  meanLossDb: measured("meanY as a loss: -10·log10(meanY)"),
  gainCorrectionDb: measured("Mean gain correction of the bands in meanY"),
  bands: z.array(bandSchema),
});

export const sporadicESchema = z.object({
  eligible: z.boolean().describe("The record covers perigee heights of 80-110 km, and could have shown a layer there"),
  reason: z.enum(INELIGIBILITY_REASONS).nullable().describe("Why the record is not eligible"),
  detected: z.boolean().describe("s4Max reaches the detection threshold, whether or not the record is eligible"),
  fRegion: z
    .boolean()
    .nullable()
    .describe(
      "True if F-region turbulence is the only reason why the record is ineligible; null if that was not tested",
    ),
  s4Max: measured("Largest running S4 of the intensity at perigee 80 km or above"),
  snrStdMax: measured(
    "Largest running standard deviation of the amplitude, divided by its mean, at the heights of s4Max",
  ),
  sigmaPhiMaxRad: measured(
    "Largest running standard deviation of the first signal's detrended phase, at the heights of s4Max",
  ),
  tecPerturbationMaxTecu: measured("Largest perturbation of the slant electron content, at the heights of s4Max"),
  topKm: measured("Perigee height up to which a layer could have been detected"),
  latitudeDeg: measured("Of the tangent point at a perigee of 100 km, or the nearest that the record reaches"),
  longitudeDeg: measured("Of that tangent point, from -180 to 180"),
  localTimeH: measured("Mean solar time at that tangent point, from 0 to below 24"),
  driftRatio: measured(
    "Distance that the ray moves to the right, looking toward the transmitter, for each km that it sinks, relative to air that turns with the Earth",
  ),
});

export const layerSchema = z.object({
  perigeeHeightKm: z.number().describe("Apparent height: that of the ray perigee"),
  s4: z.number(),
  located: z.boolean(),
  reason: z.string().nullable().describe("Why the layer is not located, or why its uncertainty is widened"),
  sheet: measured(
    "Number of the layer's sheet, from 1. Layers of a record with the same number lie at one true height. Null if the height is too uncertain to tell",
  ),
  displacementKm: measured(
    "Distance along the ray from the perigee, positive toward the transmitter. By default the posterior mean, from the focus and the priors on sheets",
  ),
  displacementSigmaKm: measured("One standard deviation of displacementKm"),
  heightKm: measured("True height (Eq. 17)"),
  heightSigmaKm: measured("One standard deviation of heightKm"),
  priorDominated: z.boolean().nullable().describe("heightKm rests more on the priors than on this fade's own focus"),
  inclinationDeg: measured("Tilt from the local horizontal, with the sign of the displacement (Eq. 18)"),
  latitudeDeg: measured("Of the displaced point"),
  longitudeDeg: measured("Of the displaced point"),
  thicknessKm: measured("Full width at half maximum"),
  peakDensityPerM3: measured("Peak of the electron density perturbation"),
  peakDensitySigmaPerM3: measured("One standard deviation of peakDensityPerM3"),
  plasmaFrequencyMHz: measured("Plasma frequency of that peak"),
  focusKm: measured("The raw focus: displacement by back-propagation, corrected for the Earth's rotation alone"),
  focusSigmaKm: measured("One standard deviation of focusKm, without the effect of a slope across the ray"),
  focusScaleKm: measured(
    "K = dd/d(ln m), for the displacement d and the m of Eq. 7. A slope α across the ray moves the focus by -2·K·driftRatio·α",
  ),
  estimatesKm: z.object({
    correlation: measured("Displacement by Eq. 15"),
    rmsRatio: measured("Displacement by Eq. 16"),
    backPropagation: measured("Displacement by back-propagation"),
  }),
});

/** What cannot be measured is null, never NaN or a guess. */
export const summarySchema = z.object({
  id: z.string(),
  source: z.string().describe("Path or key of the input; a bundle's member follows after '#'"),
  mission: z.string(),
  receiver: z.string(),
  transmitter: z.string(),
  startTime: z.string().describe("ISO 8601, UTC"),
  geometry: z.enum(["rising", "setting"]),
  latitudeDeg: z.number().describe("Where the straight line grazes the ellipsoid, or comes nearest"),
  longitudeDeg: z.number().describe("From -180 to 180"),
  localTimeH: z.number().describe("Mean solar time there, from 0 to below 24"),
  azimuthDeg: measured("Direction of the ray there, toward the transmitter, clockwise from north"),
  simulated: z.boolean(),
  markedBad: z.boolean().describe("The processing centre rejected the record; statistics leave it out by default"),
  algorithmVersion: z.string().describe("Layer heights of algorithms 1 and 2 ignore slopes across the ray"),
  softwareVersion: z.string().nullable().describe("Of the Limbscan that analysed the record"),
  sourceSha256: z.string().nullable().describe("SHA-256 of the file or bundle member, after decompression"),
  flags: z.array(z.string()).describe("Each reads 'stable-code: plain words'"),
  absorption: absorptionSchema.nullable(),
  sporadicE: sporadicESchema,
  layers: z.array(layerSchema).describe("Strongest first"),
});

export type Band = z.infer<typeof bandSchema>;
export type Absorption = z.infer<typeof absorptionSchema>;
export type SporadicE = z.infer<typeof sporadicESchema>;
export type Layer = z.infer<typeof layerSchema>;
export type Summary = z.infer<typeof summarySchema>;
