import { flag } from "../../../model/flags.ts";
import type { Channel, Damage, DamageKind } from "./channel.ts";

/** The words of each flag: the action taken, and the damage in the singular and the plural. */
const WORDING: Record<DamageKind, [verb: string, one: string, many: string]> = {
  gap: ["masked", "gap of missing or fill values", "gaps of missing or fill values"],
  "missing-samples": ["interpolated across", "short hole", "short holes"],
  "frozen-samples": ["masked", "run of one repeated value", "runs of one repeated value"],
  "cycle-slip": ["mended", "cycle slip", "cycle slips"],
  "navigation-bits": ["mended", "half-cycle jump", "half-cycle jumps"],
  "phase-step": ["mended or masked", "phase step", "phase steps"],
  "frequency-step": ["traced no rays below", "lasting jump of the frequency", "lasting jumps of the frequency"],
  "snr-outliers": ["removed", "SNR spike or dropout", "SNR spikes or dropouts"],
  "gain-step": ["masked", "lasting jump of the SNR", "lasting jumps of the SNR"],
};

function heightRangeOf(damage: Damage[], heightKm: Float64Array): string {
  const first = damage.reduce((least, item) => Math.min(least, item.first), Infinity);
  const last = damage.reduce((most, item) => Math.max(most, item.last), 0);
  const [low, high] = [first, last].map((i) => Math.round(heightKm[i])).sort((a, b) => a - b);
  return low === high ? `at ${low} km` : `at ${low} to ${high} km`;
}

/** One flag for each kind of damage, with the straight-line heights at which it lies. */
export function damageFlags(first: Channel, second: Channel | null, heightKm: Float64Array): string[] {
  if (first.damage.length === 0 && !second?.damage.length) return [];
  return Object.entries(WORDING).flatMap(([kind, [verb, one, many]]) => {
    const parts = Object.entries({ first, second }).flatMap(([role, channel]) => {
      const found = channel?.damage.filter((item) => item.kind === kind) ?? [];
      if (found.length === 0) return [];
      return `${found.length} ${found.length === 1 ? one : many} in the ${role} signal ${heightRangeOf(found, heightKm)}`;
    });
    return parts.length > 0 ? flag(kind, `${verb} ${parts.join(" and ")} (straight-line height)`) : [];
  });
}
