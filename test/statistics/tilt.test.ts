import { expect, test } from "vitest";
import { isoTime } from "../../lib/model/time.ts";
import { slopesFromFocus } from "../../lib/queries/statistics/slopes.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { madeLayer, madeSummary } from "../support/summaries.ts";
import { memoryStore } from "./memory-store.ts";

/** A detection for each `[azimuth, inclination]`, with what `more` adds to it. */
function cellsOf(rays, query = "", more = () => ({})) {
  const summaries = rays.map(([azimuthDeg, inclinationDeg], i) => {
    const layers = [madeLayer({ heightKm: 104, inclinationDeg })];
    const startTime = isoTime(Date.UTC(2023, 5, 1) + 600_000 * i);
    return madeSummary({ startTime, s4: 0.5, azimuthDeg, layers, ...more(i, layers[0]) });
  });
  return memoryStore(summaries)
    .sporadicE(query)
    .then(({ cells }) => cells);
}

const CROSS = [
  [0, -1],
  [90, 2.5],
  [180, 2],
  [270, -1.5],
];

test("a tilt is fitted where the mean inclination cancels, with errors from the scatter", async () => {
  // Residuals are all 0.5, so the variance is 1 / (4 - 2), and each component rests on two rays.
  const close = (value) => expect.closeTo(value, 12);
  expect(await cellsOf(CROSS)).toMatchObject([
    {
      ...{ tiltCount: 4, tiltEastDeg: close(2), tiltNorthDeg: close(-1.5), tiltCorrelation: close(0) },
      ...{ tiltEastStandardErrorDeg: close(0.5), tiltNorthStandardErrorDeg: close(0.5) },
    },
  ]);
});

test.each([
  [
    "rays along one line",
    [
      [30, 1],
      [210, -1],
      [30, 1.2],
      [210, -0.7],
    ],
    4,
  ],
  [
    "rays within a few degrees of one line",
    [
      [355, 1],
      [5, 2],
      [0, 1.2],
      [184, -0.7],
    ],
    4,
  ],
  ["two rays", CROSS.slice(0, 2), 2],
  ["records without an azimuth", CROSS.map(([, deg]) => [null, deg]), 0],
])("%s give no tilt", async (_, rays, tiltCount) => {
  const nothing = { tiltEastDeg: null, tiltNorthDeg: null, tiltEastStandardErrorDeg: null, tiltCorrelation: null };
  expect(await cellsOf(rays)).toMatchObject([{ located: rays.length, tiltCount, ...nothing }]);
});

test("further fades of a record do not narrow the errors", async () => {
  const fades = (_, main) => ({ layers: [main, { ...main, s4: 0.4 }, { ...main, s4: 0.3 }] });
  expect(await cellsOf(CROSS, "", fades)).toEqual(await cellsOf(CROSS));
});

test("east and north are those of the layer's place", async () => {
  // Rays that head north at the perigee and cross the pole head south at the layer.
  const beyond = (_, main) => ({ latitudeDeg: 88, layers: [{ ...main, latitudeDeg: 88, longitudeDeg: -168 }] });
  const [{ tiltEastDeg, tiltNorthDeg }] = await cellsOf(CROSS, "", beyond);
  expect([tiltEastDeg, tiltNorthDeg]).toEqual([expect.closeTo(-2, 9), expect.closeTo(1.5, 9)]);
});

test("the standard errors cover a planted tilt as often as they should, with uneven azimuths", async () => {
  const random = new Random(8, "tilt");
  const [cellCount, raysInCell] = [160, 25];
  const rays = Array.from({ length: cellCount * raysInCell }, () => {
    const azimuthDeg = Math.round(random.between(0, 70)) + (random.chance(0.3) ? 180 : 0);
    const radians = (azimuthDeg * Math.PI) / 180;
    return [azimuthDeg, Number((0.8 * Math.sin(radians) - 0.4 * Math.cos(radians) + random.between(-2, 2)).toFixed(2))];
  });
  const spread = (i, main) => ({ longitudeDeg: i % cellCount, layers: [{ ...main, longitudeDeg: i % cellCount }] });
  const cells = await cellsOf(rays, "groupBy=longitude&longitudeBin=1", spread);
  const scores = cells.flatMap((cell) => [
    (cell.tiltEastDeg - 0.8) / cell.tiltEastStandardErrorDeg,
    (cell.tiltNorthDeg + 0.4) / cell.tiltNorthStandardErrorDeg,
  ]);
  // Student's t with 23 degrees of freedom has an RMS of 1.05.
  const rms = Math.hypot(...scores) / Math.sqrt(2 * cellCount);
  expect(rms).toBeGreaterThan(0.9);
  expect(rms).toBeLessThan(1.2);
});

