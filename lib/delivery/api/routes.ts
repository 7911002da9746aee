import { snapshotStore } from "../../storage/snapshots/store.ts";
import { QUERY_ROUTES } from "./query-routes.ts";
import { type Route, withStore } from "./route.ts";
import { campaignRoutes } from "./routes/campaigns.ts";
import { exportRoutes } from "./routes/exports.ts";
import { fileRoutes } from "./routes/files.ts";
import { occultationRoutes } from "./routes/occultation.ts";
import { openApiRoute } from "./routes/openapi.ts";
import { runRoutes } from "./routes/runs.ts";
import { uploadRoutes } from "./routes/uploads.ts";
import { withdrawalRoutes } from "./routes/withdrawals.ts";

export const ROUTES: readonly Route[] = [
  ...QUERY_ROUTES.map((route) => withStore(route, snapshotStore)),
  ...occultationRoutes,
  ...exportRoutes,
  ...fileRoutes,
  ...uploadRoutes,
  ...withdrawalRoutes,
  ...campaignRoutes,
  ...runRoutes,
  openApiRoute(() => ROUTES),
];
