// Saves a figure as one SVG file, with its title and legend, for slides and drawing programs.
import { element, svgElement } from "./elements.ts";

/** Lines with round ends, in the pixels of a canvas. A dot is a line of no length. */
export interface Stroke {
  path: string;
  colour: string;
  width: number;
  opacity?: number;
}

const MARGIN = 16;
const TITLE_HEIGHT = 24;
const FONT = "Helvetica, Arial, sans-serif";

const strokesOf = new WeakMap<Element, () => Stroke[]>();

/** Says what is drawn on a canvas, so that it is saved as lines. Any other canvas is saved as an image. */
export function saveAsStrokes(canvas: HTMLCanvasElement, strokes: () => Stroke[]): void {
  strokesOf.set(canvas, strokes);
}

function copyCanvas(canvas: HTMLCanvasElement, { width, height }: DOMRect): SVGElement[] {
  const strokes = strokesOf.get(canvas)?.();
  if (!strokes) return [svgElement("image", { width, height, href: canvas.toDataURL(), preserveAspectRatio: "none" })];
  return strokes.map(({ path, colour, width, opacity = 1 }) =>
    svgElement("path", {
      d: path,
      fill: "none",
      stroke: colour,
      "stroke-width": width,
      "stroke-opacity": opacity,
      "stroke-linecap": "round",
    }),
  );
}

/** As a group, and with the page's styles written out: drawing programs do badly with nested files and style sheets. */
function copySvg(svg: SVGSVGElement, { width, height }: DOMRect): SVGElement[] {
  const { fill, color, fontSize, textAnchor } = getComputedStyle(svg);
  const scale = width / (svg.viewBox.baseVal?.width || width);
  const group = svgElement("g", {
    fill,
    color,
    "font-size": fontSize,
    "text-anchor": textAnchor,
    transform: `scale(${scale})`,
  });
  group.append(...svg.cloneNode(true).childNodes);
  for (const transient of group.querySelectorAll('style, [aria-label="tip"]')) transient.remove();
  // A legend's swatch fills whatever holds it.
  for (const swatch of group.querySelectorAll('rect[width="100%"]'))
    swatch.replaceWith(svgElement("rect", { width, height }));
  return [group];
}

function copyText(node: Text, { height }: DOMRect): SVGElement[] {
  const { color, fontSize } = getComputedStyle(node.parentElement as Element);
  return [svgElement("text", { y: 0.8 * height, fill: color, "font-size": fontSize }, node.data)];
}

/** What is visible of a node, as parts that lie where it does. */
function partsOf(node: Node): { box: DOMRect; content: SVGElement[] }[] {
  const placed = <Part>(part: Part, box: DOMRect, copy: (part: Part, box: DOMRect) => SVGElement[]) =>
    box.width > 0 ? [{ box, content: copy(part, box) }] : [];
  if (node instanceof HTMLCanvasElement) return placed(node, node.getBoundingClientRect(), copyCanvas);
  if (node instanceof SVGSVGElement) return placed(node, node.getBoundingClientRect(), copySvg);
  if (node instanceof HTMLButtonElement) return [];
  if (!(node instanceof Text)) return [...node.childNodes].flatMap(partsOf);
  const range = new Range();
  range.selectNode(node);
  return placed(node, range.getBoundingClientRect(), copyText);
}

export function saveSvg(title: string, figure: HTMLElement): void {
  const { left, top, width, height } = figure.getBoundingClientRect();
  const size = {
    width: Math.ceil(Math.max(width, 8 * title.length)) + 2 * MARGIN,
    height: Math.ceil(height) + TITLE_HEIGHT + 2 * MARGIN,
  };
  const svg = svgElement(
    "svg",
    { ...size, viewBox: `0 0 ${size.width} ${size.height}`, "font-family": FONT },
    svgElement("rect", { ...size, fill: "#fff" }),
    svgElement("text", { x: MARGIN, y: MARGIN + 14, "font-size": 15, "font-weight": "bold" }, title),
    ...partsOf(figure).map(({ box, content }) =>
      svgElement(
        "g",
        { transform: `translate(${box.left - left + MARGIN},${box.top - top + MARGIN + TITLE_HEIGHT})` },
        ...content,
      ),
    ),
  );
  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const name = title
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "")
    .slice(0, 80);
  const link = element("a", { href: URL.createObjectURL(file), download: `${name || "plot"}.svg` });
  link.click();
  URL.revokeObjectURL(link.href);
}
