import { type PlotOptions, plot } from "@observablehq/plot";

/** Draws a chart as an element that inherits its font and has no inline style sheet. */
export function drawChart(options: PlotOptions): ReturnType<typeof plot> {
  const svg = plot({ ...options, className: "chart" });
  svg.querySelector("style")?.remove();
  for (const name of ["font-family", "font-size"]) svg.removeAttribute(name);
  svg.setAttribute("overflow", "visible");
  return svg;
}
