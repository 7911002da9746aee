/** Writes a simulated occultation in each input layout. The frames are worked out here, apart from the readers. */
import { writeNetcdf4 } from "./netcdf4.ts";

const ROPP_FILL = -99999000;
const AWS_FILL = -9.99e20;
const AXES = ["x", "y", "z"];
const COMMENT = "Simulated, not measured.";
/** For dates since 2017. */
const GPS_MINUS_UTC_S = 18;

const gpsDate = (gpsS) => new Date(Date.UTC(1980, 0, 6) + 1000 * gpsS);
const centuriesOf = (gpsS) => (gpsDate(gpsS - GPS_MINUS_UTC_S) - Date.UTC(2000, 0, 1, 12)) / 86_400_000 / 36525;
const filled = (values, fill, scale = 1) => values.map((value) => (Number.isNaN(value) ? fill : value * scale));
const joined = (rows) => Float64Array.from(rows.flatMap((row) => [...row]));

export function variable(name, dimensions, data, attributes = {}, type = "double") {
  return { name, type, dimensions, data, attributes };
}

/** The file with variables and global attributes replaced; null removes one. */
export function edited(file, variables = {}, attributes = {}) {
  const kept = file.variables.filter(({ name }) => variables[name] !== null);
  const added = Object.entries(variables).filter(([name, change]) => change && !kept.some((v) => v.name === name));
  return {
    ...file,
    variables: [
      ...kept.map((old) => ({ ...old, ...variables[old.name] })),
      ...added.map(([name, change]) => ({ ...variable(name, [], []), ...change })),
    ],
    attributes: Object.fromEntries(Object.entries({ ...file.attributes, ...attributes }).filter(([, v]) => v !== null)),
  };
}

export function asNetcdf4({ dimensions, attributes = {}, variables }) {
  const typed = (all) =>
    Object.fromEntries(Object.entries(all).map(([k, v]) => [k, typeof v === "number" ? Float64Array.of(v) : v]));
  const dataOf = ({ type, data }) => (type === "float" ? Float32Array : Float64Array).from(data);
  return writeNetcdf4({
    dimensions,
    attributes: typed(attributes),
    variables: variables.map((v) => ({ ...v, data: dataOf(v), attributes: typed(v.attributes) })),
  });
}

function turnedAboutZ({ x, y, z }, angleRadAt) {
  return {
    x: x.map((_, i) => x[i] * Math.cos(angleRadAt(i)) - y[i] * Math.sin(angleRadAt(i))),
    y: y.map((_, i) => x[i] * Math.sin(angleRadAt(i)) + y[i] * Math.cos(angleRadAt(i))),
    z,
  };
}

/** Sidereal time in seconds, as Vallado (2013, Eq. 3-47) gives it. */
function earthFixed(vectors, { startGpsS, timeS }) {
  const start = centuriesOf(startGpsS);
  return turnedAboutZ(vectors, (i) => {
    const t = start + timeS[i] / 86400 / 36525;
    return -((67310.54841 + (876600 * 3600 + 8640184.812866) * t + 0.093104 * t * t) / 86400) * 2 * Math.PI;
  });
}

/** Undoes the annual precession of 46.124" in right ascension and 20.043" in declination. */
function inJ2000(vectors, { startGpsS }) {
  const [m, n] = [4612.4, 2004.3].map((arcsec) => (arcsec * centuriesOf(startGpsS) * Math.PI) / 648_000);
  const { x, y, z } = turnedAboutZ(vectors, () => -m / 2);
  const tilted = turnedAboutZ({ x, y: z, z: y }, () => -n);
  return turnedAboutZ({ x: tilted.x, y, z: tilted.y }, () => -m / 2);
}

export const FRAMES = { "earth-fixed": earthFixed, "of-date": (vectors) => vectors, j2000: inJ2000 };

function calendarOf(date) {
  const [year, month, day, hour, minute, second, msec] = date.toISOString().match(/\d+/g).map(Number);
  return { year, month, day, hour, minute, second, msec };
}

