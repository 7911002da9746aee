import type { PlotOptions } from "@observablehq/plot";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { drawChart } from "../../lib/delivery/plots/draw.ts";
import { type Key, type Panel, sized, swatchOf } from "../../lib/delivery/plots/panel.ts";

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

/** A panel's chart, or the reason why it has none. */
export function PanelChart({ chart, ...others }: Omit<ChartProps, "options"> & { chart: Panel["chart"] }) {
  return typeof chart === "string" ? <p class="absent">{chart}</p> : <Chart options={chart} {...others} />;
}
