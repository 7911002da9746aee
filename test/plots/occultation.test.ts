import { beforeAll, describe, expect, it } from "vitest";
import { journalFigure } from "../../lib/delivery/plots/journal.ts";
import { chosenSheet } from "../../lib/delivery/plots/occultation/choose.ts";
import { overlaySheet } from "../../lib/delivery/plots/occultation/overlay.ts";
import { signalSection } from "../../lib/delivery/plots/occultation/signal.ts";
import { COLOUR } from "../../lib/delivery/plots/panel.ts";
import { occultationSvg, sheetSvg } from "../../lib/delivery/plots/standalone.ts";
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
  profile = await simulatedProfile(1, { layers: [LAYER], lossAt10KmDb: 0.6 }, { layerCrossSlopeDeg: 0 });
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
    const atLayer = (tile) => Math.abs(y(Number(tile.getAttribute("y")) + tile.getAttribute("height") / 2) - 92) < 0.1;
    const tiles = [...chart.querySelectorAll('[aria-label="rect"] rect')].filter(atLayer);
    const darkest = tiles.reduce((best, tile) => (red(tile) < red(best) ? tile : best));
    expect(Math.abs(x(Number(darkest.getAttribute("x")) + darkest.getAttribute("width") / 2) - 400)).toBeLessThan(60);
    expect(red(darkest)).toBeLessThan(30);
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

/** The profile with its layer at each of these perigee heights. */
function withLayers(heightsKm, fields = () => ({})) {
  const [layer] = profile.summary.layers;
  const layers = heightsKm.map((perigeeHeightKm, i) => ({ ...layer, perigeeHeightKm, ...fields(i) }));
  const repeated = (tables) => tables && layers.map(() => tables[0]);
  return {
    ...{ ...profile, summary: { ...profile.summary, layers } },
    ...{ densities: repeated(profile.densities), layerDisplacements: repeated(profile.layerDisplacements) },
  };
}
const heightRangeOf = (chart) => {
  const frame = chart.querySelector('rect[aria-label="frame"]');
  const top = Number(frame.getAttribute("y"));
  return [top + Number(frame.getAttribute("height")), top].map(axisOf(chart, "y")).map(Math.round);
};

describe("the displacement against height", () => {
  const table = (fromKm) => ({
    perigeeHeightKm: [0, 1, 2, 3, 4].map((km) => fromKm + km),
    correlationKm: [300, 350, null, 400, 450],
    rmsRatioKm: [null, null, 380, null, null],
    sigmaKm: [20, 20, null, 50, 50],
  });

  it.each([
    ["through a layer", "layer-1", "Displacement through", 90],
    ["in the neutral atmosphere", "atmosphere", "Displacement of the tangent", 20],
  ])("is drawn %s with its sigma, and blank where it is not determined", (_, section, title, fromKm) => {
    const planted = { ...profile, layerDisplacements: [table(fromKm)], displacement: table(fromKm) };
    const chart = titled(occultationSvg(planted, [section]), title);
    const rounded = (path) => pointsOf(chart, path).map(([km, up]) => [Math.round(km), Math.round(up - fromKm) + 0]);
    const line = curveOf(chart, COLOUR.green);
    expect(rounded(line).join(" ")).toBe("300,0 350,1 400,3 450,4");
    expect(line.getAttribute("d").match(/M/g)).toHaveLength(2);
    const band = rounded(chart.querySelector('[aria-label="area"] path')).map(String);
    expect(band).toEqual(expect.arrayContaining(["280,0", "320,0", "400,4", "500,4"]));
    expect(chart.querySelectorAll(`g[fill="${COLOUR.ink}"] > circle`).length).toBe(1);
  });

  it("is said to be missing from a profile of an earlier release, whose other panels are drawn", () => {
    const { sigmaKm: _, ...displacement } = table(20);
    const older = occultationSvg({ ...profile, layerDisplacements: undefined, displacement });
    expect(wordsOf(older)).toMatch(/stored without their uncertainty.*stored without the displacement through/);
    expect(chartsOf(older)).toHaveLength(11);
  });
});