function cdaacSignals(o, orbits) {
  const { msec, ...calendar } = calendarOf(gpsDate(o.startGpsS));
  const series = (name, units, data, scale, type) =>
    variable(name, ["time"], filled(data, -999, scale), { units }, type);
  const second = o.secondary ?? { snr: o.timeS.map(() => NaN), phaseM: o.timeS.map(() => NaN) };
  return {
    dimensions: { time: o.timeS.length },
    attributes: {
      ...calendar,
      startTime: o.startGpsS,
      fileStamp: `${o.receiver.toUpperCase()}.${calendar.year}.001.00.00.${o.transmitter}`,
      occsatId: Int32Array.of(Number(o.transmitter.slice(1))),
      bad: "0",
      comment: COMMENT,
    },
    variables: [
      series("time", "s", o.timeS),
      series("caL1Snr", "0.1 V/V", o.primary.snr, 10, "float"),
      series("pL2Snr", "0.1 V/V", second.snr, 10, "float"),
      series("exL1", "m", o.primary.phaseM),
      series("exL2", "m", second.phaseM),
      ...orbits,
    ],
  };
}

export function atmPhs(o) {
  const orbit = (suffix, { positionKm }) =>
    AXES.map((axis) => variable(axis + suffix, ["time"], filled(positionKm[axis], -999), { units: "km" }));
  return cdaacSignals(o, [...orbit("Leo", o.receiverOrbit), ...orbit("Gps", o.transmitterOrbit)]);
}

/** The attributes that turn atmPhs into the older conPhs. */
export function conPhsAttributes({ transmitter, primary, secondary }) {
  return { conId: transmitter[0], occfreq1: primary.frequencyHz, occfreq2: secondary.frequencyHz };
}

/** The newer conPhs: orbits about once a second, and the start as a variable. */
export function conPhs(o) {
  const step = Math.round(1 / (o.timeS[1] - o.timeS[0]));
  const picked = (values) => values.filter((_, i) => i % step === 0);
  const lowRate = (name, units, values) => variable(name, ["orbtime"], picked(values), { units });
  const orbit = (suffix, { positionKm }) => AXES.map((axis) => lowRate(axis + suffix, "km", positionKm[axis]));
  const after = (delayS) => o.timeS.map((timeS) => o.startGpsS + timeS + delayS);
  const file = cdaacSignals(o, [
    variable("startTime", [], [o.startGpsS]),
    lowRate("orbtime", "GPS seconds", after(0)),
    lowRate("txmitLR", "GPS seconds", after(-0.095)),
    ...orbit("LeoLR", o.receiverOrbit),
    ...orbit("GnssLR", o.transmitterOrbit),
  ]);
  const dimensions = { ...file.dimensions, orbtime: picked(o.timeS).length };
  return edited({ ...file, dimensions }, {}, { ...conPhsAttributes(o), startTime: null, year: null });
}

const AWS_WORDS = {
  1: "startTime carrierFrequency excessPhase positionLEO positionGNSS leo occGnss xyz",
  2: "start_time carrier_frequency excess_phase receiver_orbit transmitter_orbit receiver transmitter cartesian",
};

/** As for COSMIC-1, the signals include one that has an amplitude but no phase. */
export function aws(o, version, signals = [o.primary, { ...o.primary, phaseM: o.timeS.map(() => NaN) }, o.secondary]) {
  const [start, carrier, phase, leo, gnss, receiver, transmitter, axis] = AWS_WORDS[version].split(" ");
  const table = (name, dimension, units, rows, scale) => {
    const byTime = Array.from(o.timeS, (_, i) => rows.map((row) => row[i]));
    const data = filled(joined(version === 1 ? byTime : rows), AWS_FILL, scale);
    return variable(name, version === 1 ? ["time", dimension] : [dimension, "time"], data, { units });
  };
  const orbit = (name, { positionKm }) => table(name, axis, "m", Object.values(earthFixed(positionKm, o)), 1000);
  const ofSignals = (key) => signals.map((signal) => signal[key]);
  return {
    dimensions: { time: o.timeS.length, signal: signals.length, [axis]: 3 },
    attributes: { mission: o.mission, [receiver]: o.receiver, [transmitter]: o.transmitter, comment: COMMENT },
    variables: [
      variable(start, [], [o.startGpsS], { units: "seconds since 1980-01-06 00:00:00 UTC" }),
      variable("time", ["time"], o.timeS),
      variable(carrier, ["signal"], ofSignals("frequencyHz")),
      table("snr", "signal", "V/V (1 Hz)", ofSignals("snr")),
      table(phase, "signal", "m", ofSignals("phaseM")),
      orbit(leo, o.receiverOrbit),
      orbit(gnss, o.transmitterOrbit),
    ],
  };
}

