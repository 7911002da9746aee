import { unwrapHead } from "../../../formats/containers/gzip.ts";
import { reasonToSkip } from "../../../formats/containers/sniff.ts";
import type { ObjectRef } from "../../../storage/cloud/files.ts";
import { firstBytes, type ListedObject } from "../../../storage/cloud/objects.ts";
import type { Services } from "../../../storage/cloud/services.ts";

/** Enough to show what a gzipped file holds. */
const HEAD_BYTES = 4096;
const CHECKSUM_NAME = /\.(md5|sha\d*|crc)(sum)?$/i;
/** Far smaller than any occultation file, however that is compressed. */
const CHECKSUM_BYTES = 1024;

/** Consoles and Hadoop tools make folders as empty objects. */
export const isFolderMarker = (key: string) => /(^|\/|_\$folder\$)$/.test(key);

/**
 * Recognises marker and checksum files by name and size. There may be one for each data file, so they are neither read
 * nor counted by a dry run.
 */
export function isNonDataByListing({ key, bytes }: ListedObject): boolean {
  return bytes === 0
    ? reasonToSkip(key, new Uint8Array()) !== null
    : bytes <= CHECKSUM_BYTES && CHECKSUM_NAME.test(key);
}

/** Whether a file's name and first bytes show that it holds no data, so that a folder's processing skips it. */
export async function isNonDataByContent(services: Services, object: ObjectRef): Promise<boolean> {
  return reasonToSkip(object.key, unwrapHead(await firstBytes(services, object, HEAD_BYTES))) !== null;
}
