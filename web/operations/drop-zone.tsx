import { useState } from "preact/hooks";
import { counted } from "../../lib/delivery/plots/words.ts";
import { Table } from "../shared/states.tsx";
import { Outcome, Status } from "./outcome.tsx";
import { hasFailed, isUnsent, type Upload, type Uploads } from "./use-uploads.ts";

function progressOf(uploads: Upload[]): string {
  const ends = uploads.flatMap(({ file, stage }) => file?.status ?? (stage.endsWith("uploaded") ? stage : []));
  const tally = [...new Set(ends)].sort().map((end) => `${ends.filter((each) => each === end).length} ${end}`);
  const done = `${ends.length} of ${uploads.length} done${tally.length > 0 ? `: ${tally.join(", ")}` : ""}.`;
  return uploads.some(isUnsent) ? `${done} Keep this tab open until all are uploaded.` : done;
}

export function DropZone({ uploads }: { uploads: Uploads }) {
  const [over, setOver] = useState(false);
  const hover = (isOver: boolean) => (event: DragEvent) => {
    event.preventDefault();
    setOver(isOver);
  };
  const drop = (event: DragEvent) => {
    hover(false)(event);
    uploads.add([...(event.dataTransfer?.files ?? [])]);
  };
  const choose = (input: HTMLInputElement) => {
    uploads.add([...(input.files ?? [])]);
    // Otherwise choosing the same file again would raise no event.
    input.value = "";
  };
  return (
    <section class="card stack" tabIndex={-1}>
      <h2>Process files</h2>
      <label class={over ? "drop over" : "drop"} onDragOver={hover(true)} onDragLeave={hover(false)} onDrop={drop}>
        <input type="file" multiple class="unseen" onChange={(event) => choose(event.currentTarget)} />
        <strong>Drop files here, or choose them</strong>
        <span>
          Level-1 occultations (CDAAC atmPhs or conPhs, ROPP, AWS calibratedPhase), plain, gzipped or in tar or zip
          bundles
        </span>
      </label>
      {uploads.items.length > 0 && <UploadTable uploads={uploads} />}
    </section>
  );
}

function UploadTable({ uploads: { items, retry } }: { uploads: Uploads }) {
  const failed = items.filter(hasFailed);
  return (
    <>
      <div class="heading">
        <p role="status">{progressOf(items)}</p>
        {failed.length > 0 && (
          <button type="button" onClick={() => retry(failed)}>
            Retry {counted(failed.length, "failed upload")}
          </button>
        )}
      </div>
      <Table label="Your uploads" head={["File", "Status", "Outcome"]}>
        {items.map(({ source, stage, file, problem }, index) => (
          <tr key={items.length - index}>
            <td class="name">
              <bdi>{source.name}</bdi>
            </td>
            <td>
              <Status status={file?.status ?? stage} />
            </td>
            <td class="prose">{file ? <Outcome file={file} defaultRun={file.run} /> : problem}</td>
          </tr>
        ))}
      </Table>
    </>
  );
}
