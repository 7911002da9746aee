/** Analyses files on this machine until the occultations that a figure needs are found. */
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { members } from "../../formats/members.ts";
import { UsageError } from "../../model/errors.ts";
import type { Parameters } from "../../model/parameters.ts";
import type { Profile } from "../../model/profile.ts";
import { nativePath, shownPath } from "../../storage/file-names.ts";
import { type Failure, failureOf } from "./failure.ts";
import { memberSource, type Outcome, processFile } from "./process-file.ts";

async function* outcomesOf(path: string, parameters: Parameters): AsyncGenerator<Outcome> {
  const entry = await stat(nativePath(path)).catch(() => null);
  if (!entry) throw new Error(`There is no file ${path}. Check the path.`);
  if (entry.isDirectory()) throw new UsageError(`${path} is a folder. Name one file or bundle in it.`);
  for await (const member of members(createReadStream(nativePath(path)), { size: entry.size })) {
    const source = memberSource(shownPath(path), member.name);
    if ("refusal" in member) yield failureOf(source, member.refusal);
    else if ("bytes" in member) yield* await processFile(member.bytes, { source, parameters });
  }
}

function noOccultation(path: string, failure?: Failure): Error {
  if (!failure) return new Error(`${path} holds no occultation.`);
  return new Error(`${failure.source} was refused (${failure.error.code}): ${failure.error.message}`);
}

/** The one occultation of each file. */
export async function onlyProfiles(paths: string[], parameters: Parameters): Promise<Profile[]> {
  const profiles: Profile[] = [];
  for (const path of paths) {
    let first: Profile | undefined;
    let failure: Failure | undefined;
    for await (const outcome of outcomesOf(path, parameters)) {
      if (!("profile" in outcome)) failure ??= outcome;
      else if (!first) first = outcome.profile;
      else if (outcome.profile.summary.id !== first.summary.id) {
        throw new UsageError(
          `${path} holds several occultations, such as ${first.summary.id} and ${outcome.profile.summary.id}. ` +
            "Choose with --id; 'limbscan process' lists them all.",
        );
      }
    }
    if (!first) throw noOccultation(path, failure);
    profiles.push(first);
  }
  return profiles;
}

/** The occultations with these ids, in the order of the ids. Reading stops as soon as all are found. */
export async function profilesById(paths: string[], ids: string[], parameters: Parameters): Promise<Profile[]> {
  const keys = ids.map((id) => id.toLowerCase());
  const found = new Map<string, Profile>();
  let firstId: string | undefined;
  let failure: Failure | undefined;
  for (const path of paths) {
    for await (const outcome of outcomesOf(path, parameters)) {
      if (!("profile" in outcome)) {
        failure ??= outcome;
        continue;
      }
      firstId ??= outcome.profile.summary.id;
      const key = outcome.profile.summary.id.toLowerCase();
      if (keys.includes(key) && !found.has(key)) found.set(key, outcome.profile);
      if (keys.every((wanted) => found.has(wanted))) return keys.flatMap((wanted) => found.get(wanted) ?? []);
    }
  }
  if (!firstId) throw noOccultation(paths[0], failure);
  const missing = ids.find((_, i) => !found.has(keys[i]));
  const where = paths.length > 1 ? "The files hold" : `${paths[0]} holds`;
  throw new UsageError(`${where} no occultation "${missing}". The first is ${firstId}.`);
}
