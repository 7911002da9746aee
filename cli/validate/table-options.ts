import type { Command } from "commander";
import type { TableOptions } from "../../lib/library/validate.ts";
import { UsageError } from "../../lib/model/errors.ts";

/** The options that describe a table, by their flags. */
const FLAGS = { station: "station", "time-zone": "timeZone", "date-order": "dateOrder" } as const;

/** A file, or the value of an option that describes files. */
type Mention = { path: string } | { flag: string; value: unknown };

export type TablePath = TableOptions & { path: string };

/** Makes an option's parser collect each of its values. */
export const collected =
  <Value>(parse: (text: string) => Value) =>
  (text: string, earlier: Value[] = []) => [...earlier, parse(text)];

/**
 * The value of one option for each file. Each value applies to the group of files just before it. If the first value
 * precedes all files, each applies to the group just after it instead. A `--station` or `--date-order` that is given
 * only once applies to every file.
 */
function valuesByFile(mentions: Mention[], flag: string): unknown[] {
  const own = mentions.filter((mention) => "path" in mention || mention.flag === flag);
  const values = own.flatMap((mention) => ("value" in mention ? [mention.value] : []));
  const paths = own.filter((mention) => "path" in mention);
  const leads = "value" in own[0];
  // A single `--time-zone` applies only to its own group, since it would silently shift other tables that state none.
  if (values.length === 0 || (values.length === 1 && (leads || flag !== "time-zone"))) {
    const place = own.findIndex((mention) => "value" in mention);
    if (place > 0 && place < paths.length) {
      console.error(`warning: --${flag} is given once, between files. It counts for all of them that need it.`);
    }
    return paths.map(() => values[0]);
  }
  const byFile: unknown[] = [];
  const refusal = `--${flag} is given twice for the same file. Put each one right after its own --ionosonde FILE.`;
  let [current, isUsed]: [unknown, boolean] = [undefined, false];
  for (const mention of leads ? mentions : mentions.toReversed()) {
    if ("path" in mention) {
      byFile.push(current);
      isUsed = true;
      continue;
    }
    if (isUsed) [current, isUsed] = [undefined, false];
    if (mention.flag !== flag) continue;
    if (current !== undefined) throw new UsageError(refusal);
    current = mention.value;
  }
  if (!isUsed && current !== undefined) throw new UsageError(refusal);
  return leads ? byFile : byFile.toReversed();
}

/** Records the order of `--ionosonde` and the per-file options. The returned function gives each file its options. */
export function followTableOptions(command: Command): () => TablePath[] {
  const mentions: Mention[] = [];
  const emitter = command as Command & NodeJS.EventEmitter;
  emitter.on("option:ionosonde", (path: string) => mentions.push({ path }));
  for (const [flag, name] of Object.entries(FLAGS)) {
    emitter.on(`option:${flag}`, () => mentions.push({ flag, value: command.getOptionValue(name).at(-1) }));
  }
  return () => {
    const described = Object.entries(FLAGS).map(([flag, name]) => [name, valuesByFile(mentions, flag)] as const);
    return mentions
      .filter((mention) => "path" in mention)
      .map(({ path }, file) => ({
        path,
        ...Object.fromEntries(described.map(([name, values]) => [name, values[file]])),
      }));
  };
}
