import { useEffect } from "preact/hooks";
import { utc } from "../../lib/delivery/plots/words.ts";
import type { FileStatus } from "../../lib/model/file-status.ts";
import { type Page, problemsOf } from "../shared/api.ts";
import { Awaited } from "../shared/awaited.tsx";
import { Choice, type Options, ProblemsContext } from "../shared/fields.tsx";
import { type Query, withQuery } from "../shared/location.ts";
import { getPage, type Numbered, Pager, rangeWords } from "../shared/paging.tsx";
import { Table } from "../shared/states.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { Outcome, Status, shortSource } from "./outcome.tsx";

const PAGE_SIZE = 20;
const REFRESH_S = 10;
const STATUSES: Options = [
  ["", "All"],
  ["refused", "Refused"],
  ["failed", "Failed"],
  ["pending", "Pending"],
  ["processed", "Processed"],
];

interface FilesProps {
  query: Query;
  /** The number of uploads that have been processed. The list is reloaded whenever it grows. */
  settledUploads: number;
  defaultRun?: string;
}

export function Files({ query, settledUploads, defaultRun }: FilesProps) {
  const loaded = useLoaded(
    withQuery("", query),
    async (signal) => ({
      ...(await getPage<Page<FileStatus>>("files", query, PAGE_SIZE, signal)),
      status: query.status,
    }),
    () => REFRESH_S,
  );
  useEffect(() => {
    if (settledUploads > 0) loaded.reload();
  }, [settledUploads]);
  return (
    <section class="card stack" tabIndex={-1}>
      <div class="heading">
        <h2>Files in the inbox</h2>
        <ProblemsContext.Provider value={problemsOf(loaded.error)}>
          <Choice name="status" options={STATUSES} />
        </ProblemsContext.Provider>
      </div>
      <Awaited loaded={loaded} what="the files">
        {(list) => (
          <>
            <p class="muted">{listWords(list)}</p>
            {list.items.length > 0 && <FileTable files={list.items} defaultRun={defaultRun} />}
            {list.items.some(({ status }) => status === "failed") && (
              <p class="caption">
                A failed file is not at fault, and <code>limbscan files retry</code> queues it again.
              </p>
            )}
            <Pager list={list} />
          </>
        )}
      </Awaited>
    </section>
  );
}

function listWords(list: Numbered<Page<FileStatus>> & { status?: string }): string {
  if (list.items.length > 0) return `${rangeWords(list, "File")}, latest first`;
  if (list.page > 1) return "The list ends before this page.";
  return list.status ? `No file is ${list.status}.` : "No file has arrived yet. Drop one above.";
}

function FileTable({ files, defaultRun }: { files: FileStatus[]; defaultRun?: string }) {
  return (
    <Table label="Files in the inbox" head={["File", "Status", "Outcome", "Updated"]}>
      {files.map((file, index) => (
        <tr key={index}>
          <td class="name" title={file.source}>
            <bdi>{shortSource(file.source)}</bdi>
          </td>
          <td>
            <Status status={file.status} />
          </td>
          <td class="prose">
            <Outcome file={file} defaultRun={defaultRun} />
          </td>
          <td>{utc(file.updatedAt)} UTC</td>
        </tr>
      ))}
    </Table>
  );
}
