import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { apiUrl, get } from "./api.ts";
import { useLoaded } from "./use-loaded.ts";

/** Whether the server has a route, such as "/v1/uploads". A folder has fewer than a deployment. */
type Offers = (path: string) => boolean;

export const OffersContext = createContext<Offers>(() => true);
export const useOffers = () => useContext(OffersContext);

/** Undefined until it is known. If the server does not say, nothing is hidden, and each view reports its own fault. */
export function useServerOffers(): Offers | undefined {
  const url = apiUrl("openapi.json");
  const { value, error } = useLoaded(url, (signal) => get<{ paths: object }>(url, signal));
  if (error) return () => true;
  return value && ((path) => path in value.paths);
}
