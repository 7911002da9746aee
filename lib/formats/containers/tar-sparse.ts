// A sparse member stores only its stretches of data, and a map of their offsets and lengths. The rest is zeros.
import { LIMITS } from "../limits.ts";
import { corrupt } from "../refusals.ts";
import { ByteReader } from "./byte-reader.ts";
import type { Chunks } from "./streams.ts";

/** Keys and values in their order, since a key can repeat. */
export type Pax = [string, string][];

const ZEROS = new Uint8Array(65_536);

const badMap = () => corrupt("the map of this sparse tar member does not fit its content");

/** Offsets and lengths in turn, from versions 0.0 and 0.1 of the format. Null in 1.0, where the map leads the data. */
export function sparseMap(pax: Pax): number[] | null {
  if (pax.some(([key, value]) => key === "GNU.sparse.major" && value === "1")) return null;
  const values = pax.filter(([key, value]) => /^GNU\.sparse\.(map|offset|numbytes)$/.test(key) && value !== "");
  return values.flatMap(([, value]) => value.split(",").map(Number));
}

/** The count of stretches and then the map, a number a line, padded to whole blocks. */
async function leadingMap(reader: ByteReader): Promise<number[]> {
  const numbers: number[] = [];
  for (let rest = ""; numbers.length === 0 || numbers.length <= 2 * numbers[0]; ) {
    const block = await reader.take(512);
    if (block.length < 512 || reader.position > LIMITS.headerBytes) throw badMap();
    const lines = (rest + block.toString("latin1")).split("\n");
    rest = lines.pop() ?? "";
    numbers.push(...lines.map(Number));
  }
  return numbers.slice(1, 1 + 2 * numbers[0]);
}

function* zeros(length: number): Generator<Uint8Array> {
  for (let left = length; left > 0; left -= ZEROS.length) yield ZEROS.subarray(0, Math.min(left, ZEROS.length));
}

export async function* withHoles(stored: Chunks, size: number, given: number[] | null): AsyncGenerator<Uint8Array> {
  const reader = new ByteReader(stored);
  const map = given ?? (await leadingMap(reader));
  if (![size, ...map].every((value) => Number.isSafeInteger(value) && value >= 0)) throw badMap();
  let done = 0;
  for (let k = 0; k < map.length; k += 2) {
    const [offset, length] = [map[k], map[k + 1]];
    if (!(offset >= done && offset + length <= size)) throw badMap();
    yield* zeros(offset - done);
    const end = reader.position + length;
    yield* reader.until(end);
    if (reader.position < end) throw badMap();
    done = offset + length;
  }
  if ((await reader.peek()).length > 0) throw badMap();
  yield* zeros(size - done);
}
