import * as Plot from "@observablehq/plot";
import { mesh } from "topojson-client";
import land from "world-atlas/land-110m.json" with { type: "json" };
import type { SporadicEAnswer } from "../../../queries/answers.ts";
import { dipEquatorLatitudeDeg } from "../../../queries/dip-latitude.ts";
import { COLOUR, type Key, strokeOf } from "../panel.ts";
import type { Axis } from "./axes.ts";

export const COAST_CREDIT = "Coastlines: Natural Earth.";

const BREAK = [Number.NaN, Number.NaN];

/** One line, broken between shores and where a shore crosses the date line. */
const COASTS = mesh(land as unknown as Parameters<typeof mesh>[0]).coordinates.flatMap((shore) =>
  shore.flatMap((point, i) => (i === 0 || Math.abs(point[0] - shore[i - 1][0]) > 180 ? [BREAK, point] : [point])),
);

/** The mean year of the profiles, from an answer that is grouped by year. */
export function middleYear({ cells, totals }: Pick<SporadicEAnswer, "cells" | "totals">): number {
  return Math.round(cells.reduce((sum, { year = 0, profiles }) => sum + year * profiles, 0) / totals.profiles);
}

/** Coastlines, and the dip equator of `year` with a white edge so that it shows on any colour. */
export function mapOverlay([{ domain }, up]: Axis[], year?: number): { marks: Plot.Markish; legend: Key[] } {
  const [west, east] = domain;
  const turns = [-360, 0, 360].filter((turn) => turn - 180 < east && turn + 180 > west);
  const coasts = turns.flatMap((turn) => COASTS.map(([x, y]) => [x + turn, y]));
  const shores = Plot.line(coasts, { stroke: COLOUR.ink, strokeWidth: 0.6, strokeOpacity: 0.75, clip: true });
  if (!year) return { legend: [], marks: shores };
  const key: Key = { label: `Dip equator, ${year}`, colour: COLOUR.vermilion, shape: "dashed" };
  const equator = Array.from({ length: 121 }, (_, i) => west + ((east - west) * i) / 120).map((x) => [
    x,
    dipEquatorLatitudeDeg(((x + 540) % 360) - 180, Date.UTC(year, 6)),
  ]);
  return {
    legend: equator.some(([, y]) => y > up.domain[0] && y < up.domain[1]) ? [key] : [],
    marks: [
      shores,
      Plot.line(equator, { stroke: "white", strokeWidth: 3.2, clip: true }),
      Plot.line(equator, { ...strokeOf(key, 1.8), strokeLinecap: "butt" }),
    ],
  };
}
