import { useContext, useEffect, useState } from "preact/hooks";
import { drawChart } from "../../lib/delivery/plots/draw.ts";
import { figureSvg, type Sheet } from "../../lib/delivery/plots/figure.ts";
import type { Row } from "../../lib/delivery/plots/panel.ts";
import { csvLine } from "../../lib/formats/write/csv.ts";
import { StaleContext } from "./awaited.tsx";

export function save(name: string, content: Blob | string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A file's name without its extension. The name gives the run, and says if any of the data are simulated. */
export const fileStem = (subject: string, run: string, simulated: boolean) =>
  `${simulated ? "simulated-" : ""}${subject}-run-${run}`;

export function csvOf(rows: Row[]): string {
  const names = Object.keys(rows[0] ?? {});
  return [names, ...rows.map((row) => names.map((name) => row[name]))].map(csvLine).join("");
}

export const svgOf = (sheet: Sheet) =>
  figureSvg(sheet, (options) => new XMLSerializer().serializeToString(drawChart(options)));

interface SaveProps {
  /** Completes "CSV of …" for a screen reader. */
  of: string;
  stem: string;
  format: "csv" | "svg";
  /** The button's text. Default: the format's name. */
  words?: string;
  content(): string;
}

/**
 * A download button. If it is clicked while the results are stale, it waits for the current results and saves those.
 */
export function SaveButton({ of, stem, format, words, content }: SaveProps) {
  const stale = useContext(StaleContext);
  const [wanted, setWanted] = useState(false);
  useEffect(() => {
    if (!wanted || stale) return;
    setWanted(false);
    save(`${stem}.${format}`, content());
  }, [wanted, stale]);
  const label = format.toUpperCase();
  return (
    <button type="button" class="small" aria-label={`${label} of ${of}`} onClick={() => setWanted(true)}>
      {words ?? label}
    </button>
  );
}
