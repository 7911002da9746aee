import { parameter } from "./define.ts";

export const detectionParameters = {
  s4Threshold: parameter(0.2, [0.01, 5], "Threshold of S4 for the detection of sporadic E"),
  sigmaPhiThresholdRad: parameter(1, [0.001, 100], "Default threshold of the criterion sigma-phi"),
  tecThresholdTecu: parameter(0.4, [0.001, 100], "Default threshold of the criterion tec"),
  s4WindowKm: parameter(2, [0.5, 10], "Height window of the running S4, snr-std and σφ"),
  phaseDetrendKm: parameter(20, [5, 60], "Height window of the running cubic that detrends the phase for σφ and TEC"),
  s4MinFill: parameter(0.75, [0.1, 1], "Smallest share of the S4 window that must hold samples"),
  sporadicEBottomKm: parameter(80, [40, 120], "Lowest perigee used for detection; an eligible record must reach it"),
  sporadicECoverTopKm: parameter(110, [80, 200], "Perigee up to which an eligible record must have data"),
  sporadicEMaxGapKm: parameter(
    3,
    [0, 30],
    "Largest total of gaps that an eligible record may have between sporadicEBottomKm and sporadicECoverTopKm",
  ),
  sporadicEMaxNoiseS4: parameter(0.13, [0.01, 5], "S4 of receiver noise above which a record is not eligible"),
};
