// The zoomable dot plot of the report: lines on a canvas, under axes that Plot draws.
import * as Plot from "@observablehq/plot";
import { formatCount } from "../../../base/units.ts";
import { COLOURS, figure } from "../../../report/browser/charts.ts";
import { element, showTip } from "../../../report/browser/elements.ts";
import { saveAsStrokes } from "../../../report/browser/save-svg.ts";
import type { CompareReport, ShownAxis } from "./report-data.ts";
import type { Place, ShownMatch } from "./shown-matches.ts";

type Range = [from: number, to: number];
type Point = [left: number, top: number];
interface View {
  a: Range;
  b: Range;
}

const STRANDS = [
  { name: "forward", colour: COLOURS.blue },
  { name: "reverse", colour: COLOURS.orange },
];
const LINE_WIDTH = 2;
const HOVER_PIXELS = 8;
const LEAST_DRAG_PIXELS = 5;
const FEWEST_LETTERS = 8;
/** Records are named and ruled off while no more than this many are in view. */
const MOST_LABELS = 30;

/** A range of the given width around a centre, moved and cut to fit the axis. */
function rangeAround(centre: number, width: number, { length }: ShownAxis): Range {
  const kept = Math.min(length - 2, Math.max(FEWEST_LETTERS, width));
  const from = Math.max(1, Math.min(length - 1 - kept, centre - kept / 2));
  return [from, from + kept];
}

/** Inside one record an axis counts from that record's start. Across several it counts along them all. */
function axisIn([from, to]: Range, axis: ShownAxis, side: string) {
  const records = axis.shown.filter(({ start, length }) => start < to && start + length > from);
  const only = records.length === 1 && records[0].start <= from && records[0].start + records[0].length >= to;
  const shift = only ? records[0].start - 1 : 0;
  const named = only || records.length > MOST_LABELS ? [] : records;
  return {
    shift,
    scale: { domain: [from - shift, to - shift], label: `${side}: ${only ? records[0].name : axis.title}` },
    walls: named.map(({ start }) => start - 0.5).filter((wall) => wall > from),
    labels: named
      .map(({ name, start, length }) => ({ name, from: Math.max(from, start), to: Math.min(to, start + length) }))
      .filter((label) => label.to - label.from > (to - from) / 12),
  };
}

function drawAxes(view: View, axes: CompareReport["axes"], width: number, height: number) {
  const [a, b] = [axisIn(view.a, axes.a, "A"), axisIn(view.b, axes.b, "B")];
  const text = { text: "name", fill: "#5d6878", textAnchor: "start", textOverflow: "ellipsis", lineWidth: 8 } as const;
  const svg = Plot.plot({
    ...{ width, height, marginLeft: 84, marginRight: 32, marginTop: 28, marginBottom: 44 },
    x: { ...a.scale, tickSpacing: 140 },
    y: { ...b.scale, tickSpacing: 100 },
    marks: [
      Plot.frame({ stroke: COLOURS.grey }),
      Plot.ruleX(a.walls, { stroke: COLOURS.grey }),
      Plot.ruleY(b.walls, { stroke: COLOURS.grey }),
      Plot.text(a.labels, { ...text, x: "from", frameAnchor: "top", dx: 4, dy: 4 }),
      Plot.text(b.labels, { ...text, y: "from", frameAnchor: "right", textAnchor: "end", dx: -4, dy: -9 }),
    ],
  });
  const [x, y] = [svg.scale("x"), svg.scale("y")] as Required<Plot.Scale>[];
  return {
    svg,
    toPoint: (inA: number, inB: number): Point => [x.apply(inA - a.shift), y.apply(inB - b.shift)],
    toPositions: ([left, top]: Point): number[] => [x.invert(left) + a.shift, y.invert(top) + b.shift],
  };
}

function describe({ a, b, length, mismatches, reverse }: ShownMatch): string {
  const place = ({ name, start }: Place): string => `${name}: ${formatCount(start)}–${formatCount(start + length - 1)}`;
  return `${place(a)}\n${place(b)}\n${STRANDS[Number(reverse)].name}, length ${formatCount(length)}, mismatches ${mismatches}`;
}

function distanceToLine([x, y]: Point, [x0, y0, x1, y1]: number[]): number {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)));
  return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
}

/** The positions in A and B at which a match enters the view and leaves it, if it does. */
function partInView({ a, b, length, reverse }: ShownMatch, view: View): number[] | undefined {
  const inB = (along: number): number => b.position + (reverse ? length - along : along);
  const [low, high] = view.b.map((edge) => edge - b.position);
  const from = Math.max(0, view.a[0] - a.position, reverse ? length - high : low);
  const to = Math.min(length, view.a[1] - a.position, reverse ? length - low : high);
  return from < to ? [a.position + from, inB(from), a.position + to, inB(to)] : undefined;
}

