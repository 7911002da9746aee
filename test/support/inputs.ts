/** One input of each layout, container and refusal, made from a simulated occultation, with what must come of it. */
import { gzipSync } from "node:zlib";
import { writeClassic } from "../../lib/formats/write/classic.ts";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import { addNavigationBits, changed, indicesOf, pickSamples } from "./damage.ts";
import {
  asNetcdf4,
  atmPhs,
  aws,
  conPhs,
  conPhsAttributes,
  edited,
  eumetsat,
  ropp,
  variable,
  withGroups,
} from "./layouts.ts";
import { HTML_PAGE, tarOf } from "./soundings.ts";
import { zipOf } from "./zip.ts";

export const SCENARIO = randomScenario(4, { sampleRateHz: 50, geometry: "setting", bottomKm: 6, lossAt10KmDb: 0.5 });
export const { occultation: SOUNDING, truth: TRUTH } = simulate(SCENARIO);

/** The same sounding under the name of another GPS satellite, so that it gets an id of its own. */
export function renamed(number, source = SOUNDING) {
  const transmitter = `G${String(number).padStart(2, "0")}`;
  return { ...source, transmitter, id: source.id.replace(source.transmitter, transmitter) };
}

export const APPLE_DOUBLE = Buffer.from("\0\x05\x16\x07\0\x02\0\0Mac OS X        ", "latin1");

const classic = (o) => writeClassic(atmPhs(o));
const cut = (bytes, share) => bytes.subarray(0, Math.floor(share * bytes.length));
const keeping = (o, isKept) => pickSamples(o, indicesOf(o).filter(isKept));
const HALF = SOUNDING.timeS.length >> 1;

const SAME = {
  atmPhs: classic,
  "64-bit offsets": (o) => writeClassic({ ...atmPhs(o), offsetBits: 64 }),
  "time as the record dimension": (o) => writeClassic({ ...atmPhs(o), recordDimension: "time" }),
  "deflated NetCDF-4": (o) => asNetcdf4(atmPhs(o)),
  gzip: (o) => gzipSync(classic(o)),
  "conPhs with full-rate orbits": (o) => writeClassic(edited(atmPhs(o), {}, conPhsAttributes(o))),
  "conPhs with 1 Hz orbits": (o) => writeClassic(conPhs(o)),
  "AWS v1.1": (o) => asNetcdf4(aws(o, 1)),
  "AWS v2.0": (o) => asNetcdf4(aws(o, 2)),
  EUMETSAT: (o) => withGroups(eumetsat(o, "current", { receiver: o.receiver })),
  ROPP: (o) => writeClassic(ropp([o])),
};

const FLAGGED = {
  "frame-label-corrected": (o) => writeClassic(ropp([o], { frame: "of-date", label: "ECF" })),
  "marked-bad": (o) => writeClassic(edited(atmPhs(o), {}, { bad: "1" })),
  "no-second-signal": (o) => classic({ ...o, secondary: null }),
  gap: (o) => classic(changed(o, ({ primary }) => primary.phaseM.fill(NaN, HALF, HALF + 40))),
  "navigation-bits": (o) => classic(changed(o, (copy) => addNavigationBits(copy, 1.5 * HALF, 400))),
  "repeated-times": (o) => classic(pickSamples(o, indicesOf(o).toSpliced(HALF, 0, HALF))),
};

function withSampleCount(count) {
  const bytes = Buffer.from(cut(classic(SOUNDING), 0.02));
  // After the signature, the record count, the list's tag and length, and the name "time".
  bytes.writeUInt32BE(count, 24);
  return bytes;
}

function onlyVariables(...names) {
  const variables = names.map((name) => variable(name, ["level"], [1, 2, 3]));
  return writeClassic({ dimensions: { level: 3 }, variables });
}

async function scrambledNetcdf4() {
  return (await asNetcdf4(aws(SOUNDING, 2))).fill(0xa5, 60, 400);
}

