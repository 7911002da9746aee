/** What the pipeline publishes to EventBridge. Consumers rely on these names, so fields may only be added. */
import { z } from "zod";
import type { Summary } from "./summary.ts";

export const EVENT_SOURCE = "limbscan";

export const eventSchema = z.object({
  /** EventBridge's `detail-type`. */
  type: z.enum(["Occultation Stored", "File Refused", "File Failed", "Campaign Ended"]),
  detail: z.record(z.string(), z.unknown()),
});

export type PipelineEvent = z.infer<typeof eventSchema>;

/** The values on which a consumer is likely to act. A rule's pattern can test each of them. */
export function headlineOf(summary: Summary) {
  const { id, mission, receiver, transmitter, startTime, latitudeDeg, longitudeDeg, localTimeH } = summary;
  const { simulated, markedBad, algorithmVersion, sourceSha256, absorption, sporadicE, layers } = summary;
  const { eligible, detected, s4Max } = sporadicE;
  const layer = layers.at(0);
  return {
    ...{ id, mission, receiver, transmitter, startTime, latitudeDeg, longitudeDeg, localTimeH },
    ...{ simulated, markedBad, algorithmVersion, sourceSha256 },
    absorption: absorption && { meanY: absorption.meanY, meanLossDb: absorption.meanLossDb },
    sporadicE: { eligible, detected, s4Max },
    layerCount: layers.length,
    strongestLayer: layer
      ? {
          perigeeHeightKm: layer.perigeeHeightKm,
          s4: layer.s4,
          located: layer.located,
          heightKm: layer.heightKm,
          heightSigmaKm: layer.heightSigmaKm,
          priorDominated: layer.priorDominated,
          inclinationDeg: layer.inclinationDeg,
          latitudeDeg: layer.latitudeDeg,
          longitudeDeg: layer.longitudeDeg,
          peakDensityPerM3: layer.peakDensityPerM3,
        }
      : null,
  };
}

export type Headline = ReturnType<typeof headlineOf>;
