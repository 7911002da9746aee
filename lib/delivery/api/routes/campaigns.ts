import { randomUUID } from "node:crypto";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import pMap from "p-map";
import { z } from "zod";
import { keyListKey } from "../../../storage/campaigns/documents.ts";
import { getCampaign, isDeletion, listCampaigns } from "../../../storage/campaigns/records.ts";
import { requireRun } from "../../../storage/cloud/runs.ts";
import { cancelCampaign, retryCampaign } from "../../../use-cases/campaigns/control.ts";
import {
  campaignSchema,
  dryRunSchema,
  failureSchema,
  startRequestSchema,
} from "../../../use-cases/campaigns/schemas.ts";
import { pageDeadline } from "../../../use-cases/campaigns/settings.ts";
import { dryRun, startCampaign, surveySchema } from "../../../use-cases/campaigns/start.ts";
import { campaignStatus, describeCampaign, listFailures } from "../../../use-cases/campaigns/status.ts";
import { decodeCursor, encodeCursor, pageOf, pagingParameters } from "../paging.ts";
import { LINK_LIFETIME_S } from "../respond.ts";
import { defineRoute, Reply } from "../route.ts";

/** The page is small because each campaign's status needs its own DynamoDB query. */
const CAMPAIGNS_A_PAGE = 50;

const index = z.number().int().min(0);
const attempt = index
  .optional()
  .describe("The attempt that the caller has seen. Nothing is done once there is a later one");

export const campaignRoutes = [
  defineRoute({
    method: "POST",
    path: "/v1/campaigns",
    summary: "Start a campaign; or with dryRun, count its files and estimate its cost (status 200)",
    access: "operate",
    body: startRequestSchema,
    response: z.union([campaignSchema, dryRunSchema]),
    status: 202,
    async handle({ services, body }) {
      if (!body.dryRun) return startCampaign(services, body, pageDeadline());
      const { totals, position } = await dryRun(
        services,
        body,
        decodeCursor(surveySchema, body.cursor),
        pageDeadline(),
      );
      return Reply.json({ ...totals, nextCursor: encodeCursor(position) });
    },
  }),
  defineRoute({
    method: "POST",
    path: "/v1/campaigns/key-lists",
    summary: "A link for uploading a list of keys of up to 100 MiB, as text or CSV",
    access: "operate",
    response: z.object({
      list: z.string().describe("For the source of a campaign"),
      url: z.string().describe("PUT the list here, unsigned, within the hour"),
    }),
    status: 201,
    async handle({ services }) {
      const list = randomUUID();
      const put = new PutObjectCommand({ Bucket: services.dataBucket, Key: keyListKey(list) });
      return { list, url: await getSignedUrl(services.s3, put, { expiresIn: LINK_LIFETIME_S }) };
    },
  }),
  defineRoute({
    method: "GET",
    path: "/v1/campaigns",
    summary: "Campaigns with their progress, latest first",
    access: "operate",
    query: z.object({ run: z.string().optional().describe("Only the campaigns into this run"), ...pagingParameters }),
    response: pageOf(campaignSchema),
    async handle({ services, query }) {
      const run = query.run === undefined ? undefined : (await requireRun(services, query.run)).name;
      const all = await listCampaigns(services, decodeCursor(campaignSchema.shape.id.min(1).max(64), query.cursor));
      const records = all.filter((record) => !isDeletion(record) && (run === undefined || record.run === run));
      const page = records.slice(0, Math.min(query.limit, CAMPAIGNS_A_PAGE));
      return {
        items: await pMap(page, (record) => describeCampaign(services, record), { concurrency: 8 }),
        nextCursor: encodeCursor(page.length < records.length ? page[page.length - 1].id : null),
      };
    },
  }),
  defineRoute({
    method: "GET",
    path: "/v1/campaigns/{id}",
    summary: "A campaign's counts, rate, time left and failures by cause",
    access: "operate",
    response: campaignSchema,
    handle: ({ services, params }) => campaignStatus(services, params.id),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/campaigns/{id}/failures",
    summary: "Each file, and each member of a bundle, that was refused or failed",
    access: "operate",
    query: z.object(pagingParameters),
    response: pageOf(failureSchema),
    async handle({ services, params, query }) {
      const from = decodeCursor(z.tuple([index, index]), query.cursor);
      const { items, position } = await listFailures(
        services,
        await getCampaign(services, params.id),
        query.limit,
        from,
      );
      return { items, nextCursor: encodeCursor(position) };
    },
  }),
  defineRoute({
    method: "POST",
    path: "/v1/campaigns/{id}/cancel",
    summary: "Stop a campaign. What it has done stays",
    access: "operate",
    body: z.object({ attempt }),
    response: campaignSchema,
    handle: ({ services, params, body }) => cancelCampaign(services, params.id, body.attempt),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/campaigns/{id}/retry",
    summary: "Redo the files of an ended campaign that failed, were refused or never ran",
    access: "operate",
    body: startRequestSchema.pick({ concurrency: true }).extend({ attempt }),
    response: campaignSchema,
    status: 202,
    handle: ({ services, params, body }) => retryCampaign(services, params.id, body),
  }),
];
