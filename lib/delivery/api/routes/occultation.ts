import { z } from "zod";
import { PROFILE_FORMATS, writeProfile } from "../../../formats/write/profile.ts";
import { NotFound } from "../../../model/errors.ts";
import {
  DENSITY_QUANTITIES,
  DISPLACEMENT_QUANTITIES,
  type Quantity,
  SAMPLE_QUANTITIES,
} from "../../../model/profile.ts";
import { summarySchema } from "../../../model/summary.ts";
import { type Copy, hasEtag, placeOf } from "../../../storage/cloud/copies.ts";
import { objectOf } from "../../../storage/cloud/files.ts";
import { getCountingCopy } from "../../../storage/cloud/occultations.ts";
import { resolveRunName } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { remakeProfile } from "../../../use-cases/campaigns/runs/remake-profile.ts";
import { choice, defineRoute, Reply, runParameter } from "../route.ts";

function tableSchema(quantities: Record<string, Quantity>) {
  const column = ({ description, units }: Quantity) =>
    z.array(z.number().nullable()).describe(`${description} [${units}]`);
  return z.object(Object.fromEntries(Object.entries(quantities).map(([name, quantity]) => [name, column(quantity)])));
}

const profileSchema = z.object({
  run: z.string().describe("The run that was read"),
  summary: summarySchema,
  provenance: z.object({
    sourceSha256: z.string(),
    layout: z.string(),
    softwareVersion: z.string(),
    parameters: z.record(z.string(), z.number()),
  }),
  curvatureRadiusKm: z.number(),
  frequencyHz: z.number(),
  secondFrequencyHz: z.number().nullable(),
  samples: tableSchema(SAMPLE_QUANTITIES),
  displacement: tableSchema(DISPLACEMENT_QUANTITIES),
  densities: z.array(tableSchema(DENSITY_QUANTITIES).nullable()),
  field: z
    .object({
      firstSample: z.number().describe("The row of `samples` at which its columns start"),
      stepS: z.number(),
      signal: z.object({ intensity: z.array(z.number().nullable()), phaseM: z.array(z.number().nullable()) }),
      rays: z.array(z.record(z.string(), z.number())),
    })
    .optional()
    .describe("The unsmoothed first signal at the heights of layers, from which the focus image is made"),
});

function found<T>(value: T | null, id: string, run: string): T {
  if (value !== null) return value;
  throw new NotFound(`Run "${run}" has no occultation "${id}". An id reads like cosmic1c1-G02-200901070042.`);
}

function profileFromSource(services: Services, run: string, copy: Copy) {
  const { object, member } = placeOf(copy);
  const file = objectOf(services, object);
  return remakeProfile(services, run, copy.summary, { ...file, member, hasEtag: (etag) => hasEtag(copy, file, etag) });
}

export const occultationRoutes = [
  defineRoute({
    method: "GET",
    path: "/v1/occultations/{id}/profile",
    summary: "All series of one occultation; made from its file if none are stored, or else 409 with the reason",
    access: "read",
    query: z.object({ run: runParameter, format: choice(PROFILE_FORMATS).default("json") }),
    response: profileSchema,
    alsoGives: ["text/csv", "application/x-netcdf"],
    async handle({ services, params: { id }, query }) {
      const run = await resolveRunName(services, query.run);
      const stored = found(await getCountingCopy(services, run, id), id, run);
      const profile = stored.profile ?? (await profileFromSource(services, run, stored.copy));
      const { bytes, contentType, extension } = await writeProfile({ ...profile, run }, query.format);
      const filename = query.format === "json" ? undefined : `${profile.summary.id}.${extension.replace(/^\./, "")}`;
      return new Reply(query.format === "netcdf" ? bytes : new TextDecoder().decode(bytes), contentType, { filename });
    },
  }),
];
