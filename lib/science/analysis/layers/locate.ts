import type { Parameters } from "../../../model/parameters.ts";
import { type Focus, findFocus, type Search } from "../../physics/layers/focus.ts";
import { displacementKm } from "../../physics/layers/location.ts";
import { rounded } from "../round.ts";
import type { Track } from "../track.ts";
import type { Candidate } from "./candidates.ts";
import { type Described, describeLocated, describeUnlocated } from "./describe.ts";
import { layerEstimates } from "./paper-estimates.ts";
import { type Room, screenOf } from "./screen.ts";
import { structureOf } from "./structure.ts";
import { judge } from "./verdict.ts";

/** White noise on the amplitudes of the two signals. */
export interface Noise {
  primary: number;
  secondary: number;
}

const CUT_SHORT = "A gap or an end of the record cuts into the layer, so even its perigee height is rough.";

function roomAround(candidate: Candidate, all: Candidate[]): Room {
  const offsetsKm = all.map((other) => other.heightKm - candidate.heightKm);
  return {
    belowKm: -Math.max(...offsetsKm.filter((km) => km < 0)),
    aboveKm: Math.min(...offsetsKm.filter((km) => km > 0)),
  };
}

function searchFor(perigeeMS2PerM: number, { s4 }: Candidate, parameters: Parameters): Search {
  return {
    low: parameters.focusMinRatio * perigeeMS2PerM,
    start: perigeeMS2PerM,
    high: parameters.focusMaxRatio * perigeeMS2PerM,
    scan: s4 >= parameters.focusScanS4,
  };
}

/** The second signal's own focus, if that signal is good enough to check the first. */
function secondFocusOf(
  track: Track,
  noise: Noise,
  candidate: Candidate,
  room: Room,
  search: Search,
  parameters: Parameters,
): Focus | null {
  // An amplitude much quieter than the first has been smoothed by the receiver, and would understate m.
  if (!track.secondary || !(noise.secondary >= parameters.secondSignalMinNoise * noise.primary)) return null;
  const screen = screenOf(track, track.secondary, noise.secondary, candidate, room, parameters);
  const focus = screen && !screen.aliased ? findFocus(screen.propagator, screen.window, search) : null;
  return focus && focus.focusedShare >= parameters.layerMinFocusedShare ? focus : null;
}

/** All three estimates of one layer's place, the verdict on them, and its density. `all` holds its neighbours. */
export function locate(
  track: Track,
  noise: Noise,
  candidate: Candidate,
  all: Candidate[],
  parameters: Parameters,
): Described {
  const ray = track.sightLineAt(candidate.index);
  const room = roomAround(candidate, all);
  const paper = layerEstimates(track, ray, candidate, parameters);
  const screen = screenOf(track, track.primary, noise.primary, candidate, room, parameters);
  const search = searchFor(ray.mS2PerM, candidate, parameters);
  const focus = screen && findFocus(screen.propagator, screen.window, search);
  const estimatesKm = {
    correlation: rounded(paper.correlationKm, 1),
    rmsRatio: rounded(paper.rmsRatioKm, 1),
    backPropagation: focus && rounded(displacementKm(ray, focus.mS2PerM), 1),
  };
  if (!screen) return describeUnlocated(candidate, CUT_SHORT, estimatesKm);

  const secondFocus =
    focus && secondFocusOf(track, noise, candidate, room, { ...search, start: focus.mS2PerM }, parameters);
  const verdict = judge({ ray, s4: candidate.s4, paper, focus, secondFocus, aliased: screen.aliased }, parameters);
  if (!verdict.located) return describeUnlocated(candidate, verdict.reason, estimatesKm);

  const { frequencyHz } = track.primary;
  const placement = { ray, mS2PerM: verdict.mS2PerM, displacementKm: verdict.displacementKm, frequencyHz };
  const structure = structureOf(screen, candidate, room, placement, parameters);
  return describeLocated(track, candidate, verdict, structure, estimatesKm);
}
