import { expect, test } from "vitest";
import { answerCsv } from "../../lib/delivery/tables/statistics.ts";
import { SUMMARY_CSV_HEADER } from "../../lib/delivery/tables/summaries.ts";
import { profileToCsv } from "../../lib/formats/write/profile-csv.ts";
import { memoryStore } from "../statistics/memory-store.ts";
import { madeSummary } from "../support/summaries.ts";
import { bare } from "../writers/profiles.ts";

// The headers that the release of algorithm 2 wrote. Programs may read these columns by position.
const PROFILE = `
  table id simulated layer timeS straightLineHeightKm impactHeightKm perigeeHeightKm bendingRad phaseM secondPhaseM
  ionosphereFreePhaseM accelerationMPerS2 xa xp xpExact xExponential s4 correlationKm rmsRatioKm heightKm densityPerM3
  gradientPerM3Km valid reason lossDb sigmaDb firstOrderLossDb secondSignalLossDb gainCorrectionDb oxygenLossDb
  located sheet displacementKm displacementSigmaKm heightSigmaKm inclinationDeg latitudeDeg longitudeDeg thicknessKm
  peakDensityPerM3 peakDensitySigmaPerM3 plasmaFrequencyMHz backPropagationKm source mission receiver transmitter
  startTime geometry localTimeH azimuthDeg markedBad algorithmVersion meanY meanLossDb eligible detected fRegion s4Max
  snrStdMax curvatureRadiusKm frequencyHz secondFrequencyHz flags sourceSha256 layout softwareVersion parameters`;
const SEARCH = `
  id source mission receiver transmitter startTime geometry latitudeDeg longitudeDeg localTimeH simulated markedBad
  meanY meanLossDb eligible detected s4Max snrStdMax layerCount layerPerigeeHeightKm layerHeightKm layerHeightSigmaKm
  layerInclinationDeg layerLatitudeDeg layerLongitudeDeg layerPeakDensityPerM3 flags azimuthDeg fRegion
  algorithmVersion`;
const SPORADIC_E = `
  height profiles eligible detected located simulated rate rateLow rateHigh heightMeanKm heightStdKm
  inclinationMeanDeg inclinationStdDeg absInclinationMeanDeg s4Mean s4Std densityMeanPerM3 densityStdPerM3 tiltCount
  tiltEastDeg tiltNorthDeg tiltEastStandardErrorDeg tiltNorthStandardErrorDeg tiltCorrelation criterion threshold
  position fRegion algorithmVersions run asOf`;
const ABSORPTION = `
  height count simulated lossMeanDb lossStdDb lossStandardErrorDb oxygenLossDb algorithmVersions run asOf`;

const run = memoryStore([madeSummary()]);

test.each([
  ["a profile", PROFILE, () => profileToCsv(bare)],
  ["a search", SEARCH, () => SUMMARY_CSV_HEADER],
  ["statistics of sporadic E", SPORADIC_E, async () => answerCsv(await run.sporadicE("groupBy=height"))],
  ["statistics of absorption", ABSORPTION, async () => answerCsv(await run.absorption(""))],
])("the CSV of %s starts with the released columns, in their order", async (_, released, csv) => {
  const names = released.trim().split(/\s+/);
  const header = (await csv()).split("\n", 1)[0].split(",");
  expect(header.slice(0, names.length)).toEqual(names);
});
