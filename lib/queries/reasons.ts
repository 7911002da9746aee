import { INELIGIBILITY, INELIGIBILITY_REASONS } from "../model/eligibility.ts";

/**
 * Why a profile is not in the denominator of a rate: the reasons that a record stores, and those that depend on the
 * query. Snapshots store a reason as its index in this list, so reordering the list requires a higher `LAYOUT`.
 */
export const REASONS = ["unknown", ...INELIGIBILITY_REASONS, "no-index", "height-not-covered"] as const;

export type Reason = (typeof REASONS)[number];

export const REASON_WORDS: Record<Reason, string> = {
  ...INELIGIBILITY,
  unknown: "the record was analysed by a release that stored no reason",
  "no-index": "the record lacks the index of this criterion",
  "height-not-covered": "the record does not reach the top of the heights asked for",
};
