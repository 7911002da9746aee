import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { occultationSvg } from "../../lib/delivery/plots/standalone.ts";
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
  id?: string;
  sections?: string[];
  focus?: boolean;
  set: string[];
}

export async function runPlot(path: string, options: Options): Promise<void> {
  const profile = await chooseProfile(path, options);
  const svg = occultationSvg(profileToJson(profile), options.sections, options.focus);
  save(options.out, svg);
  console.log(plain(`The figure of ${profile.summary.id} is in ${options.out}`));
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

async function chooseProfile(path: string, { id, set }: Options): Promise<Profile> {
  let first: Profile | undefined;
  let failure: Failure | undefined;
  for await (const outcome of outcomesOf(path, parseSettings(set))) {
    if (!("profile" in outcome)) {
      failure ??= outcome;
      continue;
    }
    const found = outcome.profile.summary.id;
    if (found.toLowerCase() === id?.toLowerCase()) return outcome.profile;
    first ??= outcome.profile;
    if (id === undefined && found !== first.summary.id) {
      throw new UsageError(
        `${path} holds several occultations, such as ${first.summary.id} and ${found}. ` +
          "Choose one with --id; 'limbscan process' lists them all.",
      );
    }
  }
  if (first && id === undefined) return first;
  if (first) throw new UsageError(`${path} holds no occultation "${id}". Its first is ${first.summary.id}.`);
  if (!failure) throw new Error(`${path} holds no occultation.`);
  throw new Error(`${failure.source} was refused (${failure.error.code}): ${failure.error.message}`);
}
