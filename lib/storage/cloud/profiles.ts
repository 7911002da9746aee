import { randomUUID } from "node:crypto";
import { DeleteObjectCommand, GetObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { decodeProfile, encodeProfile } from "../../formats/write/stored-profile.ts";
import { completeProfile } from "../../model/older-records.ts";
import type { Profile } from "../../model/profile.ts";
import { PREFIX } from "./resources.ts";
import type { Services } from "./services.ts";
import { errorName } from "./table.ts";

/** No key is used twice, so one that a summary has let go of can be deleted without asking who else is writing. */
export async function putProfile(services: Services, run: string, profile: Profile): Promise<string> {
  const Key = `${PREFIX.profiles}${run}/${profile.summary.id}/${randomUUID().slice(-12)}`;
  const Body = await encodeProfile(profile);
  await services.s3.send(new PutObjectCommand({ Bucket: services.dataBucket, Key, Body, ChecksumAlgorithm: "CRC32" }));
  return Key;
}

/** The run and the occultation of a key that `putProfile` gave; null for any other. */
export function ownerOfProfile(key: string): { run: string; id: string } | null {
  const [prefix, run, id, name, ...more] = key.split("/");
  return `${prefix}/` === PREFIX.profiles && name && more.length === 0 ? { run, id } : null;
}

export async function readProfile(services: Services, Key: string): Promise<Profile | null> {
  try {
    const { Body } = await services.s3.send(new GetObjectCommand({ Bucket: services.dataBucket, Key }));
    return completeProfile(await decodeProfile((await Body?.transformToByteArray()) ?? new Uint8Array()));
  } catch (error) {
    if (errorName(error) === "NoSuchKey") return null;
    throw error;
  }
}

export async function deleteProfile(services: Services, Key: string): Promise<void> {
  await services.s3.send(new DeleteObjectCommand({ Bucket: services.dataBucket, Key }));
}
