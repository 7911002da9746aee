/**
 * The values of a cell, in the order of a table's columns. The schemas of the answers, the CSV and the NetCDF grid all
 * follow from these lists. They are plain data, since the explorer imports them and must not load a schema library.
 */

/** A `measured` value is null where the cell does not determine it. */
export interface CellValue<Kind = "count" | "number" | "measured" | "tiltBasis"> {
  kind: Kind;
  description: string;
}

const count = (description: string): CellValue<"count"> => ({ kind: "count", description });
const measured = (description: string): CellValue<"measured"> => ({ kind: "measured", description });
const spread = (of: string) => measured(`Sample standard deviation of ${of}; null below two values`);

export const TILT_BASES = ["focus", "inclination"] as const;

export const TILT_VALUES = {
  tiltCount: count("Detections in the fit of the mean slope. Its errors have two degrees of freedom fewer"),
  tiltEastDeg: measured("Mean slope, positive where layers rise toward the east; null if the rays do not determine it"),
  tiltNorthDeg: measured("Mean slope, positive where layers rise toward the north"),
  tiltEastStandardErrorDeg: measured("Standard error of the eastward slope"),
  tiltNorthStandardErrorDeg: measured("Standard error of the northward slope"),
  tiltCorrelation: measured("Correlation of those two errors"),
  tiltBasis: {
    kind: "tiltBasis",
    description: "What was fitted: raw foci, or the inclinations of older records, which ignore slopes across the ray",
  } as const,
};

export const SPORADIC_E_VALUES = {
  profiles: count("Soundings in the cell, eligible or not"),
  eligible: count("Soundings that could have shown a layer at the heights asked for: the denominator"),
  detected: count("Eligible soundings whose index reaches the threshold"),
  located: count("Detections whose layer has a true height, place and inclination"),
  simulated: count("Eligible soundings that are simulated"),
  rate: measured("Occurrence rate, detected / eligible; null with no eligible profile"),
  rateLow: measured("Lower end of the 95% Wilson score interval"),
  rateHigh: measured("Upper end of the 95% Wilson score interval"),
  heightMeanKm: measured("Mean height of the detected layers, apparent or corrected as `heightKind` says"),
  heightStdKm: spread("the height"),
  inclinationMeanDeg: measured("Mean inclination along the ray; it is signed, so opposite tilts cancel"),
  inclinationStdDeg: spread("the inclination"),
  absInclinationMeanDeg: measured("Mean size of the inclination"),
  s4Mean: measured("Mean S4 of the detected layers"),
  s4Std: spread("the layers' S4"),
  densityMeanPerM3: measured("Mean peak of the electron density perturbation"),
  densityStdPerM3: spread("the peak density"),
  ...TILT_VALUES,
  densityCount: count("Detections whose layer has a density"),
  sigmaPhiCount: count("Detections that have a phase scintillation index"),
  sigmaPhiMeanRad: measured("Mean phase scintillation index of the detections"),
  sigmaPhiStdRad: spread("the phase scintillation index"),
  tecCount: count("Detections that have a perturbation of slant electron content"),
  tecMeanTecu: measured("Mean of the detections' largest perturbation of slant electron content"),
  tecStdTecu: spread("the perturbation of electron content"),
  focusCount: count("Located detections that have a raw focus"),
  focusMeanKm: measured("Mean of the raw focus, positive toward the transmitter"),
  focusStdKm: spread("the raw focus"),
  focusSigmaRmsKm: measured("RMS measurement error of the raw foci"),
  focusLeverRmsKm: measured("RMS of 2·K·driftRatio: how far a slope of one radian across the ray moves the focus"),
};

export const ABSORPTION_VALUES = {
  count: count("Profiles with a valid band at this height"),
  simulated: count("How many of those profiles are simulated"),
  lossMeanDb: { kind: "number", description: "Mean loss" } as const,
  lossStdDb: spread("the loss"),
  lossStandardErrorDb: measured("Standard error of the mean loss, taking the profiles as independent"),
  oxygenLossDb: measured("Mean of the ITU-R P.676 dry-air loss for the same profiles"),
};
