import { UsageError } from "../../model/errors.ts";
import { shownPath } from "../file-names.ts";
import { FolderContents } from "./contents.ts";
import { listFiles } from "./files.ts";
import { withLock } from "./lock.ts";
import { copyAsDays } from "./settle.ts";
import { checkFolders, checkHasRecords } from "./store.ts";
import { makeFolder } from "./writer.ts";

/**
 * Writes the records of several catalogues into a new one, with each occultation once and with the notes of which inputs
 * are done. The sources are not changed. Returns the new catalogue.
 */
export async function mergeCatalogues(folders: readonly string[], target: string): Promise<FolderContents> {
  checkFolders(folders);
  const contents = FolderContents.of(folders);
  checkHasRecords(contents);
  await makeFolder(target);
  await withLock(target, (locked) => {
    const [present] = listFiles(target);
    if (present)
      throw new UsageError(`Catalogues are merged into a new folder, and ${shownPath(present.path)} exists.`);
    return copyAsDays(contents, locked);
  });
  return FolderContents.of([target]);
}
