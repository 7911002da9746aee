import { afterAll, beforeAll } from "vitest";
import { chosenClient } from "../../cli/client/catalogue.ts";
import { startProxy } from "../../cli/explore-server/proxy.ts";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { ALGORITHM_VERSION } from "../../lib/model/version.ts";
import { openCatalogueWriter } from "../../lib/storage/folder/writer.ts";
import { launchBrowser, openPage } from "../support/browser.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";
import { madeBand, madeLayer, madeSummary } from "../support/summaries.ts";

/** Serves the explorer on a folder of `summaries` for the tests of one file. */
export function exploring(summaries, parameters = {}) {
  const folder = scratchFolder();
  let browser;
  let catalogue;
  let proxy;
  beforeAll(async () => {
    const writer = await openCatalogueWriter(folder, { ...DEFAULT_PARAMETERS, ...parameters });
    writer.add({ source: "made-up", version: "1" }, summaries);
    await writer.close();
    catalogue = await chosenClient({ catalog: [folder] });
    [browser, proxy] = await Promise.all([launchBrowser(), startProxy(catalogue, 0)]);
  });
  afterAll(async () => {
    await Promise.all([browser.close(), proxy.stop()]);
    removeFolder(folder);
  });
  return {
    open: (fragment, options) => openPage(browser, `${proxy.url}/${fragment}`, options),
    ask: (path, query) => catalogue.get(path, query),
  };
}

export const RUN_PARAMETERS = { s4Threshold: 0.5 };

/**
 * 120 records, of which the first 60 lie at 32-51°N and the others at 45°S. The E-region place is 1° north of the
 * apparent one, and the layers are 3° north of it. S4 cycles through 0.05, 0.3, 0.6 and 1.3. The main layer is at
 * 97.5 km, and half the records with one have a weak second layer at 105 km. Every tenth record is not eligible.
 */
export const RECORDS = Array.from({ length: 120 }, (_, i) => {
  const [latitudeDeg, longitudeDeg] = [i < 60 ? 32 + (i % 20) : -45, [175, -175, 15][i % 3]];
  const [s4, eligible, localTimeH] = [[0.05, 0.3, 0.6, 1.3][i % 4], i % 10 !== 9, (i % 24) + 0.5];
  const place = { latitudeDeg: latitudeDeg + 3, longitudeDeg };
  const main = madeLayer({ ...place, s4, perigeeHeightKm: 95, heightKm: 97.5 });
  const weak = madeLayer({ ...place, s4: 0.16, perigeeHeightKm: 103, heightKm: 105, priorDominated: true });
  const summary = madeSummary({
    ...{ latitudeDeg, longitudeDeg, localTimeH, s4, eligible, simulated: true, algorithmVersion: ALGORITHM_VERSION },
    transmitter: `G${10 + (i % 20)}`,
    startTime: new Date(Date.UTC(2023, 5, 21, 0, 10 * i)).toISOString(),
    layers: s4 < 0.1 ? [] : i % 8 < 4 ? [main, weak] : [main],
    absorption: {
      meanY: 0.9,
      meanLossDb: 0.4,
      gainCorrectionDb: 0,
      bands: [8, 9, 10].map((km) => madeBand(km, 4 / km)),
    },
  });
  const eRegion = {
    latitudeDeg: latitudeDeg + 1,
    longitudeDeg,
    localTimeH,
    topKm: 125,
    driftRatio: i < 30 ? 0.25 : -1.5,
  };
  const strength = { sigmaPhiMaxRad: s4, tecPerturbationMaxTecu: 2 * s4 };
  const verdicts = { detected: s4 >= RUN_PARAMETERS.s4Threshold, reason: eligible ? null : "noise" };
  return { ...summary, sporadicE: { ...summary.sporadicE, ...eRegion, ...strength, ...verdicts } };
});

export const countOf = (test) => RECORDS.filter(test).length;
