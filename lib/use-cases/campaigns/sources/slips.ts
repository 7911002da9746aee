import { httpStatusOf } from "../../../storage/cloud/heads.ts";
import { listObjects, sizeOf } from "../../../storage/cloud/objects.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { isAllowed, type Location } from "./allow-list.ts";

export const NOT_FOUND = "There is no object under this key.";

const FOLDER = "It is a folder. List its files, or name it with --source.";
const LOCAL_PATH =
  "It reads like a local path. A campaign reads S3: upload the file, or give it to 'limbscan process'.";
/** Letters whose case may be wrong, each after a stretch that is right. */
const MOST_CASE_SLIPS = 24;

interface Slip {
  /** Whether the key alone shows it. */
  evident(entry: Location): boolean;
  /** The key without the slip. */
  mend(entry: Location): string;
  words: string;
}

const withoutBucket = ({ bucket, key }: Location) =>
  key.startsWith(`${bucket}/`) ? key.slice(bucket.length + 1) : key;

function decoded(key: string): string {
  try {
    return decodeURIComponent(key);
  } catch {
    return key;
  }
}

/** In the order in which they are undone, since a key may have several. */
const SLIPS: Slip[] = [
  {
    evident: ({ key }) => /^https?:\/\//i.test(key),
    mend: ({ bucket, key }) => {
      const path = /^https?:\/\/[^/]*\/([^?]*)/i.exec(key)?.[1];
      return path === undefined ? key : withoutBucket({ bucket, key: decoded(path) });
    },
    words: "It is an https address. Give the key, or s3://bucket/key.",
  },
  {
    evident: ({ key }) => /^(s3[an]?:\/|arn:)/i.test(key),
    mend: ({ bucket, key }) => key.replace(new RegExp(`^(s3[an]?:/+|arn:[^/]*:::)${bucket}/`, "i"), ""),
    words: "It is an address of another form than s3://bucket/key.",
  },
  {
    evident: ({ key }) => /^(file:|~|\.\.?\/|[a-z]:\/|\/(home|Users|mnt|media|tmp|scratch|Volumes)\/)|\\/i.test(key),
    mend: ({ key }) => key.replaceAll("\\", "/").replace(/^\.\//, ""),
    words: LOCAL_PATH,
  },
  {
    evident: ({ key }) => key.startsWith("/"),
    mend: ({ key }) => key.replace(/^\/+/, ""),
    words: "It has a leading slash, which a key does not have.",
  },
  {
    evident: (entry) => withoutBucket(entry) !== entry.key,
    mend: withoutBucket,
    words: "It starts with the bucket's name, which is no part of a key.",
  },
  {
    evident: ({ key }) => decoded(key) !== key,
    mend: ({ key }) => decoded(key),
    words: "It is URL-encoded. Write a key as it is, with a space for %20.",
  },
  {
    evident: () => false,
    mend: ({ key }) => key.replaceAll("+", " "),
    words: "It is URL-encoded, with a plus for each space.",
  },
  { evident: () => false, mend: ({ key }) => key.replace(/\/\/+/g, "/"), words: "It has a doubled slash." },
  { evident: ({ key }) => key === "" || key.endsWith("/"), mend: ({ key }) => key, words: FOLDER },
];

/** What is likely to be wrong with a key, as far as it shows without asking S3. */
export function evidentSlip(entry: Location): string | undefined {
  return SLIPS.find((slip) => slip.evident(entry))?.words;
}

/** Why a key names no object, with the key that was meant if there is one. It looks only within the allow-list. */
export async function lookForSlip(services: Services, entry: Location, allowed: Location[]): Promise<string> {
  const { bucket } = entry;
  const keysFrom = async (key: string, most: number) => {
    if (!isAllowed(allowed, { bucket, key })) return [];
    const listed = await listObjects(services, { bucket, key }, most).catch((error: unknown) => {
      if (![400, 403, 404].includes(httpStatusOf(error) ?? 0)) throw error;
    });
    return listed?.objects.map((object) => object.key) ?? [];
  };
  const say = (...sentences: string[]) => [NOT_FOUND, ...sentences].join(" ");
  if (entry.key === "" || entry.key.endsWith("/") || (await keysFrom(`${entry.key}/`, 1)).length > 0)
    return say(FOLDER);

  const undone: string[] = [];
  let { key } = entry;
  for (const slip of SLIPS) {
    const mended = slip.mend({ bucket, key });
    if (mended === key || mended === "") continue;
    key = mended;
    undone.push(slip.words);
    if (isAllowed(allowed, { bucket, key }) && (await sizeOf(services, { bucket, key })) !== null)
      return say(...undone, `There is "${key}".`);
  }
  const evident = evidentSlip(entry);
  if (entry.key.startsWith("/") && evident !== LOCAL_PATH) return say(`${evident} It may also be a local path.`);
  if (evident) return say(evident);

  const root = allowed.find((each) => each.bucket === bucket && entry.key.startsWith(each.key))?.key ?? "";
  const { match, shared } = await inAnyCase(entry.key, root.length, keysFrom);
  if (match) return say(`Letter case counts, and there is "${match}".`);
  const folder = entry.key.slice(0, entry.key.indexOf("/", shared) + 1);
  if (folder) return say(`No key starts with "${folder}". Check the spelling, and that it is not a local path.`);
  return say("It was deleted, is misspelt, or is a local path.");
}

/** S3 cannot search regardless of case. So this finds where the key leaves all others, and turns the letter there. */
async function inAnyCase(typed: string, known: number, keysFrom: (start: string, most: number) => Promise<string[]>) {
  let [key, shared] = [typed, known];
  for (let slips = 0; slips < MOST_CASE_SLIPS; slips++) {
    for (let beyond = key.length + 1; beyond - shared > 1; ) {
      const middle = (shared + beyond) >> 1;
      const start = key.slice(0, middle).replace(/[\ud800-\udbff]$/, "");
      if ((await keysFrom(start, 1)).length > 0) shared = middle;
      else beyond = middle;
    }
    const letter = key.charAt(shared);
    const turned = letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase();
    const near = turned === letter ? [] : await keysFrom(key.slice(0, shared) + turned, 1000);
    const match = near.find((other) => other.toLowerCase() === typed.toLowerCase());
    if (match || near.length < 1000) return { match, shared };
    key = key.slice(0, shared) + turned + key.slice(++shared);
  }
  return { shared };
}
