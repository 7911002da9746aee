import { renderTable } from "../../cli/support/table.ts";
import { median } from "../../lib/science/signal/statistics.ts";
import { INGEST } from "../../lib/storage/cloud/resources.ts";
import type { Deployment } from "../../test/support/deployment/index.ts";
import { bundleOf, soundings } from "./inputs.ts";
import { requireProcessed, upload } from "./uploads.ts";

/** An assumed round trip to S3 or DynamoDB, added to the emulators' own time. */
const LATENCY_MS = 20;
const FILES = 20;
const ROUNDS = 3;
const LEAST_GAIN = 1.5;

const WAYS = [
  { name: "one file an invocation", batchSize: 1, bundled: false },
  { name: `${INGEST.batchSize} files an invocation, as deployed`, batchSize: INGEST.batchSize, bundled: false },
  { name: "one tar.gz, which also saves requests", batchSize: 1, bundled: true },
];

/** The time that Lambda would bill for soundings, with and without other files to work on during a transfer. */
export async function overlap(aws: Deployment): Promise<{ report: string; met: boolean }> {
  const instance = aws.coldStart("ingest");
  const files = WAYS.map(() => soundings(FILES));
  const times = WAYS.map((): number[] => []);
  aws.gate.latencyMs = LATENCY_MS;
  // The first round warms up, and leaves every later one a version to replace.
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, { batchSize, bundled }] of WAYS.entries()) {
      const keys = await upload(aws, bundled ? [await bundleOf(files[index])] : files[index], `overlap-${index}`);
      const before = instance.busyMs;
      await aws.drain(instance, { batchSize });
      if (round > 0) times[index].push((instance.busyMs - before) / FILES);
      await requireProcessed(aws, keys, FILES);
    }
  }
  aws.gate.latencyMs = 0;
  instance.stop();

  const eachMs = times.map((all) => median(all));
  const gains = eachMs.map((ms) => eachMs[0] / ms);
  const met = gains[1] >= LEAST_GAIN;
  const rows = WAYS.map(({ name }, i) => [name, eachMs[i].toFixed(1), gains[i].toFixed(2)]);
  const report = [
    `Overlap: ${FILES} occultations replaced, ${LATENCY_MS} ms added to each request, median of ${ROUNDS}`,
    renderTable(["Delivered as", "Billed ms each", "Gain"], rows),
    `A gain of at least ${LEAST_GAIN} as deployed: ${met ? "met" : "MISSED"}`,
  ];
  return { report: report.join("\n"), met };
}
