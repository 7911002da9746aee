import { beforeAll, describe, expect, it } from "vitest";
import { signalSection } from "../../lib/delivery/plots/occultation/signal.ts";
import { COLOUR } from "../../lib/delivery/plots/panel.ts";
import { occultationSvg } from "../../lib/delivery/plots/standalone.ts";
import { axisOf, chartsOf, parseSvg, pointsOf, simulatedProfile, wordsOf } from "../support/figures.ts";

const LAYER = { perigeeHeightKm: 92, displacementKm: 400, thicknessKm: 1.4, peakDensityPerM3: 7e10 };
/** 92 km + (400 km)² / (2 × 6463 km). */
const TRUE_HEIGHT_KM = 104.4;

const titled = (svg, title) => chartsOf(svg).find((chart) => chart.getAttribute("aria-label").startsWith(title));
const curveOf = (chart, colour) => chart.querySelector(`[aria-label="line"] [stroke="${colour}"] path`);
const extreme = (points, sign) => points.reduce((best, point) => (sign * point[0] > sign * best[0] ? point : best));

let profile;
let svg;
beforeAll(async () => {
  profile = await simulatedProfile(1, { layers: [LAYER], lossAt10KmDb: 0.6 });
  svg = occultationSvg(profile);
});

describe("read off its own axes, the figure shows what was planted", () => {
  it("has the fade at the perigee height, and the density peak at the true height", () => {
    const layer = occultationSvg(profile, ["layer-1"]);
    const zoom = titled(layer, "Refractive attenuation");
    expect(extreme(pointsOf(zoom, curveOf(zoom, COLOUR.blue)), -1)[1]).toBeCloseTo(92, 0);
    const density = titled(layer, "Electron density");
    const [peak, heightKm] = extreme(pointsOf(density, curveOf(density, COLOUR.ink)), 1);
    expect(Math.abs(heightKm - TRUE_HEIGHT_KM)).toBeLessThan(1.5);
    expect(peak).toBeCloseTo(7, 0);
    expect(wordsOf(layer)).toContain("δNe (10¹⁰ m⁻³)");
  });

  it("has the layer rising toward the transmitter, at the slope of Eq. 18", () => {
    const sketch = titled(svg, "Ray and tilted layer");
    const [[x1, y1], [x2, y2]] = pointsOf(sketch, curveOf(sketch, COLOUR.orange));
    expect(Math.abs((x1 + x2) / 2 - 400)).toBeLessThan(25);
    expect((y2 - y1) / (x2 - x1)).toBeCloseTo(400 / 6463, 2);
  });

  it("has the focus at the layer's displacement and perigee, and arcs that follow Eq. 17", () => {
    const [chart] = chartsOf(occultationSvg(profile, ["focus"]));
    const [x, y] = [axisOf(chart, "x"), axisOf(chart, "y")];
    const red = (tile) => Number(/\d+/.exec(tile.getAttribute("fill")));
    const tiles = [...chart.querySelectorAll('[aria-label="rect"] rect')];
    const darkest = tiles.reduce((best, tile) => (red(tile) < red(best) ? tile : best));
    expect(Math.abs(x(Number(darkest.getAttribute("x")) + darkest.getAttribute("width") / 2) - 400)).toBeLessThan(60);
    expect(Math.abs(y(darkest.getAttribute("y")) - 92)).toBeLessThan(4);
    const arcs = [...chart.querySelectorAll("[stroke-dasharray] path")].map((path) => pointsOf(chart, path));
    const trueKm = (arc) => arc.filter(([km]) => Math.abs(km) < 700).map(([km, low]) => low + km ** 2 / (2 * 6463));
    const heights = arcs.slice(1, 3).map((arc) => [...new Set(trueKm(arc).map(Math.round))]);
    expect(heights).toEqual([[100], [110]]);
  });

  it("has the loss at 10 km", () => {
    const chart = titled(svg, "Absorption");
    const [x, y] = [axisOf(chart, "x"), axisOf(chart, "y")];
    const dots = [...chart.querySelectorAll(`[fill="${COLOUR.blue}"] circle`)];
    const dot = dots.find((each) => Math.abs(y(each.getAttribute("cy")) - 10) < 0.1);
    expect(x(dot.getAttribute("cx"))).toBeCloseTo(0.6, 1);
  });
});

it("has the focus image only on request, and says why an older profile has none", () => {
  expect(wordsOf(svg)).not.toContain("Focus along the ray");
  const older = { ...profile, field: undefined, summary: { ...profile.summary, algorithmVersion: "1" } };
  expect(wordsOf(occultationSvg(older, ["signal"], true))).toMatch(/whole record.*Focus along the ray.*algorithm 1/);
});

