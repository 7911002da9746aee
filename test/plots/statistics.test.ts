import { describe, expect, it } from "vitest";
import { QUANTITIES, QUANTITY_NAMES } from "../../lib/delivery/plots/climatology/quantities.ts";
import { tiltOf } from "../../lib/delivery/plots/climatology/tilt-arrows.ts";
import { journalFigure } from "../../lib/delivery/plots/journal.ts";
import { sized } from "../../lib/delivery/plots/panel.ts";
import { sheetSvg } from "../../lib/delivery/plots/standalone.ts";
import { DIMENSION_NAMES, PROFILE_DIMENSIONS } from "../../lib/queries/dimensions.ts";
import { axisOf, chartsOf, pointsOf, wordsOf } from "../support/figures.ts";
import { madeBand, madeLayer, madeSummary } from "../support/summaries.ts";
import { figuresOf, population, sheetsOf } from "./population.ts";

const MAP = "groupBy=latitude,longitude&latitudeBin=30&longitudeBin=30";
const COARSE =
  "latitudeBin=60&longitudeBin=120&magneticLatitudeBin=60&dipLatitudeBin=60&localTimeBin=8&universalTimeBin=8&dayOfYearBin=120";
const draw = figuresOf(population(6000));

/** `count` soundings an hour apart, with the fields that `fieldsOf` gives each. */
const made = (count, fieldsOf) =>
  Array.from({ length: count }, (_, i) =>
    madeSummary({ startTime: new Date(Date.UTC(2023, 5, 1, i)).toISOString(), ...fieldsOf(i) }),
  );
