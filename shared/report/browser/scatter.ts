// Tens of thousands of points stay quick on a canvas, which lies under axes that Plot draws.
import * as Plot from "@observablehq/plot";
import { COLOURS, FRAME, figure } from "./charts.ts";
import { element, showTip, svgElement } from "./elements.ts";
import { anchorOf, type Box, placeLabels } from "./labels.ts";
import { type Stroke, saveAsStrokes } from "./save-svg.ts";

export interface Points {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Points that are not grey are drawn last, and larger. */
  colour(index: number): string;
  /** What hovering over a point shows. */
  describe(index: number): string;
  /** The points to name. Where room is short, the first win. */
  names?: Map<number, string>;
  /** What a click on a point or its name does. */
  choose?(index: number): void;
}

/** Where the points lie, in pixels. */
interface Places {
  left: Float64Array;
  top: Float64Array;
}

const HOVER_PIXELS = 12;
const OPACITY = 0.7;

function extent(values: ArrayLike<number>): [number, number] {
  const finite = Array.from(values).filter(Number.isFinite);
  return [
    finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0),
    finite.reduce((a, b) => Math.max(a, b), finite[0] ?? 1),
  ];
}

function drawDots(points: Points, { left, top }: Places, width: number, height: number): HTMLCanvasElement {
  const byColour = new Map<string, number[]>([[COLOURS.grey, []]]);
  left.forEach((x, i) => {
    if (Number.isFinite(x + top[i]) && !byColour.get(points.colour(i))?.push(i)) byColour.set(points.colour(i), [i]);
  });
  const radiusOf = (colour: string): number => (colour === COLOURS.grey ? 1.8 : 2.6);
  const canvas = element("canvas", { width: width * devicePixelRatio, height: height * devicePixelRatio });
  canvas.style.cssText = `position:absolute;z-index:-1;width:${width}px;height:${height}px`;
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.globalAlpha = OPACITY;
  for (const [colour, members] of byColour) {
    pen.fillStyle = colour;
    for (const i of members) {
      pen.beginPath();
      pen.arc(left[i], top[i], radiusOf(colour), 0, 2 * Math.PI);
      pen.fill();
    }
  }
  saveAsStrokes(canvas, () =>
    Array.from(byColour, ([colour, members]): Stroke => {
      const dots = new Set(members.map((i) => `M${left[i].toFixed(1)} ${top[i].toFixed(1)}h.01`));
      return { path: [...dots].join(""), colour, width: 2 * radiusOf(colour), opacity: 0.85 };
    }),
  );
  return canvas;
}

function drawNames({ names = new Map(), choose }: Points, { left, top }: Places, frame: Box): SVGElement {
  const crowd = (box: Box): number => {
    let covered = 0;
    for (let i = 0; i < left.length; i++)
      if (left[i] > box.left && left[i] < box.right && top[i] > box.top && top[i] < box.bottom) covered++;
    return covered;
  };
  const wanted = Array.from(names, ([index, text]) => ({ index, text, x: left[index], y: top[index] }));
  const labels = placeLabels(wanted, frame, crowd);
  const leaders = labels.map((label) => {
    const [x2, y2] = anchorOf(label, label.box);
    return svgElement("line", { x1: label.x, y1: label.y, x2, y2, stroke: "#5d6878", "stroke-width": 0.6 });
  });
  const texts = labels.map(({ index, text, box }) => {
    const node = svgElement("text", { x: (box.left + box.right) / 2, y: box.bottom - 2.5 }, text);
    node.onclick = (event) => {
      event.stopPropagation();
      choose?.(index);
    };
    return node;
  });
  return svgElement("g", { "aria-label": "names", "font-size": 11, cursor: "pointer" }, ...leaders, ...texts);
}

/** `options` may depend on the width. */
export function scatter(
  title: string,
  points: Points,
  options: Plot.PlotOptions | ((width: number) => Plot.PlotOptions),
): HTMLElement {
  return figure(title, (width) => {
    const given = typeof options === "function" ? options(width) : options;
    const height = given.height ?? 340;
    const axis = (name: "x" | "y"): Plot.ScaleOptions => ({
      domain: extent(points[name]),
      inset: 8,
      grid: true,
      ...given[name],
    });
    const axes = Plot.plot({ ...FRAME, width, height, ...given, x: axis("x"), y: axis("y") });
    const [left, top] = (["x", "y"] as const).map((name) => {
      const scale = axes.scale(name);
      return Float64Array.from(points[name], (value) => scale?.apply(value));
    });
    const canvas = drawDots(points, { left, top }, width, height);
    if (points.names)
      axes.append(
        drawNames(
          points,
          { left, top },
          { left: FRAME.marginLeft, right: width, top: FRAME.marginTop - 8, bottom: height - FRAME.marginBottom },
        ),
      );

    const pointAt = ({ clientX, clientY }: MouseEvent): number => {
      const box = canvas.getBoundingClientRect();
      let nearest = -1;
      let least = HOVER_PIXELS ** 2;
      left.forEach((x, i) => {
        const distance = (x - clientX + box.left) ** 2 + (top[i] - clientY + box.top) ** 2;
        if (distance < least) [nearest, least] = [i, distance];
      });
      return nearest;
    };
    const holder = element("div", { className: "points" }, canvas, axes);
    holder.onpointerleave = (event) => showTip(event);
    holder.onpointermove = (event) => {
      const point = pointAt(event);
      holder.style.cursor = point >= 0 && points.choose ? "pointer" : "";
      showTip(event, point < 0 ? undefined : points.describe(point));
    };
    holder.onclick = (event) => {
      if (pointAt(event) >= 0) points.choose?.(pointAt(event));
    };
    return holder;
  });
}
