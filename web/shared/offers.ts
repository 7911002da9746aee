import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { apiUrl, get } from "./api.ts";
import { type Loaded, useLoaded } from "./use-loaded.ts";

/** Whether the server has a route, such as "/v1/uploads". A catalogue folder has fewer routes than a deployment. */
export type Offers = (path: string) => boolean;

export const OffersContext = createContext<Offers>(() => true);
export const useOffers = () => useContext(OffersContext);

export function useServerOffers(): Loaded<Offers> {
  return useLoaded<Offers>("offers", async (signal) => {
    const { paths } = await get<{ paths: object }>(apiUrl("openapi.json"), signal);
    return (path) => path in paths;
  });
}
