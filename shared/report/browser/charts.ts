import * as Plot from "@observablehq/plot";
import { element, showTip } from "./elements.ts";

/** Told apart by people with any common colour blindness. */
export const COLOURS = {
  blue: "#2563a8",
  orange: "#d9731a",
  green: "#2a9070",
  purple: "#8559a8",
  sky: "#79b4e0",
  grey: "#aab3bf",
} as const;

/** A titled figure that is drawn at the width it is given, and again whenever that changes. */
export function figure(title: string, draw: (width: number) => Element): HTMLElement {
  const holder = element("div");
  let drawnWidth = 0;
  new ResizeObserver(() => {
    const width = holder.clientWidth;
    if (width === 0 || width === drawnWidth) return;
    drawnWidth = width;
    requestAnimationFrame(() => holder.replaceChildren(draw(width)));
  }).observe(holder);
  return element("figure", { className: "chart" }, element("figcaption", {}, title), holder);
}

const FRAME: Plot.PlotOptions = { height: 280, marginLeft: 56, marginBottom: 40, marginTop: 28 };

export function chart(title: string, options: Plot.PlotOptions): HTMLElement {
  return figure(title, (width) => Plot.plot({ ...FRAME, width, ...options }));
}

export interface Points {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Points that are not grey are drawn last, and larger. */
  colour(index: number): string;
  /** What hovering over a point shows. */
  describe(index: number): string;
}

const HOVER_PIXELS = 12;

function extent(values: ArrayLike<number>): [number, number] {
  const finite = Array.from(values).filter(Number.isFinite);
  return [
    finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0),
    finite.reduce((a, b) => Math.max(a, b), finite[0] ?? 1),
  ];
}

/** Tens of thousands of points stay quick on a canvas, which lies under axes that Plot draws. */
export function scatter(title: string, points: Points, options: Plot.PlotOptions): HTMLElement {
  return figure(title, (width) => {
    const height = options.height ?? 340;
    const axis = (name: "x" | "y"): Plot.ScaleOptions => ({
      domain: extent(points[name]),
      inset: 8,
      grid: true,
      ...options[name],
    });
    const axes = Plot.plot({ ...FRAME, width, height, ...options, x: axis("x"), y: axis("y") });
    const place = (name: "x" | "y"): Float64Array => {
      const scale = axes.scale(name);
      return Float64Array.from(points[name], (value) => scale?.apply(value));
    };
    const [left, top] = [place("x"), place("y")];

    const canvas = element("canvas", { width: width * devicePixelRatio, height: height * devicePixelRatio });
    canvas.style.cssText = `position:absolute;z-index:-1;width:${width}px;height:${height}px`;
    const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.globalAlpha = 0.7;
    for (const grey of [true, false]) {
      left.forEach((x, i) => {
        const colour = points.colour(i);
        if ((colour === COLOURS.grey) !== grey) return;
        pen.fillStyle = colour;
        pen.beginPath();
        pen.arc(x, top[i], grey ? 1.8 : 2.6, 0, 2 * Math.PI);
        pen.fill();
      });
    }

    const holder = element("div", { className: "points" }, canvas, axes);
    holder.onpointerleave = (event) => showTip(event);
    holder.onpointermove = (event) => {
      const box = canvas.getBoundingClientRect();
      let nearest = -1;
      let least = HOVER_PIXELS ** 2;
      left.forEach((x, i) => {
        const distance = (x - event.clientX + box.left) ** 2 + (top[i] - event.clientY + box.top) ** 2;
        if (distance < least) [nearest, least] = [i, distance];
      });
      showTip(event, nearest < 0 ? undefined : points.describe(nearest));
    };
    return holder;
  });
}
