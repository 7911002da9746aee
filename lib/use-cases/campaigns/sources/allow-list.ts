import { UsageError } from "../../../model/errors.ts";
import type { ObjectRef } from "../../../storage/cloud/files.ts";
import { CAMPAIGN_ENV } from "../../../storage/cloud/resources.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { DEFAULT_SOURCES } from "../settings.ts";

/** A bucket with a key, or with the start of keys. */
export type Location = ObjectRef;

export const urlOf = ({ bucket, key }: Location) => `s3://${bucket}/${key}`;

/** The key is taken literally, because S3 URLs are not percent-encoded. */
export function parseS3Url(url: string): Location {
  const [, bucket, key = ""] = /^s3:\/\/([a-z0-9][a-z0-9._-]{1,61}[a-z0-9])(?:\/(.*))?$/is.exec(url) ?? [];
  if (bucket === undefined) throw new UsageError(`"${url}" is not of the form s3://bucket/prefix.`);
  return { bucket, key };
}

/** Makes an allow-list entry a whole bucket or folder, so that allowing `data` does not allow `data-private`. */
export function asFolder({ bucket, key }: Location): Location {
  if (/[*?]/.test(key))
    throw new UsageError(`The source ${urlOf({ bucket, key })} must be a folder, without wildcards.`);
  return { bucket, key: key === "" || key.endsWith("/") ? key : `${key}/` };
}

/** The environment that gives the functions this allow-list. */
export function allowListEnv(urls: readonly string[]): Record<string, string> {
  return { [CAMPAIGN_ENV.sources]: JSON.stringify(urls.map(parseS3Url).map(asFolder)) };
}

export interface AllowedSource extends Location {
  /** Whether new objects of this source are ingested as they arrive. */
  ingested?: boolean;
}

export function allowedSources(services: Services): AllowedSource[] {
  const configured = services.env[CAMPAIGN_ENV.sources];
  const entries: AllowedSource[] = configured ? JSON.parse(configured) : DEFAULT_SOURCES.map(parseS3Url);
  return [{ bucket: services.inboxBucket, key: "", ingested: true }, ...entries];
}

export function isAllowed(allowed: readonly Location[], { bucket, key }: Location): boolean {
  // S3 takes ".." literally, but a proxy or client might resolve it and leave the allowed folder.
  const covers = (entry: Location) =>
    entry.bucket === bucket && (entry.key === "" || (key.startsWith(entry.key) && !/(^|\/)\.\.(\/|$)/.test(key)));
  return allowed.some(covers);
}

/** Throws a `UsageError`, which ends with `hint`, unless the allow-list covers the location. */
export function checkAllowed(allowed: readonly Location[], location: Location, hint = ""): void {
  if (isAllowed(allowed, location)) return;
  throw new UsageError(
    `${urlOf(location)} is not on the allow-list of campaign sources, which has ${allowed.map(urlOf).join(", ")}. ` +
      `Add it with the deployment's campaignSources, or with 'limbscan serve --allow-source'. ${hint}`.trim(),
  );
}
