import { once } from "node:events";
import { type Progress, progressBar } from "../support/progress.ts";
import { plain } from "../support/table.ts";

/** Short work gets no bar, and neither does work whose own lines keep coming. */
const QUIET_BEFORE_BAR_MS = 400;

export interface Terminal {
  /** To standard output, waiting for a slow reader. */
  print(text: string): Promise<void>;
  /** One line to standard error. */
  note(text: string): void;
  progress(doneBytes: number): void;
  close(): void;
}

/** Keeps results, notes and the progress bar out of each other's way. */
export function openTerminal(totalBytes: number): Terminal {
  let bar: Progress | null = null;
  let quietSinceMs = performance.now();
  const clear = () => {
    bar?.stop();
    bar = null;
    quietSinceMs = performance.now();
  };
  // As for standard output: a reader that leaves early is no fault, and the results are still wanted.
  process.stderr.on("error", () => {});
  return {
    async print(text) {
      if (process.stdout.isTTY) clear();
      if (!process.stdout.write(text)) await once(process.stdout, "drain");
    },
    note(text) {
      clear();
      process.stderr.write(`${plain(text)}\n`);
    },
    progress(doneBytes) {
      if (performance.now() - quietSinceMs < QUIET_BEFORE_BAR_MS) return;
      bar ??= progressBar("Processing (MB)", Math.ceil(totalBytes / 1e6));
      bar.update(Math.floor(doneBytes / 1e6));
    },
    close: clear,
  };
}
