import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { removeFolder, scratchFolder } from "../support/local.ts";

const FOLDER = join(import.meta.dirname, "../fixtures");

/** Each stored data folder, with what its release answered. `unpacked` gives a copy that lasts for the test. */
export const FIXTURES = readdirSync(FOLDER)
  .filter((name) => name.startsWith("format-"))
  .map((name) => ({
    name,
    ...JSON.parse(readFileSync(join(FOLDER, name, "answers.json"), "utf8")),
    unpacked() {
      const dataDir = scratchFolder();
      onTestFinished(() => removeFolder(dataDir));
      execFileSync("tar", ["-xzf", join(FOLDER, name, "data.tar.gz"), "-C", dataDir]);
      return dataDir;
    },
  }));
