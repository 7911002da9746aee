import { useContext } from "preact/hooks";
import type { RunView } from "../../lib/use-cases/campaigns/schemas.ts";
import { Field, Menu, type Options, QueryContext } from "../shared/fields.tsx";
import { changeQuery } from "../shared/location.ts";
import { changesOf } from "./load.ts";

const LISTED_CHANGES = 2;

function wordsFor(run: RunView): string {
  const changes = changesOf(run);
  const listed = changes.slice(0, LISTED_CHANGES).join(", ") + (changes.length > LISTED_CHANGES ? ", …" : "");
  return run.name + (run.isDefault ? " (default)" : "") + (listed && `: ${listed}`);
}

/** Choosing the default takes the run out of the address, so that the view follows a later promotion. */
export function RunPicker({ runs }: { runs: RunView[] }) {
  const { run } = useContext(QueryContext);
  const defaultRun = runs.find(({ isDefault }) => isDefault)?.name ?? "";
  const options: Options = runs.map((each) => [each.name, wordsFor(each)]);
  const choose = (name: string) => changeQuery({ run: name === defaultRun ? undefined : name });
  return (
    <Field name="run">
      {(attributes) => <Menu {...attributes} value={run || defaultRun} options={options} onChoose={choose} />}
    </Field>
  );
}
