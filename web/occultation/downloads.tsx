import { useState } from "preact/hooks";
import { occultationSheet } from "../../lib/delivery/plots/occultation/sheet.ts";
import type { Section } from "../../lib/delivery/plots/panel.ts";
import { messageOf } from "../../lib/model/errors.ts";
import type { ProfileJson } from "../../lib/model/profile.ts";
import { apiUrl, request } from "../shared/api.ts";
import { fileStem, save, svgOf } from "../shared/download.tsx";

const FORMATS = [
  { label: "NetCDF", format: "netcdf", extension: "nc" },
  { label: "CSV", format: "csv", extension: "csv" },
  { label: "JSON", format: "json", extension: "json" },
];

/** A record's curves, with the run that they come from. */
export interface Curves {
  profile: ProfileJson;
  run: string;
}

export const recordStem = ({ profile: { summary }, run }: Curves, ...parts: string[]) =>
  fileStem([summary.id, ...parts].join("-"), run, summary.simulated);

export function recordSvg({ profile, run }: Curves, sections: Section[]): string {
  const sheet = occultationSheet(profile, sections);
  return svgOf({ ...sheet, credit: `Run ${run}. ${sheet.credit}` });
}

export function Downloads({ curves, sections }: { curves: Curves; sections: Section[] }) {
  const { profile, run } = curves;
  const { id } = profile.summary;
  const [problem, setProblem] = useState("");
  const saveFigure = () => save(`${recordStem(curves)}.svg`, recordSvg(curves, sections));
  const saveProfile = async ({ format, extension }: (typeof FORMATS)[number]) => {
    try {
      const response = await request(apiUrl(`occultations/${encodeURIComponent(id)}/profile`, { run, format }));
      save(`${recordStem(curves)}.${extension}`, await response.blob());
      setProblem("");
    } catch (error) {
      setProblem(messageOf(error));
    }
  };
  return (
    <div>
      <p class="actions">
        Download
        <button type="button" onClick={saveFigure}>
          Figure (SVG)
        </button>
        {FORMATS.map((each) => (
          <button key={each.format} type="button" onClick={() => saveProfile(each)}>
            {each.label}
          </button>
        ))}
      </p>
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
    </div>
  );
}
