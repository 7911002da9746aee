import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { journalFigure } from "../../lib/delivery/plots/journal.ts";
import { chosenSheet } from "../../lib/delivery/plots/occultation/choose.ts";
import { checkOverlaid, overlaySheet } from "../../lib/delivery/plots/occultation/overlay.ts";
import { sheetSvg } from "../../lib/delivery/plots/standalone.ts";
import { members } from "../../lib/formats/members.ts";
import { profileToJson } from "../../lib/formats/write/json.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { parseSettings } from "../../lib/model/parameters.ts";
import type { Profile } from "../../lib/model/profile.ts";
import { nativePath, shownPath } from "../../lib/storage/file-names.ts";
import { type Failure, failureOf } from "../../lib/use-cases/analyse-file/failure.ts";
import { memberSource, type Outcome, processFile } from "../../lib/use-cases/analyse-file/process-file.ts";
import { plain } from "../support/table.ts";
import { save } from "./save.ts";

interface Options {
  out: string;
  id?: string[];
  sections?: string[];
  focus?: boolean;
  heights?: [number, number];
  journal?: boolean;
  set: string[];
}

export async function runPlot(paths: string[], options: Options): Promise<void> {
  const { out, id: ids, sections, focus, heights, journal } = options;
  const count = ids?.length ?? paths.length;
  checkOverlaid(count);
  if (count > 1 && (focus || sections?.some((name) => name !== "atmosphere"))) {
    throw new UsageError(
      "Several records are overlaid in the atmosphere section alone. Leave out --sections and --focus.",
    );
  }
  const parameters = parseSettings(options.set);
  const found = ids ? await profilesById(paths, ids, parameters) : await onlyProfiles(paths, parameters);
  const profiles = found.map(profileToJson);
  const sheet =
    count > 1
      ? overlaySheet(profiles, heights)
      : chosenSheet(profiles[0], { sections, focus, heights, onePage: journal });
  const forJournal = journal ? journalFigure(sheet) : undefined;
  save(out, sheetSvg(forJournal?.sheet ?? sheet));
  const saved = plain(`The figure of ${profiles.map(({ summary }) => summary.id).join(", ")} is in ${out}`);
  // With a caption, stdout holds nothing else, so that it can be redirected to a file.
  if (forJournal) console.error(saved);
  console.log(forJournal ? plain(forJournal.caption) : saved);
}

async function* outcomesOf(path: string, parameters: Record<string, number>): AsyncGenerator<Outcome> {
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
async function onlyProfiles(paths: string[], parameters: Record<string, number>): Promise<Profile[]> {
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
async function profilesById(paths: string[], ids: string[], parameters: Record<string, number>): Promise<Profile[]> {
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
