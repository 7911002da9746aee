/** Why a record could not have shown a sporadic-E layer. A record gets the first reason that applies. */
export const INELIGIBILITY = {
  "top-too-low": "the record does not reach the top of the required heights",
  "bottom-too-high": "the record does not reach the bottom of the required heights",
  gap: "too much of the signal is missing or faulty in the E region",
  noise: "receiver noise would hide a layer",
  "smoothed-snr": "the amplitude was smoothed, which hides a layer",
  "f-region": "turbulence in the F region could hide a layer",
} as const;

export type IneligibilityReason = keyof typeof INELIGIBILITY;

export const INELIGIBILITY_REASONS = Object.keys(INELIGIBILITY) as [IneligibilityReason, ...IneligibilityReason[]];
