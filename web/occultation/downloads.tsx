import { useState } from "preact/hooks";
import { drawChart } from "../../lib/delivery/plots/draw.ts";
import { figureSvg } from "../../lib/delivery/plots/figure.ts";
import { occultationSheet } from "../../lib/delivery/plots/occultation/sheet.ts";
import type { Section } from "../../lib/delivery/plots/panel.ts";
import { messageOf } from "../../lib/model/errors.ts";
import type { ProfileJson } from "../../lib/model/profile.ts";
import { apiUrl, request } from "../shared/api.ts";
import { save } from "../shared/download.ts";

const FORMATS = [
  { label: "NetCDF", format: "netcdf", extension: "nc" },
  { label: "CSV", format: "csv", extension: "csv" },
  { label: "JSON", format: "json", extension: "json" },
];

export function Downloads({ profile, sections, run }: { profile: ProfileJson; sections: Section[]; run?: string }) {
  const { id } = profile.summary;
  const [problem, setProblem] = useState("");
  const saveFigure = () =>
    save(
      `${id}.svg`,
      figureSvg(occultationSheet(profile, sections), (options) =>
        new XMLSerializer().serializeToString(drawChart(options)),
      ),
    );
  const saveProfile = async ({ format, extension }: (typeof FORMATS)[number]) => {
    try {
      const response = await request(apiUrl(`occultations/${encodeURIComponent(id)}/profile`, { run, format }));
      save(`${id}.${extension}`, await response.blob());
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