/** Each with its code, and words that its message must hold. */
const REFUSED = {
  "an empty file": ["empty-file", /empty/, () => Buffer.alloc(0)],
  "an HTML error page": ["html-page", /403 Forbidden/, () => HTML_PAGE],
  "plain text": ["unknown-format", /text that starts "time,phase"/, () => Buffer.from("time,phase\n0,1\n")],
  "a bzip2 file": ["unsupported-container", /bzip2.*Unpack/, () => Buffer.from("BZh91AY and so on")],
  "two files joined": ["joined-soundings", /joined/, () => Buffer.concat([classic(SOUNDING), classic(renamed(98))])],
  "an atmPrf profile": ["level-2-product", /atmPrf.*Download atmPhs/, () => onlyVariables("MSL_alt", "Bend_ang")],
  "other NetCDF": ["unsupported-layout", /sst, ice/, () => onlyVariables("sst", "ice")],
  "a 1 Hz record": ["low-sample-rate", /1 Hz.*atmPhs/, () => classic(keeping(SOUNDING, (i) => i % 50 === 0))],
  "SNR that is all fill": ["no-usable-signal", /SNR/, () => classic(changed(SOUNDING, (o) => o.primary.snr.fill(NaN)))],
  "no orbit": [
    "bad-geometry",
    /receiver/,
    () => classic(changed(SOUNDING, (o) => o.receiverOrbit.positionKm.x.fill(NaN))),
  ],
  "truncated classic NetCDF": ["truncated", /describes \d+ bytes/, () => cut(classic(SOUNDING), 0.3)],
  "truncated gzip": ["truncated", /gzip/, () => cut(gzipSync(classic(SOUNDING)), 0.3)],
  "truncated NetCDF-4": ["truncated", /NetCDF-4/, async () => cut(await asNetcdf4(aws(SOUNDING, 1)), 0.3)],
  "corrupt NetCDF-4": ["corrupt", /NetCDF-4/, scrambledNetcdf4],
  "two billion samples": ["too-large", /2,000,000,000 samples/, () => withSampleCount(2e9)],
};

async function bundleCases(next) {
  const member = (o) => ({ name: `2021.001/atmPhs_${o.transmitter}_nc`, bytes: classic(o) });
  const [a, b, c, d, e, f, g, h, i] = Array.from({ length: 9 }, next);
  const daily = [
    { name: "2021.001/README.txt", bytes: Buffer.from("Simulated occultations\n") },
    { name: "2021.001/._atmPhs_nc", bytes: APPLE_DOUBLE },
    member(a),
  ];
  const mixed = [
    { name: "../../outside_nc.gz", bytes: gzipSync(classic(b)) },
    { name: "failed_nc", bytes: HTML_PAGE },
    { name: "/absolute.nc4", bytes: await asNetcdf4(aws(c, 2)) },
  ];
  const portal = [daily[0], member(h), { name: "stored_nc.gz", bytes: gzipSync(classic(i)), method: 0 }];
  const short = cut(gzipSync(await tarOf([member(d), member(renamed(99))])), 0.75);
  return [
    { label: "a daily bundle", bytes: gzipSync(await tarOf(daily)), ids: [a.id], skipped: 2 },
    { label: "a tar with a bad member", bytes: await tarOf(mixed), ids: [b.id, c.id], refused: ["html-page"] },
    { label: "a bundle that is cut short", bytes: short, ids: [d.id], refused: ["truncated"] },
    {
      label: "a zip from a portal",
      bytes: zipOf(portal, { zip64: true, streamed: true }),
      ids: [h.id, i.id],
      skipped: 1,
    },
    { label: "three ROPP records", bytes: writeClassic(ropp([e, f, g])), ids: [e.id, f.id, g.id] },
  ];
}

/**
 * Each case has a `label`, a file `name` that says nothing of its content, and `bytes`. It must give the occultations
 * `ids` (which no other case gives, and which all match `TRUTH`), the refusal codes `refused` and `skipped` members.
 * Where there is a `flag` its summary holds that code, and where there is a `message` its refusal matches that.
 */
export async function inputCases() {
  let number = 0;
  const next = () => renamed(++number);
  const cases = [];
  for (const [label, write] of Object.entries(SAME)) {
    const o = next();
    cases.push({ label, bytes: await write(o), ids: [o.id] });
  }
  for (const [flag, write] of Object.entries(FLAGGED)) {
    const o = next();
    cases.push({ label: `a record flagged ${flag}`, bytes: write(o), ids: [o.id], flag });
  }
  cases.push(...(await bundleCases(next)));
  for (const [label, [code, message, write]] of Object.entries(REFUSED)) {
    cases.push({ label, bytes: await write(), refused: [code], message });
  }
  return cases.map((known, k) => ({ name: `input ${k + 10} é+%.NC`, ids: [], refused: [], skipped: 0, ...known }));
}
