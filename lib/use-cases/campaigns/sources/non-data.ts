import { unwrapHead } from "../../../formats/containers/gzip.ts";
import { reasonToSkip } from "../../../formats/containers/sniff.ts";
import type { ObjectRef } from "../../../storage/cloud/files.ts";
import { firstBytes, type ListedObject } from "../../../storage/cloud/objects.ts";
import type { Services } from "../../../storage/cloud/services.ts";

/** Enough to show what a gzipped file holds. */
const HEAD_BYTES = 4096;
const CHECKSUM_NAME = /\.(md5|sha\d*|crc)(sum)?$/i;
/** Far less than any occultation takes, however it is compressed. */
const CHECKSUM_BYTES = 1024;

/** Consoles and Hadoop tools make folders as empty objects. */
export const isFolderMarker = (key: string) => /(^|\/|_\$folder\$)$/.test(key);

/** Spares reading the markers and checksums, of which there may be one for each file, and keeps them out of a dry run. */
export function isSurelyClutter({ key, bytes }: ListedObject): boolean {
  return bytes === 0
    ? reasonToSkip(key, new Uint8Array()) !== null
    : bytes <= CHECKSUM_BYTES && CHECKSUM_NAME.test(key);
}

/** Whether the file would be skipped in a folder. That goes by its name and its first bytes. */
export async function isClutter(services: Services, object: ObjectRef): Promise<boolean> {
  return reasonToSkip(object.key, unwrapHead(await firstBytes(services, object, HEAD_BYTES))) !== null;
}
