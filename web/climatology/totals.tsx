import { CRITERION_NAMES, counted, fixed, percent, signed } from "../../lib/delivery/plots/words.ts";
import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import { type Tile, Tiles } from "../shared/tiles.tsx";

function heightTile({ cells: [{ heightMeanKm, heightStdKm }], heightKind }: SporadicEAnswer): Tile {
  const kind = heightKind === "corrected" ? "true, of the located layers" : "apparent (of the ray's perigee)";
  const spread = heightStdKm === null ? "" : `; standard deviation ${fixed(heightStdKm, 1)} km`;
  const value = heightMeanKm === null ? "–" : `${fixed(heightMeanKm, 1)} km`;
  return { label: "Mean layer height", value, note: kind + spread };
}

function tiltTile({ tilt }: SporadicEAnswer): Tile {
  const label = "Mean tilt";
  const layers = counted(tilt.tiltCount, "located layer");
  if (tilt.tiltCount === 0) return { label, value: "–", note: "needs located layers" };
  if (tilt.tiltEastDeg === null) return { label, value: "–", note: `not determined by ${layers}` };
  const east = `${signed(tilt.tiltEastDeg, 1)} ± ${fixed(tilt.tiltEastStandardErrorDeg, 1)}° east`;
  const north = `${signed(tilt.tiltNorthDeg, 1)} ± ${fixed(tilt.tiltNorthStandardErrorDeg, 1)}° north`;
  return { label, value: `${east}\n${north}`, note: `rise in each direction, from ${layers}` };
}

/** The headline figures of the whole selection, from an answer that is not grouped. */
export function Totals({ whole }: { whole: SporadicEAnswer }) {
  const { totals, criterion, threshold } = whole;
  const [{ rate, rateLow, rateHigh }] = whole.cells;
  const tiles = [
    {
      label: "Eligible profiles",
      value: counted(totals.eligible),
      note: `of ${counted(totals.profiles, "occultation")}; only these could show a layer`,
    },
    {
      label: `Detections: ${CRITERION_NAMES[criterion]} ≥ ${threshold}`,
      value: counted(totals.detected),
      note: `${counted(totals.located)} of them located`,
    },
    {
      label: "Occurrence rate",
      value: percent(rate),
      note: `95% interval ${percent(rateLow)} to ${percent(rateHigh)}`,
    },
    heightTile(whole),
    tiltTile(whole),
  ];
  return <Tiles tiles={tiles} />;
}
