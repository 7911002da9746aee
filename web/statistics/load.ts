import { type Companions, companionsOf } from "../../lib/delivery/plots/climatology/companions.ts";
import type { Quantity } from "../../lib/delivery/plots/climatology/quantities.ts";
import type { AbsorptionAnswer, SporadicEAnswer } from "../../lib/queries/answers.ts";
import { apiUrl, get } from "../shared/api.ts";
import type { Query } from "../shared/location.ts";

export type Answer = SporadicEAnswer | AbsorptionAnswer;

/** An answer and the other data that its figure needs. A figure is drawn only from these, never from the address. */
export interface Drawing<Of extends Answer = Answer> extends Companions {
  answer: Of;
  quantity?: Quantity;
}

export const askRates = (query: Query, signal: AbortSignal) =>
  get<SporadicEAnswer>(apiUrl("statistics/sporadic-e", query), signal);

export async function loadDrawing<Of extends Answer>(
  route: "sporadic-e" | "absorption",
  query: Query,
  signal: AbortSignal,
  quantity?: Quantity,
): Promise<Drawing<Of>> {
  const answer = await get<Of>(apiUrl(`statistics/${route}`, query), signal);
  const companions = await companionsOf(answer, query, (more) => askRates(more, signal));
  return { answer, quantity, ...companions };
}

/**
 * The refresh interval. It is short only while data are arriving or expected, because every request costs money on AWS.
 */
export const refreshS = ({ pending, totals }: Answer, changing = false) =>
  pending || changing || totals.profiles === 0 ? 4 : 30;
