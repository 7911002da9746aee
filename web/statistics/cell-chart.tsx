import type { PlotOptions } from "@observablehq/plot";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { CellPicker, Spot } from "../../lib/delivery/plots/climatology/picker.ts";
import { counted } from "../../lib/delivery/plots/words.ts";
import { Chart, type Drawn } from "../shared/chart.tsx";
import { href } from "../shared/location.ts";

interface CellChartProps {
  options: PlotOptions;
  picker: CellPicker;
  label: string;
  heightFor(widthPx: number): number;
}

/** The selected cell. A click or a key press makes it `held`, after which moving the pointer does not change it. */
interface Selection {
  spot: Spot;
  held: boolean;
  /** The picker that gave `spot`. */
  from: CellPicker;
}

const MOVES: Record<string, [right: number, up: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** The links to a cell's records. The API supplies each search, so that the lists match the cell's counts. */
function linksOf({ cell }: Spot): { words: string; to: string }[] {
  if (!cell || !("search" in cell)) return [];
  const lists = [
    { count: cell.eligible, noun: "profile", search: cell.search },
    { count: cell.detected, noun: "detection", search: cell.detectedSearch },
  ];
  return lists
    .filter(({ count }) => count > 0)
    .map(({ count, noun, search }) => ({
      words: `List ${counted(count, noun)}`,
      to: href("/occultations", Object.fromEntries(new URLSearchParams(search))),
    }));
}

const middleOf = ({ box: [x, y] }: Spot): [number, number] => [(x[0] + x[1]) / 2, (y[0] + y[1]) / 2];

/** The same bin in a newer answer, or none if the newer chart has no such bin. */
function carriedOver(spot: Spot, picker: CellPicker): Spot | undefined {
  return [picker.move(spot, 0, 0), picker.at(...middleOf(spot))].find((same) => same?.name === spot.name) ?? undefined;
}

function Marker({ spot: { box }, drawn }: { spot: Spot; drawn: Drawn }) {
  const marker = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const [[left, right], [top, bottom]] = (["x", "y"] as const).map((axis, i) =>
      box[i].map((end) => drawn.scale(axis)?.apply(end)).sort((a, b) => a - b),
    );
    const sides = { left, top, width: right - left, height: bottom - top };
    for (const [side, px] of Object.entries(sides)) marker.current?.style.setProperty(side, `${px}px`);
  });
  return <div ref={marker} class="marker" />;
}

/** A chart whose cells can be read and opened with the pointer, a finger or the keyboard. */
export function CellChart({ options, picker, label, heightFor }: CellChartProps) {
  const [drawn, setDrawn] = useState<Drawn>();
  const [selection, setSelection] = useState<Selection>();
  const spot = selection && (selection.from === picker ? selection.spot : carriedOver(selection.spot, picker));
  const held = spot !== undefined && selection?.held === true;
  const links = spot ? linksOf(spot) : [];

  const select = (chosen: Spot | null, hold: boolean) =>
    setSelection(chosen ? { spot: chosen, held: hold, from: picker } : undefined);
  const open = () => links.length > 0 && location.assign(links[0].to);
  const spotUnder = ({ clientX, clientY }: MouseEvent) => {
    if (!drawn) return null;
    const { left, top } = drawn.getBoundingClientRect();
    return picker.at(drawn.scale("x")?.invert?.(clientX - left), drawn.scale("y")?.invert?.(clientY - top));
  };
  const click = (event: MouseEvent) => {
    const clicked = spotUnder(event);
    if (held && clicked?.name === spot.name) open();
    else select(clicked, true);
  };
  const press = (event: KeyboardEvent) => {
    if (event.key === "Enter") open();
    if (event.key === "Escape") select(null, false);
    const move = MOVES[event.key];
    if (!move || event.altKey) return;
    event.preventDefault();
    select(picker.move(spot ?? picker.first(), ...move), true);
  };

  return (
    <div onPointerLeave={() => held || select(null, false)}>
      <div
        class="grid"
        role="application"
        aria-label={`${label}. Arrow keys move between cells, and Enter lists a cell's occultations.`}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the grid is operated with the keyboard
        tabIndex={0}
        onKeyDown={press}
        onFocus={(event) => event.currentTarget.matches(":focus-visible") && select(spot ?? picker.first(), true)}
        onPointerMove={(event) => held || select(spotUnder(event), false)}
        onClick={click}
      >
        <Chart options={options} label={label} heightFor={heightFor} onDrawn={setDrawn} />
        {spot && drawn && <Marker spot={spot} drawn={drawn} />}
      </div>
      <p class="readout" data-state={held ? "held" : spot ? "pointed" : "idle"} aria-live="polite">
        {spot ? (
          <>
            <strong>{spot.name}:</strong> {spot.readout}{" "}
            {held &&
              links.map(({ words, to }) => (
                <a key={words} href={to}>
                  {words}
                </a>
              ))}
            {!held && links.length > 0 && <em>Click to hold the cell and list its records.</em>}
          </>
        ) : (
          "Point at a cell to read it, and select it to hold it."
        )}
      </p>
    </div>
  );
}
