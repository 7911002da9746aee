import { gzipSync } from "node:zlib";
import { LIMITS } from "../../lib/formats/limits.ts";
import { randomScenario, type Scenario, simulate, simulateFile } from "../../lib/science/simulation/index.ts";
import { asNetcdf4, atmPhs, tarOf } from "../test-support.ts";

let seed = 0;

/** Whole soundings, each a new one: a third at 100 Hz and the rest at 50 Hz, three in four with a layer. */
export function soundings(count: number, overrides: Partial<Scenario> = {}): Uint8Array[] {
  return Array.from({ length: count }, () => simulateFile(randomScenario(++seed, overrides)).bytes);
}

export function netcdf4Sounding(): Promise<Uint8Array> {
  return asNetcdf4(atmPhs(simulate(randomScenario(++seed)).occultation));
}

export async function bundleOf(files: Uint8Array[]): Promise<Uint8Array> {
  return gzipSync(await tarOf(files.map((bytes, index) => ({ name: `${index}.nc`, bytes }))), { level: 1 });
}

/** A small object that grows to nearly the largest file that is accepted. */
export function inflating(file: Uint8Array): Uint8Array {
  return gzipSync(Buffer.concat([file], LIMITS.fileBytes - 1024), { level: 1 });
}