function drawView(
  view: View,
  axes: CompareReport["axes"],
  matches: ShownMatch[],
  width: number,
  zoom: (view: View) => void,
): HTMLElement {
  const height = Math.min(width, 680);
  const { svg, toPoint, toPositions } = drawAxes(view, axes, width, height);
  const inView = matches.map((match) => ({ match, part: partInView(match, view) })).filter(({ part }) => part);
  const lines = inView.map(({ part: [a0, b0, a1, b1] = [] }) => [...toPoint(a0, b0), ...toPoint(a1, b1)]);
  const strokes = lines.map(([x0, y0, x1, y1], i) => ({
    path: `M${x0.toFixed(2)} ${y0.toFixed(2)}L${x1.toFixed(2)} ${y1.toFixed(2)}`,
    colour: STRANDS[Number(inView[i].match.reverse)].colour,
    width: LINE_WIDTH,
    // A crowd of matches that are far shorter than a pixel is drawn faint, so that long ones stand out.
    opacity: Math.min(1, 0.2 + Math.hypot(x1 - x0, y1 - y0) + 500 / lines.length),
  }));

  const canvas = element("canvas", { width: width * devicePixelRatio, height: height * devicePixelRatio });
  canvas.style.cssText = `position:absolute;z-index:-1;width:${width}px;height:${height}px`;
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineWidth = LINE_WIDTH;
  pen.lineCap = "round";
  lines.forEach(([x0, y0, x1, y1], i) => {
    pen.strokeStyle = pen.fillStyle = strokes[i].colour;
    pen.globalAlpha = strokes[i].opacity;
    if (Math.hypot(x1 - x0, y1 - y0) < 1) pen.fillRect(x0 - 1, y0 - 1, 2, 2);
    else pen.stroke(new Path2D(strokes[i].path));
  });
  saveAsStrokes(canvas, () => strokes);

  const box = element("div", { hidden: true });
  const holder = element("div", { className: "points" }, canvas, box, svg);
  holder.style.cssText = "position:relative;cursor:crosshair;user-select:none;touch-action:pan-y";
  svg.style.background = "none";
  const pointOf = ({ clientX, clientY }: PointerEvent): Point => {
    const { left, top } = canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  let grabbed: Point | undefined;
  holder.onpointerdown = (event) => {
    grabbed = pointOf(event);
    holder.setPointerCapture(event.pointerId);
  };
  holder.onpointerleave = (event) => showTip(event);
  holder.onpointermove = (event) => {
    const point = pointOf(event);
    box.hidden = !grabbed;
    if (grabbed) {
      const [left, top] = point.map((value, i) => Math.min(value, (grabbed as Point)[i]));
      const [wide, high] = point.map((value, i) => Math.abs(value - (grabbed as Point)[i]));
      box.style.cssText = `position:absolute;background:#2563a822;left:${left}px;top:${top}px;width:${wide}px;height:${high}px`;
      return showTip(event);
    }
    let [nearest, least] = [-1, HOVER_PIXELS];
    lines.forEach((line, i) => {
      const distance = distanceToLine(point, line);
      if (distance < least) [nearest, least] = [i, distance];
    });
    showTip(event, nearest < 0 ? undefined : describe(inView[nearest].match));
  };
  holder.onpointercancel = () => {
    grabbed = undefined;
    box.hidden = true;
  };
  holder.onpointerup = (event) => {
    const [start, end] = [grabbed, pointOf(event)];
    grabbed = undefined;
    box.hidden = true;
    if (!start || Math.hypot(start[0] - end[0], start[1] - end[1]) < LEAST_DRAG_PIXELS) return;
    const [from, to] = [toPositions(start), toPositions(end)];
    const [a, b] = [axes.a, axes.b].map((axis, i) =>
      rangeAround((from[i] + to[i]) / 2, Math.abs(to[i] - from[i]), axis),
    );
    zoom({ a, b });
  };
  return holder;
}

export function dotPlot(axes: CompareReport["axes"], matches: ShownMatch[]): HTMLElement {
  const whole: View = { a: [1, axes.a.length - 1], b: [1, axes.b.length - 1] };
  const holder = element("div");
  let view = whole;
  let width = 0;
  function show(next: View): void {
    view = next;
    holder.replaceChildren(drawView(view, axes, matches, width, show));
  }
  const scaled = (factor: number): View => {
    const [a, b] = (["a", "b"] as const).map((side) => {
      const [from, to] = view[side];
      return rangeAround((from + to) / 2, (to - from) * factor, axes[side]);
    });
    return { a, b };
  };
  const button = (label: string, next: () => View): HTMLElement =>
    element("button", { type: "button", onclick: () => show(next()) }, label);
  const legend = STRANDS.map(({ name, colour }) => {
    const swatch = element("span", {}, "━ ");
    swatch.style.color = colour;
    return element("span", {}, swatch, name);
  });
  const buttons = [
    button("Zoom in", () => scaled(0.5)),
    button("Zoom out", () => scaled(2)),
    button("Show all", () => whole),
  ];
  return element(
    "div",
    {},
    element("div", { className: "controls" }, ...buttons),
    figure(`${axes.b.title} against ${axes.a.title}`, (available) => {
      width = available;
      show(view);
      return element("div", {}, element("div", { className: "controls" }, ...legend), holder);
    }),
  );
}