/** One record for each occultation, padded with fill to the longest. Velocities are inertial, as ROPP has them. */
export function ropp(records, { frame = "earth-fixed", label = frame === "earth-fixed" ? "ECF" : "ECI" } = {}) {
  const samples = Math.max(...records.map(({ timeS }) => timeS.length));
  const padded = (values, scale) => Array.from({ length: samples }, (_, i) => values[i] ?? NaN).map((v) => v * scale);
  const table = (name, dimensions, rowsOf, attributes, scale = 1) => {
    const rows = records.flatMap((o) => rowsOf(o).map((row) => padded(row, scale)));
    return variable(name, ["dim_unlim", ...dimensions], filled(joined(rows), ROPP_FILL), attributes);
  };
  const series = (name, units, of) => table(name, ["dim_lev1a"], (o) => [of(o)], { units });
  const vectors = (name, of, attributes) =>
    table(name, ["xyz", "dim_lev1a"], (o) => Object.values(of(o)), attributes, 1000);
  const orbit = (suffix, key) => [
    vectors(`r_${suffix}`, (o) => FRAMES[frame](o[key].positionKm, o), { units: "metres", reference_frame: label }),
    vectors(`v_${suffix}`, (o) => o[key].velocityKmPerS, { reference_frame: "ECI" }),
  ];
  const text = (name, of) =>
    variable(name, ["dim_unlim", "dim_char04"], records.map((o) => of(o).padEnd(5, "\0")).join(""), {}, "char");
  const integer = (name, values) => variable(name, ["dim_unlim"], values, {}, "int");
  const starts = records.map(({ startGpsS }) => calendarOf(gpsDate(startGpsS - GPS_MINUS_UTC_S)));
  const ofStarts = (name) => starts.map((start) => start[name]);
  return {
    dimensions: { dim_unlim: records.length, dim_char04: 5, xyz: 3, dim_lev1a: samples },
    recordDimension: "dim_unlim",
    attributes: { format_version: "ROPP I/O V1.1", _FillValue: ROPP_FILL, comment: COMMENT },
    variables: [
      text("leo_id", (o) => o.receiver.toUpperCase()),
      text("gns_id", (o) => o.transmitter[0] + o.transmitter.slice(1).padStart(3, "0")),
      ...Object.keys(starts[0]).map((name) => integer(name, ofStarts(name))),
      integer("pcd", Array(records.length).fill(65535)),
      series("dtime", "seconds", (o) => o.timeS),
      series("snr_L1ca", "volt / volt", (o) => o.primary.snr),
      series("snr_L2p", "volt / volt", (o) => o.secondary.snr),
      series("phase_L1", "metres", (o) => o.primary.phaseM),
      series("phase_L2", "metres", (o) => o.secondary.phaseM),
      ...orbit("leo", "receiverOrbit"),
      ...orbit("gns", "transmitterOrbit"),
    ],
  };
}

/**
 * EUMETSAT's level 1 in one of its generations, with paths for what lies in groups. `raw` is a second record, whose
 * samples go into the series of raw sampling.
 */
