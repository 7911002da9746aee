import { randomUUID } from "node:crypto";
import { ListObjectsV2Command } from "@aws-sdk/client-s3";
import { decodeProfile, encodeProfile } from "../../formats/write/stored-profile.ts";
import { completeProfile } from "../../model/older-records.ts";
import type { Profile } from "../../model/profile.ts";
import { getBytes, putBytes } from "./data-bucket.ts";
import { PREFIX } from "./resources.ts";
import { errorName, type Services } from "./services.ts";
import { getItem, putItem } from "./table.ts";

/** Each profile gets a new key, so a profile that no summary refers to can be deleted without any locking. */
export async function putProfile(services: Services, run: string, profile: Profile): Promise<string> {
  const key = `${PREFIX.profiles}${run}/${profile.summary.id}/${randomUUID().slice(-12)}`;
  await putBytes(services, key, await encodeProfile(profile), { ChecksumAlgorithm: "CRC32" });
  return key;
}

export async function readProfile(services: Services, key: string): Promise<Profile | null> {
  try {
    return completeProfile(await decodeProfile(await getBytes(services, key)));
  } catch (error) {
    if (errorName(error) === "NoSuchKey") return null;
    throw error;
  }
}

/** One page of the stored profiles, and the key after which the next page starts (null after the last page). */
export async function listProfiles(services: Services, after: string | null) {
  const { Contents = [], IsTruncated } = await services.s3.send(
    new ListObjectsV2Command({ Bucket: services.dataBucket, Prefix: PREFIX.profiles, StartAfter: after ?? undefined }),
  );
  const profiles = Contents.flatMap(({ Key: key = "", LastModified }) => {
    const [, run, id, name, ...more] = key.split("/");
    return name && more.length === 0 && LastModified ? [{ key, run, id, writtenMs: LastModified.getTime() }] : [];
  });
  return { profiles, next: (IsTruncated && Contents.at(-1)?.Key) || null };
}

/** The position of the sweep in its pass over all profiles. */
interface SweepPass {
  beganMs: number;
  /** The last key that was examined, or null once the pass has ended. */
  after: string | null;
}

const SWEEP_KEY = { pk: "SETTING", sk: "profile-sweep" };

export const getSweepPass = (services: Services) => getItem<SweepPass>(services, SWEEP_KEY);
export const putSweepPass = (services: Services, pass: SweepPass) => putItem(services, { ...SWEEP_KEY, ...pass });
