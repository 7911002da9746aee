/** What the benches and scripts share with the tests. Those helpers have no annotations, so they are loaded out of the compiler's sight. */
import type { S3Client } from "@aws-sdk/client-s3";
import type { ClassicFile } from "../lib/formats/write/classic.ts";
import type { Occultation } from "../lib/model/occultation.ts";

export interface InputCase {
  label: string;
  bytes: Uint8Array;
  refused: string[];
  ids: string[];
}

interface Helpers {
  archiveKey(day: string, name: string): string;
  startArchive(
    files: { key: string; bytes: Uint8Array }[],
    options: { pageKeys: number; failEvery: number },
  ): Promise<{ url: string; before(key: string): Promise<void>; stop(): void }>;
  asNetcdf4(file: ClassicFile): Promise<Uint8Array>;
  atmPhs(occultation: Occultation): ClassicFile;
  aws(occultation: Occultation, version: number): ClassicFile;
  conPhs(occultation: Occultation): ClassicFile;
  inputCases(): Promise<InputCase[]>;
  jsonLines<Line>(text: string): Line[];
  runCli(args: string[], options: { cwd: string }): Promise<{ stdout: string; stderr: string }>;
  s3At(endpoint: string): S3Client;
  startServe(dataDir: string): Promise<{ url: string; kill(signal: NodeJS.Signals): Promise<unknown> }>;
  tarOf(entries: { name: string; bytes: Uint8Array }[]): Promise<Uint8Array>;
}

const load = (name: string) => import(new URL(`../test/support/${name}.ts`, import.meta.url).href);
const modules = await Promise.all(["archive", "inputs", "layouts", "local", "serve", "soundings"].map(load));

export const {
  archiveKey,
  startArchive,
  asNetcdf4,
  atmPhs,
  aws,
  conPhs,
  inputCases,
  jsonLines,
  runCli,
  s3At,
  startServe,
  tarOf,
}: Helpers = Object.assign({}, ...modules);