/** Raw foci of layers with these slopes in degrees, by focus = r·δ − 2·K·ρ·α. `draw` gives each ray and its layer. */
function withFoci(count, draw) {
  const summaries = Array.from({ length: count }, (_, i) => {
    const { azimuthDeg, driftRatio, alongDeg, acrossDeg, longitudeDeg = 12 } = draw(i);
    const focusKm = Math.round(((6471 * alongDeg - 2 * 2200 * driftRatio * acrossDeg) * Math.PI) / 180);
    const layers = [madeLayer({ heightKm: 104, longitudeDeg, focusKm, focusSigmaKm: 60, focusScaleKm: 2200 })];
    const startTime = isoTime(Date.UTC(2023, 5, 1) + 600_000 * i);
    const summary = madeSummary({ startTime, s4: 0.5, azimuthDeg, longitudeDeg, layers });
    return { ...summary, sporadicE: { ...summary.sporadicE, driftRatio } };
  });
  return memoryStore(summaries);
}

test("a planted tilt is covered where drift goes with azimuth, and slopes across the ray scatter more", async () => {
  const random = new Random(19, "low orbit");
  const cellCount = 120;
  const run = withFoci(30 * cellCount, (i) => {
    const offDeg = Math.round(random.between(-50, 50));
    const [azimuthDeg, driftRatio] = [90 + offDeg, Number((offDeg / 20).toFixed(3))];
    const [sin, cos] = [Math.sin, Math.cos].map((f) => f((azimuthDeg * Math.PI) / 180));
    const alongDeg = 0.8 * sin - 0.4 * cos + 0.5 * random.normal();
    const acrossDeg = 0.8 * cos + 0.4 * sin + 2 * random.normal();
    return { azimuthDeg, driftRatio, alongDeg, acrossDeg, longitudeDeg: i % cellCount };
  });
  const { cells, tilt } = await run.sporadicE("groupBy=longitude&longitudeBin=1");
  expect(tilt).toMatchObject({ tiltCount: 30 * cellCount, tiltBasis: "focus" });
  for (const [way, planted] of [
    ["East", 0.8],
    ["North", -0.4],
  ]) {
    const score = (fit) => (fit[`tilt${way}Deg`] - planted) / fit[`tilt${way}StandardErrorDeg`];
    expect(Math.abs(score(tilt))).toBeLessThan(2.5);
    // Student's t with 28 degrees of freedom exceeds 2.05 in 5% of cases.
    expect(cells.filter((cell) => Math.abs(score(cell)) > 2.05).length / cellCount).toBeLessThan(0.1);
    expect(Math.hypot(...cells.map(score)) / Math.sqrt(cellCount)).toBeGreaterThan(0.75);
  }
});

test("the intervals of the RMS slopes cover the truth for long-tailed foci, and narrow as foci are added", () => {
  const random = new Random(5, "slope intervals");
  // One focus in ten scatters 2.3 times as widely, which gives unit variance and a kurtosis of 5.4.
  const draw = () => (random.normal() * (random.chance(0.1) ? 2.3 : 1)) / Math.sqrt(1.429);
  const fitTo = (counts) =>
    slopesFromFocus(
      counts.map((focusCount, bin) => {
        const focusLeverRmsKm = 1000 + 4000 * bin;
        const sigmaKm = (Math.hypot(6471 * 1.3, focusLeverRmsKm * 1.2) * Math.PI) / 180;
        const scatter = Math.hypot(...Array.from({ length: focusCount }, draw)) / Math.sqrt(focusCount);
        return { focusCount, focusLeverRmsKm, focusStdKm: sigmaKm * scatter };
      }),
    );
  const fits = Array.from({ length: 60 }, () => fitTo([35, 25, 12, 8]));
  const holding = (name, deg) => fits.filter((fit) => fit[name][0] <= deg && deg <= fit[name][1]).length;
  expect(holding("alongRangeDeg", 1.3)).toBeGreaterThanOrEqual(54);
  expect(holding("acrossRangeDeg", 1.2)).toBeGreaterThanOrEqual(54);
  const { alongRangeDeg, acrossRangeDeg } = fitTo([3500, 2500, 1200, 800]);
  expect(alongRangeDeg[1] - alongRangeDeg[0]).toBeLessThan(0.2);
  expect(acrossRangeDeg[1] - acrossRangeDeg[0]).toBeLessThan(0.3);
});

test("the spread of the raw focus against the drift ratio gives both RMS slopes", async () => {
  const random = new Random(19, "slopes");
  const run = withFoci(2000, () => ({
    ...{ azimuthDeg: 0, driftRatio: Number(random.between(-3, 3).toFixed(3)) },
    ...{ alongDeg: random.normal(), acrossDeg: 2 * random.normal() },
  }));
  for (const name of ["driftRatio", "absDriftRatio"]) {
    const { alongDeg, acrossDeg } = slopesFromFocus((await run.sporadicE(`groupBy=${name}`)).cells);
    expect(Math.abs(alongDeg - 1)).toBeLessThan(0.15);
    expect(Math.abs(acrossDeg - 2)).toBeLessThan(0.15);
  }
  expect(slopesFromFocus((await run.sporadicE()).cells)).toBeNull();
});
