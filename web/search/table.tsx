import { CRITERION_NAMES, clock, fixed, latitude, longitude, signed, utc } from "../../lib/delivery/plots/words.ts";
import { matchedLayer } from "../../lib/delivery/tables/summaries.ts";
import { flagCode } from "../../lib/model/flags.ts";
import type { Layer, Summary } from "../../lib/model/summary.ts";
import type { Match, SearchAnswer } from "../../lib/queries/answers.ts";
import { REASON_WORDS } from "../../lib/queries/reasons.ts";
import { occultationHref } from "../shared/location.ts";
import { Simulated, Table } from "../shared/states.tsx";
import { PriorMark } from "../shared/terms.tsx";

const PLACE_HEADS = { apparent: "Place (apparent)", "e-region": "Place (E region)", corrected: "Place (corrected)" };

function TrueHeight({ layer }: { layer?: Layer }) {
  if (!layer) return <>–</>;
  if (layer.heightKm === null) return <>Not located</>;
  return (
    <>
      {fixed(layer.heightKm, 1)} ± {fixed(layer.heightSigmaKm, 1)} {layer.priorDominated && <PriorMark />}
    </>
  );
}

function Row({ summary, match, run }: { summary: Summary; match: Match; run: string }) {
  const { id, layers } = summary;
  const layer = matchedLayer(summary, match);
  const flags = summary.flags.map(flagCode).filter((code) => code !== "simulated");
  return (
    <tr>
      <th scope="row">
        <a href={occultationHref(id, run)}>{id}</a>
        <small>
          {utc(summary.startTime).slice(0, 16)} UTC {summary.simulated && <Simulated />}
        </small>
      </th>
      <td>
        {latitude(match.latitudeDeg, 1)} {longitude(match.longitudeDeg, 1)}
        <small>{clock(match.localTimeH)} local time</small>
      </td>
      <td title={match.reason ? REASON_WORDS[match.reason] : undefined}>
        {match.eligible ? "Yes" : "No"}
        {match.reason && <small>{match.reason}</small>}
      </td>
      <td>{fixed(match.index, 3)}</td>
      <td>{match.detected ? <strong>Yes</strong> : "No"}</td>
      <td>{match.layer === null ? "–" : `${match.layer + 1} of ${layers.length}`}</td>
      <td>{fixed(layer?.s4, 2)}</td>
      <td>{fixed(layer?.perigeeHeightKm, 1)}</td>
      <td>
        <TrueHeight layer={layer} />
      </td>
      <td>{signed(layer?.inclinationDeg ?? null, 1)}</td>
      <td>{signed(summary.sporadicE.driftRatio, 2)}</td>
      <td>{fixed(summary.azimuthDeg, 0)}</td>
      <td>{fixed(summary.absorption?.meanLossDb, 2)}</td>
      <td class="codes">{flags.join(" ")}</td>
    </tr>
  );
}

/**
 * Each row takes its verdicts, place and layer from the answer's `matches`, so it agrees with the search's settings.
 */
export function ResultTable({
  answer: { items, matches, run, criterion, threshold, position },
}: {
  answer: SearchAnswer;
}) {
  const head = [
    "Occultation",
    PLACE_HEADS[position],
    "Eligible",
    `Largest ${CRITERION_NAMES[criterion]}`,
    `Detected (≥\u00a0${threshold})`,
    "Layer",
    "Layer's S4",
    "Apparent height (km)",
    "True height (km)",
    "Inclination (°)",
    "Drift ratio",
    "Azimuth (°)",
    "Mean loss (dB)",
    "Flags",
  ];
  return (
    <Table label="Occultations" head={head}>
      {items.map((summary, i) => (
        <Row key={summary.id} summary={summary} match={matches[i]} run={run} />
      ))}
    </Table>
  );
}
