import { useMemo } from "preact/hooks";
import { statisticsSheet } from "../../lib/delivery/plots/climatology/sheet.ts";
import type { Sheet } from "../../lib/delivery/plots/figure.ts";
import { chartHeightPx, type Panel } from "../../lib/delivery/plots/panel.ts";
import { answerCsv, cellRows } from "../../lib/delivery/tables/statistics.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { Chart, Legend, PanelChart } from "../shared/chart.tsx";
import { csvOf, fileStem, SaveButton, svgOf } from "../shared/download.tsx";
import { CellChart } from "./cell-chart.tsx";
import type { Drawing } from "./load.ts";

/** The figure, or the reason why there is none. */
function sheetOf({ answer, ...context }: Drawing): Sheet | string {
  try {
    return statisticsSheet(answer, context);
  } catch (error) {
    if (error instanceof UsageError) return error.message;
    throw error;
  }
}

function stemFor({ answer }: Drawing, variant?: string): string {
  const subject = "criterion" in answer ? "sporadic-e" : "absorption";
  return fileStem(
    [subject, ...answer.groupBy, variant].filter(Boolean).join("-"),
    answer.run,
    answer.totals.simulated > 0,
  );
}

function StatisticsPanel({ panel, label, defaultPx }: { panel: Panel; label: string; defaultPx: number }) {
  const { title, legend, chart, picker } = panel;
  const shared = {
    label: title ? `${label}: ${title}` : label,
    heightFor: (px: number) => chartHeightPx(panel, px, defaultPx),
  };
  return (
    <div class="panel">
      <div>{title && <h4>{title}</h4>}</div>
      <Legend keys={legend} />
      {picker && typeof chart !== "string" ? (
        <CellChart options={chart} picker={picker} {...shared} />
      ) : (
        <PanelChart chart={chart} {...shared} />
      )}
    </div>
  );
}

interface FigureProps {
  drawing: Drawing;
  /** Replaces the figure's default title. */
  title?: string;
  /** Replaces the default height of each chart. */
  heightPx?: number;
}

/** The figure that `limbscan stats --plot` draws for an answer, with buttons that save it and its cells. */
export function StatisticsFigure({ drawing, title, heightPx }: FigureProps) {
  const sheet = useMemo(() => sheetOf(drawing), [drawing]);
  const label = title ?? (typeof sheet === "string" ? "These cells" : sheet.title);
  const stem = stemFor(drawing);
  const { answer, allBins, heights = [] } = drawing;
  const hasLocated = heights.some(({ totals }) => totals.located > 0);
  const hasChart = typeof sheet !== "string" && sheet.sections[0].panels.some(({ chart }) => typeof chart !== "string");
  return (
    <figure class="statistics">
      <figcaption>
        <h3>{label}</h3>
        <span class="actions">
          {hasLocated && (
            <SaveButton
              of="the located layers' heights"
              stem={stemFor(drawing, "located")}
              format="csv"
              words="CSV of located"
              content={() => csvOf(heights.flatMap(cellRows))}
            />
          )}
          <SaveButton of={label} stem={stem} format="csv" content={() => answerCsv(allBins ?? answer)} />
          {hasChart && (
            <SaveButton
              of={label}
              stem={stemFor(drawing, drawing.quantity === "rate" ? undefined : drawing.quantity)}
              format="svg"
              content={() => svgOf(sheet)}
            />
          )}
        </span>
      </figcaption>
      {typeof sheet === "string" ? (
        <p class="absent">{sheet}</p>
      ) : (
        <Body sheet={sheet} label={label} heightPx={heightPx} />
      )}
    </figure>
  );
}

function Body({ sheet, label, heightPx }: { sheet: Sheet; label: string; heightPx?: number }) {
  const { sections, layout, scale, notes, credit } = sheet;
  return (
    <>
      <div class={`panels across-${layout.columns}`}>
        {sections[0].panels.map((panel) => (
          <StatisticsPanel key={panel.name} panel={panel} label={label} defaultPx={heightPx ?? layout.chartHeightPx} />
        ))}
      </div>
      {scale && (
        <div class="scales">
          <Chart options={scale.bar} label={`Colour scale of ${label}`} heightFor={() => 48} />
          <Legend keys={scale.legend} />
        </div>
      )}
      <details>
        <summary>Caption</summary>
        <p class="caption">
          {notes} {credit}
        </p>
      </details>
    </>
  );
}
