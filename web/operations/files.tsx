import { useEffect } from "preact/hooks";
import { utc } from "../../lib/delivery/plots/words.ts";
import type { FileStatus } from "../../lib/model/file-status.ts";
import { getItems } from "../shared/api.ts";
import { Choice } from "../shared/fields.tsx";
import { pick, type Query, withQuery } from "../shared/location.ts";
import { Pager } from "../shared/pager.tsx";
import { Awaited, Table } from "../shared/states.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { Outcome, Status, shortSource } from "./outcome.tsx";

const PAGE_SIZE = 20;
const REFRESH_S = 10;
const STATUSES = { "": "All", refused: "Refused", failed: "Failed", pending: "Pending", processed: "Processed" };

export function Files({ query: typed, settledUploads }: { query: Query; settledUploads: number }) {
  const query = pick(typed, ["status", "cursor"]);
  const loaded = useLoaded(
    withQuery("", query),
    (signal) => getItems<FileStatus>("files", query, PAGE_SIZE, signal),
    () => REFRESH_S,
  );
  useEffect(() => {
    if (settledUploads > 0) loaded.reload();
  }, [settledUploads]);
  return (
    <section class="card stack">
      <div class="heading">
        <h2>Files in the inbox</h2>
        <Choice name="status" label="Status" query={query} options={STATUSES} />
      </div>
      <Awaited loaded={loaded} what="the files">
        {({ items, nextCursor }) => (
          <>
            {items.length === 0 ? (
              <p class="muted">
                {query.status ? `No file is ${query.status}.` : "No file has arrived yet. Drop one above."}
              </p>
            ) : (
              <FileTable files={items} />
            )}
            {items.some(({ status }) => status === "failed") && (
              <p class="caption">
                A failed file is not at fault, and <code>limbscan files retry</code> queues it again.
              </p>
            )}
            <Pager path="/operations" query={typed} nextCursor={nextCursor} />
          </>
        )}
      </Awaited>
    </section>
  );
}

function FileTable({ files }: { files: FileStatus[] }) {
  return (
    <Table label="Files in the inbox" head={["File", "Status", "Outcome", "Updated (UTC)"]}>
      {files.map((file, index) => (
        <tr key={index}>
          <td class="name" title={file.source}>
            <bdi>{shortSource(file.source)}</bdi>
          </td>
          <td>
            <Status status={file.status} />
          </td>
          <td class="prose">
            <Outcome file={file} />
          </td>
          <td>{utc(file.updatedAt)}</td>
        </tr>
      ))}
    </Table>
  );
}
