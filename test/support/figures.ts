import { DOMParser } from "linkedom";
import { profileToJson } from "../../lib/formats/write/json.ts";
import { randomScenario, simulateFile } from "../../lib/science/simulation/index.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";

export async function simulatedProfile(seed, overrides, parameters) {
  const { name, bytes } = simulateFile(randomScenario(seed, { sampleRateHz: 50, ...overrides }));
  const [{ profile }] = await processFile(bytes, { source: name, parameters });
  return profileToJson(profile);
}

export const parseSvg = (svg) => new DOMParser().parseFromString(svg, "image/svg+xml");

/** All the lettering, with wrapped lines joined again. */
export const wordsOf = (svg) => [...parseSvg(svg).querySelectorAll("text")].map((text) => text.textContent).join(" ");

export const chartsOf = (svg) => [...parseSvg(svg).querySelectorAll("svg.chart")];

/** Turns pixels back into values the way a reader does: by the first and last numbered tick of an axis. */
export function axisOf(chart, direction) {
  const ticks = [...chart.querySelectorAll(`[aria-label="${direction}-axis tick label"] text`)].map((text) => ({
    px: Number(/translate\(([^,]+),([^)]+)\)/.exec(text.getAttribute("transform"))[direction === "x" ? 1 : 2]),
    value: Number(text.textContent.replace("−", "-").replace(",", "")),
  }));
  const [first, last] = [ticks[0], ticks.at(-1)];
  return (px) => first.value + ((Number(px) - first.px) * (last.value - first.value)) / (last.px - first.px);
}

/** The points of a path, in the chart's own units. */
export function pointsOf(chart, path) {
  const [x, y] = [axisOf(chart, "x"), axisOf(chart, "y")];
  return [...path.getAttribute("d").matchAll(/[ML]([-\d.]+),([-\d.]+)/g)].map(([, px, py]) => [x(px), y(py)]);
}
