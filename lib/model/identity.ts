import type { Identity, Vectors } from "./occultation.ts";
import { gpsCalendarMs } from "./time.ts";

/** Every id matches this, so it is safe as a file name, a key and a path segment. */
export const ID_PATTERN = /^[A-Za-z0-9]+-[A-Za-z0-9]+-\d{12}$/;

const MAX_NAME_LENGTH = 24;

/** Lower-case codes of CDAAC and ROPP, the receiver's name in the AWS archive, and its mission. */
const RECEIVERS: [RegExp, string, string][] = [
  [/^(?:c00|co0|cosmic1c)([1-6])$/, "cosmic1c$1", "cosmic1"],
  [/^(?:c2e|cosmic2e)([1-6])$/, "cosmic2e$1", "cosmic2"],
  [/^(?:cham|chmp|champ)$/, "champ", "champ"],
  [/^(?:grc1|graa|gracea)$/, "gracea", "grace"],
  [/^(?:grc2|grab|graceb)$/, "graceb", "grace"],
  [/^(?:mtp|met|metop)([abc])$/, "metop$1", "metop"],
  [/^(?:tsrx|tsx)$/, "tsx", "tsx"],
  [/^(?:tdmx|tdx)$/, "tdx", "tdx"],
  [/^(?:kom5|kompsat5)$/, "kompsat5", "kompsat5"],
  [/^paz1?$/, "paz", "paz"],
  [/^sacc$/, "sacc", "sacc"],
  [/^(?:cnfs|cnofs)$/, "cnofs", "cnofs"],
  [/^(?:gpsm|gpsmet|gpsmetas)$/, "gpsmet", "gpsmet"],
  [/^(?:spire)?s(\d{3})$/, "spireS$1", "spire"],
  [/^(?:go|geooptg)(\d\d)$/, "geooptG$1", "geoopt"],
  [/^(?:planetiq)?gn(\d\d)$/, "planetiqGN$1", "planetiq"],
  [/^sim([1-9])$/, "sim$1", "simulated"],
];

const CONSTELLATION_LETTERS = { G: "gps", R: "glonass", E: "galileo", C: "beidou", J: "qzss" } as const;

export const CONSTELLATIONS = [...Object.values(CONSTELLATION_LETTERS), "unknown"] as const;
export type Constellation = (typeof CONSTELLATIONS)[number];

export function constellationOf(transmitter: string): Constellation {
  const byLetter: Record<string, Constellation | undefined> = CONSTELLATION_LETTERS;
  return byLetter[transmitter.charAt(0).toUpperCase()] ?? "unknown";
}

/** What a file says about itself, in the file's own spelling. Text that it lacks is empty. */
export interface IdentityClues {
  receiver: string;
  transmitter: string;
  /** Used only for a receiver that is not in the table. */
  mission?: string;
  startGpsS: number;
  /** Inertial. They tell soundings apart when a name is missing. */
  receiverPositionKm: Vectors;
  transmitterPositionKm: Vectors;
}

/** FNV-1a. Part of stored ids: never change it. */
function fingerprint(text: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}

/** A hash of the first position, on a grid so coarse that all layouts agree, yet fine enough to separate satellites. */
function placeFingerprint({ x, y, z }: Vectors, gridKm: number): string {
  const first = x.findIndex((value, i) => Number.isFinite(value + y[i] + z[i]));
  return fingerprint([x, y, z].map((axis) => Math.round(axis[first] / gridKm)).join());
}

/**
 * Reduces a name to letters and digits. If that drops anything, a hash is appended to keep different names distinct.
 */
function safeName(text: string): string {
  const name = text.replace(/[^a-z0-9]/g, "").slice(0, MAX_NAME_LENGTH);
  return name === text ? name : name + fingerprint(text);
}

function receiverOf(clues: IdentityClues): Pick<Identity, "mission" | "receiver"> {
  const text = clues.receiver.trim().toLowerCase();
  const code = text.replace(/[-_ ]/g, "");
  const known = RECEIVERS.find(([pattern]) => pattern.test(code));
  if (known) return { mission: known[2], receiver: code.replace(known[0], known[1]) };
  const isUnnamed = /^(|unkn?|unknown|none)$/.test(code);
  return {
    mission: safeName(clues.mission?.trim().toLowerCase() ?? "") || "unknown",
    receiver: isUnnamed ? `unknown${placeFingerprint(clues.receiverPositionKm, 10)}` : safeName(text),
  };
}

function transmitterOf(clues: IdentityClues): string {
  const [, letter, digits] = /^([GRECJSIBQ])\s*(\d{1,3})$/.exec(clues.transmitter.trim().toUpperCase()) ?? [];
  const number = Number(digits);
  if (!(number > 0 && number < 999)) return `U${placeFingerprint(clues.transmitterPositionKm, 50)}`;
  // B and Q are older letters for BeiDou and QZSS.
  return letter.replace("B", "C").replace("Q", "J") + String(number).padStart(2, "0");
}

/** The identity of a sounding. It is the same in every layout, and its id has at most 55 characters. */
export function identify(clues: IdentityClues): Identity {
  const { mission, receiver } = receiverOf(clues);
  const transmitter = transmitterOf(clues);
  // Layouts keep the start to a millisecond or better, so rounding to that gives them all the same minute.
  const start = new Date(Math.round(gpsCalendarMs(clues.startGpsS)));
  const minute = start.toISOString().slice(0, 16).replace(/\D/g, "");
  return { id: `${receiver}-${transmitter}-${minute}`, mission, receiver, transmitter };
}
