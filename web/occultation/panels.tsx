import { chartHeightPx, type Panel, type Section } from "../../lib/delivery/plots/panel.ts";
import { Legend, PanelChart } from "../shared/chart.tsx";
import { csvOf, SaveButton } from "../shared/download.tsx";
import { type Curves, recordStem, recordSvg } from "./downloads.tsx";

function Figure({ curves, section, panel }: { curves: Curves; section: Section; panel: Panel }) {
  const { name, title, columns, legend, chart, rows } = panel;
  const file = { of: title, stem: recordStem(curves, section.name, name) };
  const csv = () => csvOf(rows.map((row) => ({ ...row, run: curves.run })));
  const svg = () => recordSvg(curves, [{ ...section, panels: [panel] }]);
  return (
    <figure class={columns ? `panel columns-${columns}` : "panel"}>
      <figcaption>
        <h3>{title}</h3>
        <span class="actions">
          {rows.length > 0 && <SaveButton {...file} format="csv" content={csv} />}
          {typeof chart !== "string" && <SaveButton {...file} format="svg" content={svg} />}
        </span>
      </figcaption>
      <Legend keys={legend} />
      <PanelChart chart={chart} label={title} heightFor={(widthPx) => chartHeightPx(panel, widthPx)} />
    </figure>
  );
}

/** One section of the figure that `limbscan plot` draws. Each panel can be saved with its values. */
export function Panels({ curves, section }: { curves: Curves; section: Section }) {
  return (
    <section class="card">
      <h2>{section.title}</h2>
      <p class="caption">{section.caption}</p>
      <div class="panels across-3">
        {section.panels.map((panel) => (
          <Figure key={panel.name} curves={curves} section={section} panel={panel} />
        ))}
      </div>
    </section>
  );
}
