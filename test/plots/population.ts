import { companionsOf } from "../../lib/delivery/plots/climatology/companions.ts";
import { statisticsSheet } from "../../lib/delivery/plots/climatology/sheet.ts";
import { sheetSvg } from "../../lib/delivery/plots/standalone.ts";
import { mergeMonth } from "../../lib/queries/columns/month.ts";
import { packSummaries, unpacked } from "../../lib/queries/columns/pack.ts";
import { absorptionQuerySchema, sporadicEQuerySchema } from "../../lib/queries/parameters.ts";
import { absorption } from "../../lib/queries/statistics/absorption.ts";
import { sporadicE } from "../../lib/queries/statistics/sporadic-e.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { madeBand, madeLayer, madeSummary, pick } from "../support/summaries.ts";

/** Made-up summaries of 2023, a minute or more apart. Layers are commonest at ±40°, and north of 30° rise 1.5° toward east. */
export function population(count, seed = 1) {
  const random = new Random(seed, "figures");
  const extra = new Random(seed, "strength and focus");
  const round = (value) => Number(value.toFixed(2));
  return Array.from({ length: count }, (_, i) => {
    const latitudeDeg = round((Math.asin(random.between(-0.97, 0.97)) * 180) / Math.PI);
    const [longitudeDeg, localTimeH, azimuthDeg] = [
      [-179, 179],
      [0, 23.9],
      [0, 359],
    ].map((ends) => round(random.between(...ends)));
    const layered = random.chance(0.05 + 0.5 * Math.exp(-(((Math.abs(latitudeDeg) - 40) / 18) ** 2)));
    const inclinationDeg = round(
      (latitudeDeg > 30 ? 1.5 : 0) * Math.sin((azimuthDeg * Math.PI) / 180) + random.normal(),
    );
    const heightKm = round(104 + 3 * random.normal() - localTimeH / 6);
    const layer = {
      ...{ perigeeHeightKm: round(heightKm - inclinationDeg ** 2), latitudeDeg, longitudeDeg },
      peakDensityPerM3: Math.round(extra.between(2, 9)) * 1e10,
    };
    const bands = [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16].map((km) =>
      madeBand(km, round(4 / km + latitudeDeg / 1000 + 0.1 * random.normal()), {
        valid: random.chance((km - 3.9) / 8),
      }),
    );
    const mission = pick(random, ["cosmic2", "metop", "spire", "planetiq"]);
    const summary = madeSummary({
      ...{ latitudeDeg, longitudeDeg, localTimeH, azimuthDeg, mission, simulated: true },
      transmitter: `G${10 + (i % 20)}`,
      startTime: new Date(Date.UTC(2023, 0, 1) + (i * 364 * 86_400_000) / count).toISOString(),
      s4: layered ? 0.5 : 0.05,
      layers: layered ? [madeLayer(random.chance(0.9) ? { ...layer, heightKm, inclinationDeg } : layer)] : [],
      absorption: { meanY: 0.9, meanLossDb: 0.4, gainCorrectionDb: 0, bands },
    });
    const [driftRatio, strength] = [round(extra.normal()), round(extra.between(0.5, 2) * (layered ? 1 : 0.1))];
    Object.assign(summary.sporadicE, { driftRatio, sigmaPhiMaxRad: strength, tecPerturbationMaxTecu: 2 * strength });
    return summary;
  });
}

/** Gives `sheet(kind, query, quantity)`: the figure of `stats --plot`, from the real engine over columns in memory. */
export function sheetsOf(summaries) {
  const packed = packSummaries(summaries);
  const months = [...new Set(summaries.map(({ startTime }) => startTime.slice(0, 7)))].sort();
  const files = months.map((month) => {
    const { columns, ...facts } = mergeMonth(month, [packed]);
    const read = unpacked(columns);
    return { ...facts, month, columnNames: [...columns.keys()], bytesOf: () => 0, read: async () => read };
  });
  const catalogue = { run: "live", s4Threshold: 0.2, months, openMonth: async (month) => files[months.indexOf(month)] };
  const askRates = (query) => sporadicE(catalogue, sporadicEQuerySchema.parse(query));
  return async (kind, search, quantity) => {
    const query = Object.fromEntries(new URLSearchParams(search));
    const answer = await (kind === "absorption"
      ? absorption(catalogue, absorptionQuerySchema.parse(query))
      : askRates(query));
    return statisticsSheet(answer, { quantity, ...(await companionsOf(answer, query, askRates)) });
  };
}

/** As `sheetsOf`, but each figure is an SVG document. */
export function figuresOf(summaries) {
  const sheet = sheetsOf(summaries);
  return async (...question) => sheetSvg(await sheet(...question));
}
