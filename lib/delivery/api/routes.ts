import type { Route } from "./route.ts";
import { campaignRoutes } from "./routes/campaigns.ts";
import { exportRoutes } from "./routes/exports.ts";
import { fileRoutes } from "./routes/files.ts";
import { occultationRoutes } from "./routes/occultation.ts";
import { openApiRoute } from "./routes/openapi.ts";
import { runRoutes } from "./routes/runs.ts";
import { searchRoutes } from "./routes/search.ts";
import { statisticsRoutes } from "./routes/statistics.ts";
import { uploadRoutes } from "./routes/uploads.ts";
import { withdrawalRoutes } from "./routes/withdrawals.ts";

export const ROUTES: readonly Route[] = [
  ...searchRoutes,
  ...occultationRoutes,
  ...statisticsRoutes,
  ...exportRoutes,
  ...fileRoutes,
  ...uploadRoutes,
  ...withdrawalRoutes,
  ...campaignRoutes,
  ...runRoutes,
  openApiRoute(() => ROUTES),
];
