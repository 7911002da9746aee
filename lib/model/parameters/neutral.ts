import { parameter, retired, toggle } from "./define.ts";

const cleaningParameters = {
  maxBridgeS: parameter(0.07, [0, 0.2], "Longest run of missing samples that is interpolated instead of masked"),
  minPhaseStepCycles: parameter(0.03, [0.005, 0.4], "Smallest jump of the phase that can count as damage"),
  minSnrJump: parameter(0.05, [0.01, 1], "Smallest relative jump of the SNR that can count as damage"),
  jumpContrast: parameter(3, [1.5, 100], "A jump is damage when it is this many times the changes next to it"),
  jumpNoiseRatio: parameter(8, [3, 100], "A jump must also be this many times the mean change between samples"),
  maxDropoutS: parameter(3, [0.1, 60], "Longest SNR excursion that is masked; a longer one is a change of gain"),
  dropoutMarginS: parameter(1, [0, 10], "Time masked beside a loss of signal or a change of gain"),
  maxFadeS: parameter(
    0.5,
    [0.1, 60],
    "Longest loss of signal above shadowKm that a layer can cause; a longer one is masked",
  ),
  shadowKm: parameter(20, [0, 60], "Straight-line height above which the atmosphere cannot cause a loss of signal"),
  weakSignalRatio: parameter(
    0.02,
    [0.0001, 0.5],
    "Share of the free-space intensity below which the signal is neither repaired nor used",
  ),
};

export const neutralParameters = {
  accelerationWindowS: parameter(0.42, [0.1, 3], "Window over which the phase is differentiated twice"),
  ...cleaningParameters,
  referenceFloorKm: parameter(40, [25, 120], "Lowest height at which the free-space intensity is measured"),
  referenceDepthKm: parameter(35, [4, 100], "Range of heights over which the free-space intensity is measured"),
  minReferenceDepthKm: parameter(8, [4, 100], "Least range of heights that gives a free-space intensity"),
  referenceBlockKm: parameter(
    2,
    [1, 4],
    "Depth of the blocks whose levels give the free-space intensity and its scatter",
  ),
  driftDepthKm: parameter(90, [20, 200], "Range of heights over which the drift of the gain is measured"),
  usualDriftDbPerKm: parameter(
    0.003,
    [0, 0.05],
    "Sigma of the gain's drift that is assumed for a record too short to measure it",
  ),
  gainCorrection: toggle(1, "1 corrects the loss for the drift of the receiver's gain; 0 counts it as uncertainty"),
  gainBottomKm: parameter(22, [19, 40], "Centre of the lowest band in which the air is taken to be transparent"),
  gainTopKm: parameter(32, [19, 40], "Centre of the highest band in which the air is taken to be transparent"),
  rangeExponent: parameter(
    0,
    [0, 2],
    "The intensity is multiplied by this power of the distance between the satellites; 2 corrects for spreading loss",
  ),
  transparentKm: parameter(
    25,
    [15, 40],
    "Height from which loss beyond that of oxygen counts as an error of the reference",
  ),
  bandBottomKm: parameter(2, [1, 40], "Centre of the lowest absorption band"),
  bandTopKm: parameter(30, [1, 40], "Centre of the highest absorption band"),
  meanBottomKm: parameter(8, [1, 40], "Centre of the lowest band in mean Y"),
  meanTopKm: parameter(20, [1, 40], "Centre of the highest band in mean Y"),
  bandFadeKm: parameter(0.25, [0, 0.5], "Half-width of the taper of a band's weight across each of its edges"),
  maxBandMisfit: parameter(0.6, [0.01, 10], "Largest RMS of Xa - Y·Xp in a valid band, as a share of Xa"),
  maxBandSigmaDb: parameter(0.5, [0.001, 10], "Largest uncertainty of a valid band"),
  maxBandJumpDb: parameter(0.4, [0.05, 10], "Largest step in the loss, and largest negative loss, of a valid band"),
  maxBendingFactor: parameter(3, [1.5, 100], "Factor by which the bending in a valid band may differ from the usual"),
  multipathTopKm: parameter(
    12,
    [0, 40],
    "Height below which two bands of multipath in a row invalidate all lower ones",
  ),
  maxSecondSigmaDb: parameter(0.15, [0.001, 10], "Largest uncertainty with which the second signal's loss is given"),
  phaseZeroFloorKm: parameter(
    60,
    [40, 150],
    "Bottom of the 15 km over which the offset of the ionosphere-free phase is measured",
  ),
  surfaceRefractivity: parameter(315, [100, 450], "Surface refractivity of the exponential atmosphere, in N-units"),
  scaleHeightKm: parameter(7.35, [5, 12], "Scale height of the exponential atmosphere"),

  phaseZeroKm: retired(80, [40, 150]),

  displacementBottomKm: parameter(8, [0, 60], "Lowest perigee of the displacement profile in the neutral atmosphere"),
  displacementTopKm: parameter(40, [10, 80], "Highest perigee of the displacement profile in the neutral atmosphere"),
  displacementStepKm: parameter(0.2, [0.02, 5], "Height between the points of the displacement profiles"),
  displacementMaxSigmaKm: parameter(
    500,
    [1, 5000],
    "Largest sigma with which a point of a displacement profile is given",
  ),
};
