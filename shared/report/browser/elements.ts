// The pieces of every page. Text only ever enters the page as text nodes, so no name can become markup.

export type Child = Node | string | false | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child !== false && child !== undefined));
  return node;
}

export function svgElement(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

export function note(text: string): HTMLElement {
  return element("p", { className: "note" }, text);
}

export function warning(text: string): HTMLElement {
  return element("p", { className: "warning" }, text);
}

/** A heading, a sentence or two on how to read what follows, and the content. */
export function section(title: string, explanation: string, ...children: Child[]): HTMLElement {
  return element("section", {}, element("h2", {}, title), explanation !== "" && note(explanation), ...children);
}

/** The few numbers that a reader wants first. */
export function facts(entries: [label: string, value: string][]): HTMLElement {
  const tiles = entries.map(([label, value]) => element("div", {}, element("dt", {}, label), element("dd", {}, value)));
  return element("dl", { className: "facts" }, ...tiles);
}

/** Side by side where there is room. */
export function columns(...children: Child[]): HTMLElement {
  return element("div", { className: "columns" }, ...children);
}

export function details(summary: string, ...children: Child[]): HTMLElement {
  return element("details", {}, element("summary", {}, summary), ...children);
}

/** A menu, and below it whatever `draw` makes of the choice. With one choice there is no menu. */
export function chooser(label: string, choices: string[], draw: (index: number) => Child[]): HTMLElement {
  const holder = element("div", {}, ...draw(0));
  if (choices.length < 2) return holder;
  const menu = element("select", {}, ...choices.map((choice) => element("option", {}, choice)));
  menu.onchange = () => holder.replaceChildren(element("div", {}, ...draw(menu.selectedIndex)));
  return element("div", {}, element("label", { className: "controls" }, label, menu), holder);
}

let tip: HTMLElement | undefined;

/** Shows text beside the pointer, or hides it if there is none. */
export function showTip(pointer: { clientX: number; clientY: number }, text?: string): void {
  tip ??= document.body.appendChild(element("div", { className: "tip", role: "tooltip" }));
  tip.hidden = !text;
  tip.textContent = text ?? "";
  tip.style.left = `${Math.max(0, Math.min(pointer.clientX + 14, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.min(pointer.clientY + 14, innerHeight - tip.offsetHeight - 8)}px`;
}
