import * as Plot from "@observablehq/plot";
import { element } from "./elements.ts";
import { saveSvg } from "./save-svg.ts";

/** Told apart by people with any common colour blindness. */
export const COLOURS = {
  blue: "#2563a8",
  orange: "#d9731a",
  green: "#2a9070",
  purple: "#8559a8",
  sky: "#79b4e0",
  grey: "#aab3bf",
} as const;

/** A titled figure that is drawn at the width it is given, and again whenever that changes. It can be saved. */
export function figure(title: string, draw: (width: number) => Element): HTMLElement {
  const holder = element("div");
  let drawnWidth = 0;
  new ResizeObserver(() => {
    const width = holder.clientWidth;
    if (width === 0 || width === drawnWidth) return;
    drawnWidth = width;
    requestAnimationFrame(() => holder.replaceChildren(draw(width)));
  }).observe(holder);
  const save = element(
    "button",
    { type: "button", className: "save", onclick: () => saveSvg(title, holder) },
    "Save SVG",
  );
  return element("figure", { className: "chart" }, element("figcaption", {}, title), save, holder);
}

export const FRAME = { height: 280, marginLeft: 56, marginBottom: 40, marginTop: 28 };

/** `options` may depend on the width. */
export function chart(title: string, options: Plot.PlotOptions | ((width: number) => Plot.PlotOptions)): HTMLElement {
  return figure(title, (width) =>
    Plot.plot({ ...FRAME, width, ...(typeof options === "function" ? options(width) : options) }),
  );
}