describe("a caption", () => {
  it("claims no shared height for layers without a sheet, and says when a height rests on the prior", () => {
    const layers = withLayers([92, 95], (i) => ({ sheet: null, reason: null, priorDominated: i === 1 }));
    const [first, second] = ["layer-1", "layer-2"].map((name) => wordsOf(occultationSvg(layers, [name])));
    expect(first).not.toMatch(/one true height|prior/);
    expect(second).toContain("rests mostly on the prior");
  });

  it("warns that the heights of an earlier algorithm ignore slopes across the ray", () => {
    const notesOf = (algorithmVersion) =>
      chosenSheet({ ...profile, summary: { ...profile.summary, algorithmVersion } }).notes;
    expect(notesOf("2")).toContain("ignore slopes across the ray");
    expect(notesOf("3")).not.toContain("ignore slopes");
  });

  it("calls the E region empty only if the record observed it", () => {
    const { summary } = withLayers([]);
    const wordsFor = (fields) =>
      signalSection({ ...profile, summary: { ...summary, sporadicE: { ...summary.sporadicE, ...fields } } }).caption;
    expect(wordsFor({})).toContain("No layer was found");
    const unobserved = wordsFor({ eligible: false, reason: "top-too-low" });
    expect(unobserved).toContain("does not reach the top");
    expect(unobserved).not.toContain("No layer");
  });
});

it("keeps the numbers of close layers apart", () => {
  const chart = titled(occultationSvg(withLayers([92, 93, 94.5]), ["signal"]), "Scintillation");
  const places = [...chart.querySelectorAll('[aria-description="layer numbers"] text')].map((text) =>
    /translate\((.*),(.*)\)/.exec(text.getAttribute("transform")).slice(1).map(Number),
  );
  const distances = places.flatMap(([x, y], i) => places.slice(i + 1).map(([u, v]) => Math.hypot(x - u, y - v)));
  expect(distances).toHaveLength(3);
  expect(Math.min(...distances)).toBeGreaterThan(12);
});

it("keeps the height axes to the chosen range, and leaves out what lies beyond it", () => {
  const drawn = (choices) => sheetSvg(chosenSheet(withLayers([92, 60]), { heights: [90, 115], ...choices }));
  const figure = drawn({ focus: true });
  for (const title of ["Excess phase", "Refractive", "Scintillation", "Least amplitude"])
    expect(heightRangeOf(titled(figure, title))).toEqual([90, 115]);
  const [bottomKm, topKm] = heightRangeOf(chartsOf(figure)[3]);
  expect([bottomKm, topKm < 102]).toEqual([90, true]);
  expect(heightRangeOf(chartsOf(drawn({ sections: ["layer-1"] }))[0])).toEqual([90, 115]);
  expect(wordsOf(figure)).not.toMatch(/Neutral atmosphere|Layer 2/);
  expect(() => chosenSheet(profile, { heights: [900, 950] })).toThrow(/no sample from 900 to 950 km. It covers/);
});

describe("a journal figure", () => {
  const many = () => withLayers([92, 95, 98, 101, 104, 107]);

  it("fits one page without a sentence, stays marked as simulated, and has its words in the caption", () => {
    const { sheet, caption } = journalFigure(chosenSheet(many(), { onePage: true }));
    const figure = sheetSvg(sheet);
    expect(Number.parseFloat(parseSvg(figure).documentElement.getAttribute("height"))).toBeLessThanOrEqual(230);
    expect(wordsOf(figure)).toMatch(/^Simulated data \(a\) Excess phase/);
    expect(wordsOf(figure).replaceAll("Eq.", "Eq")).not.toMatch(/[a-z]\.( |$)/);
    expect(caption).toMatch(/\(simulated data\).*Not shown in detail: layer 4, layer 5, layer 6\..*True height 104/);
    expect(caption).toContain("(e) Absorption.");
    expect(wordsOf(figure)).toContain("(e) Absorption");
  });

  it("refuses named sections that do not fit, and never drops one", () => {
    const sections = ["signal", "atmosphere", ...[1, 2, 3, 4, 5, 6].map((number) => `layer-${number}`)];
    expect(() => journalFigure(chosenSheet(many(), { onePage: true, sections }))).toThrow(/do not fit on one page/);
  });
});

it("overlays the losses of several records at their own heights, in symbols that do not hide each other", () => {
  const other = structuredClone(profile);
  Object.assign(other.summary, { id: "other", simulated: false });
  for (const band of other.summary.absorption.bands) band.lossDb += 0.5;
  const figure = sheetSvg(overlaySheet([profile, other], [9.5, 11.4]));
  expect(wordsOf(figure)).toContain("(1 of 2 profiles simulated)");
  const chart = titled(figure, "Absorption");
  const at10Km = [COLOUR.blue, COLOUR.vermilion].map((colour) => pointsOf(chart, curveOf(chart, colour))[0]);
  expect(at10Km.map((point) => point.map((value) => value.toFixed(1)).join())).toEqual(["0.6,10.0", "1.1,10.0"]);
  const fills = [...chart.querySelectorAll('[aria-description="points"]')].map((marks) => marks.getAttribute("fill"));
  expect(new Set(fills)).toEqual(new Set(["none"]));
});
