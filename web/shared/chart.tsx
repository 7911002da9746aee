import type { PlotOptions } from "@observablehq/plot";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { drawChart } from "../../lib/delivery/plots/draw.ts";
import { type Key, type Panel, type Row, sized, swatchOf } from "../../lib/delivery/plots/panel.ts";
import { csvOf, save } from "./download.ts";

export type Drawn = ReturnType<typeof drawChart>;

interface ChartProps {
  options: PlotOptions;
  label: string;
  heightFor(widthPx: number): number;
  onDrawn?(chart: Drawn): void;
}

/** Draws at the width that it is given, so that lettering keeps its size on any screen. */
export function Chart({ options, label, heightFor, onDrawn }: ChartProps) {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const element = box.current;
    if (!element) return;
    const measure = () => setWidth(element.clientWidth);
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    if (width === 0) return;
    const chart = drawChart(sized(options, width, Math.round(heightFor(width))));
    box.current?.replaceChildren(chart);
    onDrawn?.(chart);
  }, [options, width]);
  return <div ref={box} class="plot" role="img" aria-label={label} />;
}

export function Legend({ keys }: { keys: Key[] }) {
  return (
    <ul class="legend">
      {keys.map((key) => (
        <li key={key.label}>
          <svg width="18" height="10" aria-hidden="true">
            <path {...swatchOf(key)} />
          </svg>
          {key.label}
        </li>
      ))}
    </ul>
  );
}

/** Of a chart's downloaded data. */
export interface DataFile {
  /** Begins the file's name. */
  stem: string;
  /** Added to every row. */
  about?: Row;
}

interface FigureProps {
  panel: Panel;
  file: DataFile;
  /** In place of the plain chart. */
  children?: ComponentChildren;
}

/** A panel with its title, its legend and a button for its data. */
export function Figure({
  panel: { name, title, columns, heightPx = 320, legend, chart, rows },
  file,
  children,
}: FigureProps) {
  return (
    <figure class={columns && `columns-${columns}`}>
      <figcaption>
        <h3>{title}</h3>
        {rows.length > 0 && (
          <button
            type="button"
            class="small"
            aria-label={`CSV of ${title}`}
            onClick={() => save(`${file.stem}-${name}.csv`, csvOf(rows.map((row) => ({ ...row, ...file.about }))))}
          >
            CSV
          </button>
        )}
      </figcaption>
      <Legend keys={legend} />
      {typeof chart === "string" ? (
        <p class="absent">{chart}</p>
      ) : (
        (children ?? <Chart options={chart} label={title} heightFor={() => heightPx} />)
      )}
    </figure>
  );
}
