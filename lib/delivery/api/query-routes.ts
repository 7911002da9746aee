import type { StoreRoute } from "./route.ts";
import { searchRoute, summaryRoute } from "./routes/search.ts";
import { absorptionRoute, sporadicERoute } from "./routes/statistics.ts";

/** The routes that need only a store, and load no AWS code. A deployment and a folder both answer them. */
export const QUERY_ROUTES: readonly StoreRoute[] = [searchRoute, summaryRoute, sporadicERoute, absorptionRoute];
