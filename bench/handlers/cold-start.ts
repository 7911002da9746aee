import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateRawSync } from "node:zlib";
import { renderTable } from "../../cli/support/table.ts";
import { median } from "../../lib/science/signal/statistics.ts";
import type { Deployment } from "../../test/support/deployment/index.ts";
import type { Usage } from "../../test/support/deployment/instance.ts";

const STARTS = 5;

export async function coldStarts(aws: Deployment): Promise<string> {
  const rows = [];
  for (const [name, { folder, MemorySize }] of aws.functions) {
    const files = readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => readFileSync(join(entry.parentPath, entry.name)));
    const megabytes = (all: Buffer[]) => (all.reduce((sum, { length }) => sum + length, 0) / 1e6).toFixed(2);
    const starts: Usage[] = [];
    for (let i = 0; i < STARTS; i++) {
      const instance = aws.coldStart(name);
      const { bare, usage } = await instance.ready;
      instance.stop();
      starts.push({ wallMs: usage.wallMs - bare.wallMs, cpuMs: usage.cpuMs - bare.cpuMs, peakMb: usage.peakMb });
    }
    const middle = (key: keyof Usage) => Math.round(median(starts.map((start) => start[key])));
    const sizes = [files, files.map((file) => deflateRawSync(file))].map(megabytes);
    rows.push([name, ...sizes, middle("wallMs"), middle("cpuMs"), middle("peakMb"), MemorySize]);
  }
  const header = ["Function", "Bundle MB", "Zipped MB", "Load ms", "Load CPU ms", "Idle MB", "Given MB"];
  return `Loading each bundle in a new process, median of ${STARTS}\n${renderTable(header, rows)}`;
}
