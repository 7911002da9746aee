import { join } from "node:path";
import type { APIGatewayProxyEventV2 } from "aws-lambda";
import { problem } from "../lib/delivery/api/problems.ts";
import type { HttpResponse } from "../lib/delivery/api/respond.ts";
import { createSite, LINK_ORIGIN_ENV, PAGE_FOLDER, readPage } from "../lib/delivery/page-hosting/site.ts";

const site = createSite(() => readPage(join(import.meta.dirname, PAGE_FOLDER)), process.env[LINK_ORIGIN_ENV]);

export const handler = async ({ rawPath, headers }: APIGatewayProxyEventV2): Promise<HttpResponse> =>
  site(rawPath, headers ?? {}) ?? problem(404, "The explorer is at /, and the API under /v1/.");