it("keeps the zero that the analysis gave the ionosphere-free phase", () => {
  const { perigeeHeightKm } = profile.samples;
  const ionosphereFreePhaseM = perigeeHeightKm.map((km) => (km > 80 ? 0.2 : 0.01));
  const [{ rows }] = signalSection({ ...profile, samples: { ...profile.samples, ionosphereFreePhaseM } }).panels;
  expect(new Set(rows.map((row) => row.ionosphereFreePhaseM))).toEqual(new Set([0.2, 0.01]));
});

it("names the ray's azimuth, the gain correction, a layer's sheet and the sigma of its density", () => {
  const changed = structuredClone(profile);
  const { summary } = changed;
  Object.assign(summary.layers[0], { sheet: 1, peakDensityPerM3: 7e10, peakDensitySigmaPerM3: 1.5e10 });
  summary.layers = [summary.layers[0], { ...summary.layers[0], sheet: 2 }, { ...summary.layers[0] }];
  [summary.azimuthDeg, summary.absorption.gainCorrectionDb] = [212.4, 0.21];
  expect(wordsOf(occultationSvg(changed, ["atmosphere", "layer-1"]))).toMatch(
    /azimuth 212°.*\+0\.21 dB was subtracted.*δNe 7\.0 ± 1\.5.*on sheet 1, with layer 3\./,
  );
});

it("stands alone, and says that its data are simulated", () => {
  expect(parseSvg(svg).documentElement.getAttribute("width")).toBe("180mm");
  expect(svg).not.toMatch(/<(script|style|image|foreignObject)|href=|NaN|undefined|&[a-z]{4,};/);
  expect(wordsOf(svg)).toContain(`${profile.summary.id} (simulated data)`);
});

it("gives an invalid band no point, even if it holds a value, and says why", () => {
  const spoilt = structuredClone(profile);
  for (const band of spoilt.summary.absorption.bands) {
    if (band.heightKm >= 12 && band.heightKm <= 14) Object.assign(band, { valid: false, reason: "a gap" });
  }
  const figure = occultationSvg(spoilt, ["atmosphere"]);
  const chart = titled(figure, "Absorption");
  const heights = [...chart.querySelectorAll("circle")].map((dot) =>
    Math.round(axisOf(chart, "y")(dot.getAttribute("cy"))),
  );
  expect([11, 12, 13, 14, 15].filter((km) => heights.includes(km))).toEqual([11, 15]);
  expect(wordsOf(figure)).toContain("Not valid at 12–14 km (a gap).");
});

it("breaks a curve at a gap", () => {
  const gapped = structuredClone(profile);
  const at = gapped.samples.perigeeHeightKm.findIndex((km) => Math.abs(km - 95) < 0.1);
  for (const name of ["perigeeHeightKm", "xa"]) gapped.samples[name].fill(null, at, at + 10);
  const strokes = (shown) =>
    curveOf(chartsOf(occultationSvg(shown, ["layer-1"]))[0], COLOUR.blue)
      .getAttribute("d")
      .match(/M/g);
  expect([strokes(profile).length, strokes(gapped).length]).toEqual([1, 2]);
});

it("gives an unlocated layer its curves and its reason, and no height, tilt or density", () => {
  const unlocated = structuredClone(profile);
  Object.assign(unlocated.summary.layers[0], {
    located: false,
    reason: "It is spread out.",
    heightKm: null,
    displacementKm: null,
  });
  const figure = occultationSvg(unlocated);
  expect(titled(figure, "Layer 1: perigee 92.")).toBeDefined();
  expect(wordsOf(figure)).toContain("Layer 1: It is spread out.");
  expect(wordsOf(figure)).not.toMatch(/True height|tilted layer|δNe/);
});

it.each([
  ["no layer", { class: "none" }, /Loss along the ray/, /Layer 1/],
  ["no second signal", { class: "thin", secondSnrRatio: 0 }, /Without a second signal/, /1228 MHz|Second signal/],
  ["no absorption", { class: "thin", bottomKm: 55 }, /does not reach below 40 km/, /Loss along the ray/],
  ["a top below the E region", { class: "none", topKm: 70 }, /S4 above 45 km/, /Detection threshold/],
  ["no E region", { class: "none", topKm: 42 }, /no usable amplitude above 45 km/, /S4 index/],
])("draws a record with %s", async (_, overrides, present, absent) => {
  const figure = occultationSvg(await simulatedProfile(2, overrides));
  expect(wordsOf(figure)).toMatch(present);
  expect(wordsOf(figure)).not.toMatch(absent);
  expect(figure).not.toMatch(/NaN|Infinity|undefined/);
});

it("keeps markup and control characters in a flag out of the document", () => {
  const flags = ['odd: <script>alert("&")</script>\u0007'];
  const figure = occultationSvg({ ...profile, summary: { ...profile.summary, flags } }, []);
  expect(parseSvg(figure).querySelector("script")).toBeNull();
  expect(wordsOf(figure)).toContain('<script>alert("&")</script>\ufffd');
});