export function eumetsat(o, generation, { receiver = "M02", raw } = {}) {
  const [isFlat, isCurrent] = [generation === "flat", generation === "current"];
  const level = isCurrent ? "data/level_1a/" : "level_1a/";
  const utc = gpsDate(o.startGpsS - GPS_MINUS_UTC_S);
  const series = (prefix, time, record) => {
    const orbit = (name, { positionKm }) => {
      const { x, y, z } = inJ2000(positionKm, o);
      const data = Array.from(x, (_, i) => [1000 * x[i], 1000 * y[i], 1000 * z[i]]).flat();
      return variable(prefix + name, [time, "xyz"], data, { units: isFlat ? "meters" : "m" });
    };
    const signal = (code, band, { phaseM, snr }) => [
      variable(`${prefix}snr_${code}`, [time], snr),
      variable(`${prefix}exphase_${code}`, [time], phaseM),
      variable(
        `${prefix}exphase_${isCurrent ? code : band}_nco`,
        [time],
        phaseM.map((valueM) => valueM + 1),
      ),
    ];
    return [
      variable(`${prefix}dtime`, [time], record.timeS, {
        units: `seconds since ${utc.toISOString().replace(/[TZ]/g, " ")}`,
      }),
      orbit(isFlat ? "r_rec" : "r_receiver", record.receiverOrbit),
      orbit(isFlat ? "r_gns" : "r_transmitter", record.transmitterOrbit),
      ...signal(isCurrent ? "1c" : "ca", "l1", record.primary),
      ...(record === o ? signal(isCurrent ? "2w" : "p2", "l2", o.secondary) : []),
    ];
  };
  // 1970-01-01 is day 719,163 when 0001-01-01 is day 1, and 10,957 days before 2000.
  const [start, day, since] = isFlat ? ["start_time_", 719_163, "0001"] : [`${level}utc_start_`, -10_957, "2000"];
  const names = {
    flat: { title: `MetOp-${{ M02: "A", M01: "B" }[receiver]} / GRAS radio occultation data` },
    groups: { satellite_id: receiver, "transmitter/satellite/satellite": o.transmitter },
    current: { spacecraft: receiver, "data/transmitter/satellite/satellite_prn": o.transmitter },
  };
  return {
    dimensions: { t: o.timeS.length, xyz: 3, ...(raw && { r: raw.timeS.length }) },
    attributes: { ...names[generation], comment: COMMENT },
    variables: [
      variable(`${start}absdate`, [], [day + Math.floor(utc / 86_400_000)], {
        units: `days since ${since}-01-01 00:00:00.00`,
      }),
      variable(`${start}abstime`, [], [(utc % 86_400_000) / 1000], { units: "seconds since 00:00:00.00" }),
      ...(isFlat ? [variable("prn", [], [Number(o.transmitter.slice(1))])] : []),
      ...series(isFlat ? "cl_" : `${level}closed_loop/`, "t", o),
      ...(raw ? series(isFlat ? "rs_" : `${level}raw_sampling/`, "r", raw) : []),
    ],
  };
}

/** Writes names that are paths into groups. */
export async function withGroups({ dimensions, attributes, variables }) {
  const { File, ready } = await import("h5wasm");
  const { FS } = await ready;
  const file = new File("/groups.nc", "w");
  const enter = (group, name) => (group.keys().includes(name) ? group.get(name) : group.create_group(name));
  const placed = (path) => [path.split("/").slice(0, -1).reduce(enter, file), path.split("/").at(-1)];
  for (const [path, value] of Object.entries(attributes)) {
    const [group, name] = placed(path);
    group.create_attribute(name, value);
  }
  for (const stored of variables) {
    const [group, name] = placed(stored.name);
    const data = typeof stored.data[0] === "string" ? stored.data : Float64Array.from(stored.data);
    const shape = stored.dimensions.map((dimension) => dimensions[dimension] ?? data.length);
    const dataset = group.create_dataset({ name, data, shape });
    for (const [key, value] of Object.entries(stored.attributes)) dataset.create_attribute(key, value);
  }
  file.close();
  const bytes = FS.readFile("/groups.nc");
  FS.unlink("/groups.nc");
  return bytes;
}
