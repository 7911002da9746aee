import type { Progress } from "../support/progress.ts";
import { plain } from "../support/table.ts";

/** The progress bar appears only after this long without other output. */
const QUIET_BEFORE_BAR_MS = 400;

export interface Terminal {
  /** Writes to standard output, and waits if the reader is slow. */
  print(text: string): Promise<void>;
  /** Writes one line to standard error. */
  note(text: string): void;
  progress(doneBytes: number, totalBytes: number): void;
  close(): void;
}

/** Clears the progress bar before other output, so that the two do not overlap. */
export async function openTerminal(): Promise<Terminal> {
  const progressBar = process.stderr.isTTY && (await import("../support/progress.ts")).progressBar;
  let bar: Progress | null = null;
  let quietSinceMs = performance.now();
  const clear = () => {
    bar?.stop();
    bar = null;
    quietSinceMs = performance.now();
  };
  return {
    async print(text) {
      if (process.stdout.isTTY) clear();
      await new Promise((resolve) => process.stdout.write(text, resolve));
    },
    note(text) {
      clear();
      process.stderr.write(`${plain(text)}\n`);
    },
    progress(doneBytes, totalBytes) {
      if (!progressBar || performance.now() - quietSinceMs < QUIET_BEFORE_BAR_MS) return;
      const totalMb = Math.ceil(Math.max(doneBytes, totalBytes) / 1e6);
      bar ??= progressBar("Processing (MB)", totalMb);
      bar.update(Math.floor(doneBytes / 1e6), totalMb);
    },
    close: clear,
  };
}
