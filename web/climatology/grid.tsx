import type { Markish } from "@observablehq/plot";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Axis } from "../../lib/delivery/plots/climatology/axes.ts";
import { answerRows } from "../../lib/delivery/plots/climatology/distributions.ts";
import { cellGrid, colourBar, rateColouring, tileKeys } from "../../lib/delivery/plots/climatology/grid.ts";
import type { Key } from "../../lib/delivery/plots/panel.ts";
import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import { Chart, type DataFile, type Drawn, Figure, Legend } from "../shared/chart.tsx";
import { href, type Query } from "../shared/location.ts";
import { cellFilter } from "./cell-query.ts";
import { describeRate, describeTilt } from "./rate-words.ts";

interface GridProps {
  name: string;
  title: string;
  file: DataFile;
  answer: SporadicEAnswer;
  query: Query;
  /** Across, then up. */
  axes: [Axis, Axis];
  overlay?: { marks: Markish; legend: Key[]; note: string };
  heightFor(widthPx: number): number;
}

type Point = [x: number, y: number];

const MOVES: Record<string, Point> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** The lower edge of the cell at `value`, or of the nearest one. */
function edgeAt({ domain: [first, last], step }: Axis, value: number): number {
  return first + step * Math.max(0, Math.min(Math.ceil((last - first) / step) - 1, Math.floor((value - first) / step)));
}

/** A grid of occurrence rates whose cells can be read and opened with the pointer or the keyboard. */
export function Grid({ name, title, file, answer, query, axes, overlay, heightFor }: GridProps) {
  const [x, y] = axes;
  const colouring = useMemo(() => rateColouring(answer.cells), [answer]);
  const chart = useMemo(() => cellGrid(answer.cells, axes, colouring, overlay?.marks), [answer]);
  const bar = useMemo(() => colourBar(colouring), [answer]);
  const [drawn, setDrawn] = useState<Drawn>();
  const [point, setPoint] = useState<Point>();
  const marker = useRef<HTMLDivElement>(null);

  const edgesAt = (at: Point): Point => [edgeAt(x, at[0]), edgeAt(y, at[1])];
  const cellAt = (at: Point) =>
    answer.cells.find((cell) => edgesAt(at).every((edge, i) => cell[axes[i].dimension] === edge));
  const linkAt = (at?: Point) => {
    if (!at || !cellAt(at)?.eligible) return undefined;
    const filters = axes.map((axis, i) => [axis.dimension, cellFilter(axis, edgesAt(at)[i], query[axis.dimension])]);
    const counted = { show: "eligible", markedBad: query.markedBad ?? "false", duplicate: "false" };
    const test = { threshold: String(answer.threshold), ...counted };
    return href("/occultations", { ...query, cell: undefined, ...Object.fromEntries(filters), ...test });
  };
  const open = (at?: Point) => {
    const link = linkAt(at);
    if (link) location.assign(link);
  };
  const pointOf = (event: MouseEvent): Point | undefined => {
    if (!drawn) return undefined;
    const { left, top } = drawn.getBoundingClientRect();
    const at: Point = [
      drawn.scale("x")?.invert?.(event.clientX - left),
      drawn.scale("y")?.invert?.(event.clientY - top),
    ];
    return axes.every(({ domain }, i) => at[i] >= domain[0] && at[i] <= domain[1]) ? at : undefined;
  };
  const start = (): Point => {
    const fullest = answer.cells.reduce((best, cell) => (cell.eligible > best.eligible ? cell : best), answer.cells[0]);
    return [x.edgeOf(fullest ?? {}) ?? 0, y.edgeOf(fullest ?? {}) ?? 0];
  };
  const press = (event: KeyboardEvent) => {
    if (event.key === "Enter") open(point);
    const move = MOVES[event.key];
    if (!move || event.altKey) return;
    event.preventDefault();
    const [fromX, fromY] = edgesAt(point ?? start());
    setPoint(edgesAt([fromX + move[0] * x.step, fromY + move[1] * y.step]));
  };

  useLayoutEffect(() => {
    if (!point || !drawn || !marker.current) return;
    const [[left, right], [bottom, top]] = edgesAt(point).map((edge, i) =>
      [edge, Math.min(edge + axes[i].step, axes[i].domain[1])].map((end) =>
        drawn.scale(i === 0 ? "x" : "y")?.apply(end),
      ),
    );
    const box = { left, top, width: right - left, height: bottom - top };
    for (const [side, px] of Object.entries(box)) marker.current.style.setProperty(side, `${px}px`);
  });

  const link = linkAt(point);
  return (
    <Figure panel={{ name, title, legend: overlay?.legend ?? [], chart, rows: answerRows(answer) }} file={file}>
      <div
        class={link ? "grid linked" : "grid"}
        role="application"
        aria-label={`${title}. Arrow keys move between cells, and Enter lists a cell's occultations.`}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the grid is operated with the keyboard
        tabIndex={0}
        onKeyDown={press}
        onFocus={() => setPoint((now) => now ?? start())}
        onPointerMove={(event) => setPoint((now) => pointOf(event) ?? now)}
        // A finger cannot hover, so its tap reads the cell and the link below opens it.
        onClick={(event) =>
          "pointerType" in event && event.pointerType === "touch" ? setPoint(pointOf(event)) : open(pointOf(event))
        }
      >
        <Chart options={chart} label={title} heightFor={heightFor} onDrawn={setDrawn} />
        {point && <div ref={marker} class="marker" />}
      </div>
      <div class="scales">
        <Chart options={bar} label="Colour scale of the occurrence rate" heightFor={() => 48} />
        <Legend keys={tileKeys("eligible profiles")} />
      </div>
      <p class="readout" aria-live="polite">
        {point ? (
          <>
            <strong>
              {y.describe(edgesAt(point)[1])}, {x.describe(edgesAt(point)[0])}:
            </strong>{" "}
            {describeRate(cellAt(point))} {overlay && describeTilt(cellAt(point))}{" "}
            {link && <a href={link}>List them</a>}
          </>
        ) : (
          "Point at a cell to read it, and select it to list its occultations."
        )}
      </p>
      {overlay?.note && <p class="caption">{overlay.note}</p>}
    </Figure>
  );
}
