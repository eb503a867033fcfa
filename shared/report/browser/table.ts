import { formatCount } from "../../base/units.ts";
import { element } from "./elements.ts";

export interface Column<Row> {
  title: string;
  /** What the column is sorted by. Text is searched, and numbers are set to the right. */
  value(row: Row): string | number | null;
  /** How a number is shown. By default whole numbers are grouped, and others have three digits. */
  format?(value: number): string;
  monospace?: boolean;
  /** For sentences, which may take several lines. */
  wraps?: boolean;
  /** What a click on a cell does. */
  choose?(row: Row): void;
}

const PAGE_ROWS = 20;

export function formatNumber(value: number): string {
  if (Number.isInteger(value) || Math.abs(value) >= 1000) return formatCount(value);
  return Math.abs(value) < 0.001 ? value.toExponential(1) : value.toPrecision(3);
}

function compareCells(a: string | number | null, b: string | number | null): number {
  return a === b ? 0 : b === null || (a !== null && a < b) ? -1 : 1;
}

/** A sortable table that puts only the visible rows in the page. `searchLabel` adds a search box. */
export function table<Row>(rows: Row[], columns: Column<Row>[], searchLabel?: string): HTMLElement {
  const classOf = columns.map(({ value, monospace, wraps }) => {
    if (monospace) return "sequence";
    if (wraps) return "wraps";
    return rows.some((row) => typeof value(row) === "number") ? "number" : "";
  });
  const body = element("tbody");
  const status = element("span", { className: "note" });
  const more = element("button", { type: "button" }, "Show more");
  const search = element("input", { type: "search", placeholder: searchLabel ?? "", ariaLabel: searchLabel ?? "" });
  let ordered = rows;
  let shown = PAGE_ROWS;

  function cell(row: Row, { value, format = formatNumber, choose }: Column<Row>, index: number): HTMLElement {
    const content = value(row) ?? "–";
    const text = typeof content === "number" ? format(content) : content;
    const shown = choose ? element("button", { type: "button", onclick: () => choose(row) }, text) : text;
    return element("td", { className: classOf[index] }, shown);
  }

  function draw(): void {
    const query = search.value.trim().toLowerCase();
    const texts = (row: Row): string[] =>
      columns
        .flatMap(({ value }) => value(row) ?? [])
        .filter((content) => typeof content === "string")
        .map((text) => text.toLowerCase());
    const found = query === "" ? ordered : ordered.filter((row) => texts(row).some((text) => text.includes(query)));
    // Whoever types a whole name wants that row first.
    const exact = new Set(query === "" ? [] : found.filter((row) => texts(row).includes(query)));
    const visible = [...exact, ...found.filter((row) => !exact.has(row))].slice(0, shown);
    body.replaceChildren(
      ...visible.map((row) => element("tr", {}, ...columns.map((column, index) => cell(row, column, index)))),
    );
    status.textContent =
      found.length === 0 ? "Nothing found" : `${formatCount(visible.length)} of ${formatCount(found.length)}`;
    more.hidden = visible.length === found.length;
  }

  const headings: HTMLElement[] = columns.map(({ title, value }, index) => {
    const sort = (): void => {
      const sign = headings[index].ariaSort === "ascending" ? -1 : 1;
      for (const heading of headings) heading.ariaSort = null;
      headings[index].ariaSort = sign > 0 ? "ascending" : "descending";
      ordered = rows.toSorted((a, b) => sign * compareCells(value(a), value(b)));
      draw();
    };
    return element(
      "th",
      { className: classOf[index] === "number" ? "number" : "" },
      element("button", { type: "button", onclick: sort }, title),
    );
  });
  search.oninput = () => {
    shown = PAGE_ROWS;
    draw();
  };
  more.onclick = () => {
    shown += 5 * PAGE_ROWS;
    draw();
  };
  draw();
  return element(
    "div",
    {},
    searchLabel !== undefined && element("div", { className: "controls" }, search),
    element(
      "div",
      { className: "scroll" },
      element("table", {}, element("thead", {}, element("tr", {}, ...headings)), body),
    ),
    (rows.length > PAGE_ROWS || searchLabel !== undefined) && element("div", { className: "controls" }, status, more),
  );
}
