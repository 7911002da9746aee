import { Refusal } from "../../../model/errors.ts";
import { flag } from "../../../model/flags.ts";
import type { Occultation } from "../../../model/occultation.ts";
import type { Parameters } from "../../../model/parameters.ts";
import { samplesAbove } from "../../analysis/samples-above.ts";
import type { Channel } from "./channel.ts";
import { cleanSignal } from "./clean-signal.ts";
import { damageFlags } from "./damage-flags.ts";
import type { Timeline } from "./timeline.ts";

export interface Signals {
  first: Channel;
  second: Channel | null;
  flags: string[];
}

/** Cleans both signals. An unusable second signal is flagged, and an unusable first signal causes a Refusal. */
export function cleanSignals(
  { primary, secondary }: Occultation,
  timeline: Timeline,
  straightLineHeightKm: Float64Array,
  parameters: Parameters,
): Signals {
  const setting = straightLineHeightKm[0] > straightLineHeightKm[straightLineHeightKm.length - 1];
  const grid = { timeline, setting, unshadowed: samplesAbove(straightLineHeightKm, parameters.shadowKm) };

  const first = cleanSignal(primary, "first", grid, parameters);
  if (typeof first === "string") {
    throw new Refusal("no-usable-signal", `The first signal (L1) ${first}. Download the file again, or leave it out.`);
  }
  const second = secondary ? cleanSignal(secondary, "second", grid, parameters) : "is missing";
  if (typeof second !== "string") return { first, second, flags: damageFlags(first, second, straightLineHeightKm) };
  const lacking = flag("no-second-signal", `the second signal (L2) ${second}; every result comes from the first alone`);
  return { first, second: null, flags: [...damageFlags(first, null, straightLineHeightKm), lacking] };
}