const numbers = (element, ...names) => names.map((name) => Number(element.getAttribute(name)));
const marksOf = (chart, name) => [...chart.querySelectorAll(`[aria-description="${name}"] :is(rect, line, path)`)];
const ticksOf = (chart) => [...chart.querySelectorAll('[aria-label="x-axis tick label"] text')];
const pixelOf = (tick) => Number(/translate\(([^,]+)/.exec(tick.getAttribute("transform"))[1]);

it("draws each dimension, alone and with others, for many profiles and for one", async () => {
  const groupings = (names) =>
    names.flatMap((a, i) => [a, ...[1, 4, 7].map((step) => `${a},${names[(i + step) % names.length]}`)]);
  const questions = [
    ...["", "latitude,localTime,season", ...groupings(DIMENSION_NAMES)].map((by) => ["sporadic-e", by]),
    ...["", "latitude,longitude", "month,mission", ...PROFILE_DIMENSIONS].map((by) => ["absorption", by]),
  ];
  const [many, one] = [figuresOf(population(40)), figuresOf(population(1))];
  for (const [i, [kind, by]] of questions.entries()) {
    const narrow = kind === "absorption" ? "height=12,14" : "heightBin=5&inclinationBin=2";
    for (const drawIt of by.includes(",") ? [i % 2 ? many : one] : [many, one]) {
      const svg = await drawIt(kind, `groupBy=${by}&${COARSE}&${narrow}`);
      expect(svg, `${kind} by ${by}`).toMatch(/\(simulated data\)<\/title>.*class="chart"/s);
      expect(svg, `${kind} by ${by}`).not.toMatch(/NaN|undefined|Infinity/);
    }
  }
});

it("names the criterion, the counts, the filters, the run and each version", async () => {
  const summaries = made(7, (i) => ({
    s4: i < 2 ? 0.9 : 0.1,
    simulated: i === 6,
    algorithmVersion: i < 3 ? "1" : "2",
  }));
  const search = "groupBy=latitude&criterion=snr-std&threshold=0.3&localTime=10,14&near=42,12,500";
  const words = wordsOf(await figuresOf(summaries)("sporadic-e", search));
  for (const expected of [
    "(1 of 7 profiles simulated)",
    "SNR std ≥ 0.3: 2 detections in 7 eligible profiles",
    "Local time (h): 10 to 14. Within 500 km of 42°N 12°E.",
    "3 of version 1, 4 of version 2",
    "Run live",
  ])
    expect(words).toContain(expected);
});

it("says that nothing matches, and refuses more panels than can be read", async () => {
  expect(wordsOf(await draw("sporadic-e", `${MAP}&mission=none`))).toContain("No eligible profile matches");
  expect(wordsOf(await draw("absorption", "mission=none"))).toContain("No occultation with a valid band");
  await expect(draw("sporadic-e", MAP.replace("longitude", "longitude,month,localTime"))).rejects.toThrow(
    /288 panels by local time and month/,
  );
  await expect(draw("sporadic-e", "groupBy=latitude,longitude,height&heightBin=0.1")).rejects.toThrow(/larger bins/);
});

it("draws a rate with Wilson's interval, and breaks the line at an empty bin", async () => {
  const summaries = made(12, (i) => ({ s4: i < 3 ? 0.5 : 0.1, localTimeH: [1, 2, 9][Math.floor(i / 4)] + 0.5 }));
  const [chart] = chartsOf(await figuresOf(summaries)("sporadic-e", "groupBy=localTime"));
  const ends = numbers(marksOf(chart, "bars")[0], "y1", "y2").map(axisOf(chart, "y"));
  // Of 3 in 4.
  expect(ends.map(Math.round)).toEqual([30, 95]);
  expect(chart.querySelectorAll('[aria-label="line"] path').length).toBe(2);
});

it("colours a height with no detection as zero, not as without data", async () => {
  const layers = (i) => (i % 10 === 0 && i < 20 ? [madeLayer({ perigeeHeightKm: i === 0 ? 100.5 : 102.5 })] : []);
  const summaries = made(30, (i) => ({
    latitudeDeg: i < 20 ? 42 : 12,
    s4: layers(i).length ? 0.5 : 0.1,
    layers: layers(i),
  }));
  const [chart] = chartsOf(await figuresOf(summaries)("sporadic-e", "groupBy=latitude,height"));
  const zero = marksOf(chart, "cells").map((tile) => tile.getAttribute("fill") === "rgb(255, 255, 217)");
  expect(zero).toEqual([true, true, true, false, true, false]);
});

describe("a map", () => {
  it("runs across the date line when the range of longitudes does", async () => {
    const summaries = made(20, (i) => ({ longitudeDeg: i < 10 ? -165 : 165, s4: i < 10 ? 0.5 : 0.1 }));
    const [chart] = chartsOf(await figuresOf(summaries)("sporadic-e", `${MAP}&longitude=150,-120`));
    const ticks = ticksOf(chart);
    expect(ticks.map((tick) => tick.textContent)).toEqual(["150°E", "180°", "150°W", "120°W"]);
    const [detected, clear] = marksOf(chart, "cells").map((tile) => numbers(tile, "x")[0]);
    expect([clear, detected].map(Math.round)).toEqual(ticks.slice(0, 2).map(pixelOf).map(Math.round));
  });

  it("has the dip equator, which lies near 12°S at Jicamarca and north of the equator over Africa", async () => {
    const [chart] = chartsOf(await draw("sporadic-e", MAP));
    const path = chart.querySelector("[stroke-dasharray] path").getAttribute("d");
    const [[left, top, width, height]] = [...chart.querySelectorAll('rect[aria-label="frame"]')].map((frame) =>
      numbers(frame, "x", "y", "width", "height"),
    );
    const points = [...path.matchAll(/([\d.]+),([\d.]+)/g)].map(([, x, y]) => [
      (360 * (x - left)) / width - 180,
      90 - (180 * (y - top)) / height,
    ]);
    const at = (longitudeDeg) => points.find(([x]) => x >= longitudeDeg)[1];
    expect(Math.abs(at(-77) + 12)).toBeLessThan(1.5);
    expect(at(0)).toBeGreaterThan(9);
  });

  it("has arrows up a planted slope, and few elsewhere", async () => {
    const [chart] = chartsOf(await draw("sporadic-e", MAP));
    const arrows = marksOf(chart, "tilts").map((arrow) => {
      const [x1, y1, x2, y2] = arrow
        .getAttribute("d")
        .match(/[\d.]+/g)
        .map(Number);
      return { row: Math.floor((6 * ((y1 + y2) / 2 - 8)) / 402), eastward: x2 - x1 > 2 * Math.abs(y2 - y1) };
    });
    expect(arrows.filter(({ row, eastward }) => row === 1 && eastward).length).toBe(12);
    // Of up to 48 level cells, 2.4 get one by chance.
    expect(arrows.filter(({ row }) => row > 1).length).toBeLessThan(7);
  });

  it("judges a slope by the F distribution, and by the correlation of its errors", () => {
    const errors = { tiltEastStandardErrorDeg: 1, tiltNorthStandardErrorDeg: 1, tiltCount: 12 };
    const clear = (tiltEastDeg, tiltNorthDeg, tiltCorrelation) =>
      tiltOf({ ...errors, tiltEastDeg, tiltNorthDeg, tiltCorrelation }).significant;
    // F(2, 10) is 4.103 at 95%, so a slope must reach √8.206 = 2.865 standard errors.
    expect([clear(2.86, 0, 0), clear(2.87, 0, 0), clear(1, 1, 0.9), clear(1, -1, 0.9)]).toEqual([
      false,
      true,
      false,
      true,
    ]);
  });
});

it("draws absorption at the centre of each band, beside the model and less it", async () => {
  const bands = (i) => [madeBand(8, i ? 0.7 : 0.9), madeBand(10, 0.4)];
  const summaries = made(2, (i) => ({ absorption: { meanY: 0.9, meanLossDb: 0.4, bands: bands(i) } }));
  const [loss, excess] = chartsOf(await figuresOf(summaries)("absorption", ""));
  const rounded = (values) => values.map((value) => Math.round(100 * value) / 100 + 0);
  const model = pointsOf(loss, loss.querySelector("[stroke-dasharray] path"));
  expect(model.map(rounded)).toEqual([
    [0.5, 8],
    [0.4, 10],
  ]);
  const firstBar = (chart) => rounded(numbers(marksOf(chart, "bars")[0], "x1", "x2").map(axisOf(chart, "x")));
  expect([firstBar(loss), firstBar(excess)]).toEqual([
    [0.7, 0.9],
    [0.2, 0.4],
  ]);
});

it("draws each series of absorption at the true height of its bands", async () => {
  const summaries = made(4, (i) => ({
    mission: ["champ", "metop"][i % 2],
    absorption: { meanY: 0.9, meanLossDb: 0.4, bands: [madeBand(8, 0.6 + i / 10), madeBand(9, 0.4)] },
  }));
  const [chart] = chartsOf(await figuresOf(summaries)("absorption", "groupBy=mission"));
  const shifts = [
    ...chart.querySelectorAll('[aria-label="line"] g, [aria-label="dot"], [aria-description="bars"] g'),
  ].map((marks) => marks.getAttribute("transform"));
  expect(new Set(shifts)).toEqual(new Set([null]));
  const heights = marksOf(chart, "bars").map((bar) => axisOf(chart, "y")(bar.getAttribute("y1")).toFixed(3));
  expect(heights).toEqual(["8.000", "9.000", "8.000", "9.000"]);
});

const panelsOf = (sheet) => sheet.sections[0].panels;
const withLayer = (layer, fields = {}) => ({ s4: 0.5, layers: [madeLayer(layer)], ...fields });
const inERegion = (summaries, fieldsOf) =>
  summaries.map((summary, i) => ({ ...summary, sporadicE: { ...summary.sporadicE, ...fieldsOf(i) } }));

describe("a chosen quantity", () => {
  it("is drawn as a line and as a map, or said to have no value", async () => {
    const few = figuresOf(population(100));
    for (const quantity of QUANTITY_NAMES) {
      for (const search of ["groupBy=season", MAP]) {
        const svg = await few("sporadic-e", search, quantity);
        expect(svg, quantity).toMatch(quantity === "focusSpread" ? /No cell has a value/ : /class="chart"/);
        expect(svg, quantity).not.toMatch(/NaN|undefined|Infinity/);
      }
    }
  });

  // True heights of 100, 102, 104 and 106 km in the north, one unlocated layer there, and none in the south.
  const summaries = made(6, (i) =>
    i === 5 ? { latitudeDeg: -42 } : withLayer({ perigeeHeightKm: 90, ...(i < 4 && { heightKm: 100 + 2 * i }) }),
  );

  it("has the standard error of the layers that have the value", async () => {
    const svg = await figuresOf(summaries)("sporadic-e", "groupBy=latitude&position=corrected", "height");
    const [chart] = chartsOf(svg);
    const ends = marksOf(chart, "bars").map((bar) => numbers(bar, "y1", "y2").map(axisOf(chart, "y")));
    // s = 2.58 km and n = 4.
    expect(ends.flat().map((km) => km.toFixed(1))).toEqual(["101.7", "104.3"]);
    expect(wordsOf(svg)).toContain("Mean true height (km)");
  });

  it("leaves a cell without layers uncoloured", async () => {
    const sheet = await sheetsOf(summaries)("sporadic-e", MAP, "height");
    expect(marksOf(chartsOf(sheetSvg(sheet))[0], "cells").length).toBe(1);
    expect(panelsOf(sheet)[0].picker.at(12, 42).readout).toBe("Mean apparent height 90.0 ± 0.0 km, from 5 layers.");
  });
});

it("shows the spread of the focus beside the rate, against the drift ratio", async () => {
  const focusKm = (i) => [-100, 100, -300, 300][i];
  const layers = made(4, (i) =>
    withLayer({ heightKm: 100, focusKm: focusKm(i), focusSigmaKm: 50, focusScaleKm: 2200 }),
  );
  const summaries = inERegion(layers, (i) => ({ driftRatio: i < 2 ? 0.2 : 0.7 }));
  const [, chart] = chartsOf(await figuresOf(summaries)("sporadic-e", "groupBy=driftRatio"));
  const lines = [...chart.querySelectorAll('[aria-label="line"] path')].map((path) =>
    pointsOf(chart, path).map(([ratio, km]) => `${Math.round(km)}@${ratio.toFixed(2)}`),
  );
  expect(lines).toEqual([
    ["50@0.25", "50@0.75"],
    ["141@0.25", "424@0.75"],
  ]);
});

it("compares the apparent and true heights of the same layers under a filter on the place", async () => {
  // Three rays lie within the filter. One has no located layer, and one has its layer outside and above its top.
  const summaries = made(5, (i) =>
    withLayer(i === 0 ? {} : { heightKm: i === 1 ? 121.5 : 104.5, latitudeDeg: i === 1 ? 52 : 42 }, {
      latitudeDeg: i < 3 ? 42 : 52,
    }),
  );
  const sheet = await sheetsOf(inERegion(summaries, () => ({ topKm: 120 })))(
    "sporadic-e",
    "groupBy=height&latitude=40,45",
  );
  expect(panelsOf(sheet)[1].legend.map(({ label }) => label)).toEqual(["Apparent (2 layers)", "True (2 layers)"]);
});

it("gives a height that few records reach its own denominator", async () => {
  const layers = made(4, (i) => withLayer({ perigeeHeightKm: i === 0 ? 115.5 : 100.5 }));
  const summaries = inERegion(layers, (i) => ({ topKm: i === 0 ? 125 : 112 }));
  const [{ picker }] = panelsOf(await sheetsOf(summaries)("sporadic-e", "groupBy=height"));
  expect([105.5, 114.5].map((km) => /0 of \d/.exec(picker.at(0, km).readout)[0])).toEqual(["0 of 4", "0 of 1"]);
});

describe("the cells that a page picks", () => {
  const sheet = sheetsOf(made(3, (i) => ({ localTimeH: i < 2 ? 23.5 : 0.5, latitudeDeg: 42 })));

  it("are named as the filters cut them, and follow each other across midnight", async () => {
    const search = "groupBy=latitude,localTime&latitudeBin=20&localTimeBin=3&latitude=\u221245,43&localTime=22:00,1";
    const [{ picker }] = panelsOf(await sheet("sporadic-e", search));
    const first = picker.first();
    expect(first).toMatchObject({ name: "30°N to 43°N, 22:00 to 24:00", cell: { eligible: 2 } });
    const next = picker.move(first, 1, 0);
    expect(next).toMatchObject({ name: "30°N to 43°N, 00:00 to 01:00", cell: { eligible: 1 } });
    expect(picker.at(24.5, 35)).toEqual(next);
    expect(picker.move(next, 1, 1)).toEqual(next);
    expect(picker.at(23, -44)).toMatchObject({ name: "45°S to 30°S, 22:00 to 24:00", cell: undefined });
    expect([picker.at(21, 35), picker.at(23, 44)]).toEqual([null, null]);
  });

  it("say when a filter on dates leaves a part of a month", async () => {
    const figure = await sheet("sporadic-e", "groupBy=month&to=2023-06-15");
    expect(panelsOf(figure)[0].picker.first().name).toBe("part of Jun");
    expect(figure.notes).toContain("The filters leave only part of Jun.");
  });
});

it("names a criterion's unit, the position and the rule on turbulence that the answer gives", async () => {
  const { notes } = await sheetsOf(population(20))("sporadic-e", "criterion=tec&threshold=1.5&fRegion=include");
  expect(notes).toMatch(/δTEC ≥ 1.5 TECU: .*tangent point at 100 km\. Records with F-region turbulence count/);
});

it("thins the tick labels of a narrow chart", async () => {
  const [{ chart }] = panelsOf(await sheetsOf(population(20))("sporadic-e", "groupBy=localTime"));
  expect([600, 200].map((widthPx) => sized(chart, widthPx, 300).x.ticks.length)).toEqual([5, 3]);
});

it("sets twelve maps on a journal's page, still marked as simulated", async () => {
  const figure = await sheetsOf(population(50))("sporadic-e", MAP.replace("longitude", "longitude,month"));
  const { sheet, caption } = journalFigure(figure);
  const svg = sheetSvg(sheet);
  expect(Number(/height="([\d.]+)mm"/.exec(svg)[1])).toBeLessThanOrEqual(230);
  expect(wordsOf(svg)).toMatch(/^Simulated data \(a\) Jan/);
  expect(wordsOf(svg)).not.toMatch(/Run live|S4 ≥/);
  expect(caption).toMatch(/\(simulated data\)\. S4 ≥ 0.2: .*Run live/);
});

it("says that older records have no drift ratio to be drawn by", async () => {
  const summaries = made(2, () => ({ absorption: { meanY: 0.9, meanLossDb: 0.4, bands: [madeBand(8, 0.7)] } }));
  for (const kind of ["sporadic-e", "absorption"]) {
    const words = wordsOf(await figuresOf(summaries)(kind, "groupBy=driftRatio"));
    expect(words).toMatch(/Not shown: records without a stored drift ratio.*No profile has a known drift ratio/);
  }
});

it("the bar of a spread from two foci ends at zero", () => {
  expect(QUANTITIES.focusSpread.of({ focusStdKm: 30, focusCount: 2 })).toMatchObject({ value: 30, low: 0 });
});
