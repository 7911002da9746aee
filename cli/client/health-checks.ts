import { createHash } from "node:crypto";
import type { UploadTicket } from "../../lib/delivery/api/routes/uploads.ts";
import type { ProfileJson } from "../../lib/model/profile.ts";
import type { Summary } from "../../lib/model/summary.ts";
import { randomScenario, simulateFile } from "../../lib/science/simulation/index.ts";
import { PROBE_RUN } from "../../lib/storage/cloud/resources.ts";
import type { ApiClient } from "./api-client.ts";
import { bytesUpload, upload, waitForUploads } from "./uploads.ts";

/** A named step. `run` returns a description of what it found, or throws if the check fails. */
type Check = [name: string, run: () => Promise<string>];

const HEIGHT_TOLERANCE_KM = 2;
const LOSS_TOLERANCE_DB = 0.1;
const LOSS_HEIGHT_KM = 10;

/**
 * The steps of `doctor`, each of which depends on the earlier ones. The test file is always the same, so its result
 * replaces the previous one.
 */
export function healthChecks(api: ApiClient, timeoutS: number): Check[] {
  const { name, bytes, truth } = simulateFile(randomScenario(1, { class: "moderate", lossAt10KmDb: 0.4 }));
  const path = `/v1/occultations/${truth.id}`;
  let ticket: UploadTicket;

  const send = async () => {
    ticket = await upload(api, { ...bytesUpload(name, bytes), probe: true });
    return "the inbox took a simulated occultation";
  };
  const processing = async () => {
    const started = performance.now();
    const file = (await waitForUploads(api, [ticket], { timeoutS })).get(ticket.key);
    if (file?.status !== "processed") throw new Error(`the file ended as ${file?.status}. ${file?.error?.message}`);
    return `done in ${((performance.now() - started) / 1000).toFixed(1)} s`;
  };
  const result = async () => {
    const { layers, absorption } = await api.get<Summary>(path, { run: PROBE_RUN });
    const lossDb = absorption?.bands.find((band) => band.heightKm === LOSS_HEIGHT_KM)?.lossDb;
    return [
      near("layer height", layers[0]?.heightKm, truth.layers[0].heightKm, HEIGHT_TOLERANCE_KM, "km"),
      near(`loss at ${LOSS_HEIGHT_KM} km`, lossDb, truth.lossDbAtHeightKm[LOSS_HEIGHT_KM], LOSS_TOLERANCE_DB, "dB"),
    ].join(", ");
  };
  const profile = async () => {
    const { provenance, samples } = await api.get<ProfileJson>(`${path}/profile`, { run: PROBE_RUN });
    const sent = createHash("sha256").update(bytes).digest("hex");
    if (provenance.sourceSha256 !== sent) throw new Error("it was made from other bytes than those sent.");
    return `${samples.timeS.length} samples, by Limbscan ${provenance.softwareVersion}`;
  };
  const statistics = async () => {
    const { asOf } = await api.get<{ asOf: string | null }>("/v1/statistics/sporadic-e");
    return `as of ${asOf}`;
  };
  return [
    ["Upload", send],
    ["Processing", processing],
    ["Result", result],
    ["Profile", profile],
    ["Statistics", statistics],
  ];
}

function near(name: string, found: number | null | undefined, truth: number, tolerance: number, unit: string): string {
  const text = `${name} ${found?.toFixed(2) ?? "missing"} ${unit} (simulated as ${truth.toFixed(2)})`;
  if (typeof found !== "number" || Math.abs(found - truth) > tolerance) throw new Error(`${text}.`);
  return text;
}
