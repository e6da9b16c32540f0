// Elements and colours. Strings become text nodes, never markup.

const DARK = matchMedia("(prefers-color-scheme: dark)");

/** @typedef {Record<string, string | number>} Attributes */
/** @typedef {Node | string} Child */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => document.getElementById(id);

/** @type {<E extends Element>(element: E, attributes: Attributes, children: Child[]) => E} */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  for (const child of children) element.append(child);
  return element;
}

/** @type {(tag: string, attributes?: Attributes, children?: Child[]) => HTMLElement} */
const html = (tag, attributes = {}, children = []) =>
  filled(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, children?: Child[]) => SVGElement} */
const svg = (tag, attributes = {}, children = []) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(attributes: Attributes, children: Child[], click: () => void) => HTMLElement} */
function button(attributes, children, click) {
  const element = html("button", { type: "button", ...attributes }, children);
  element.addEventListener("click", () => click());
  return element;
}

/** A bolt of lightning. */
const bolt = () =>
  svg("svg", { class: "bolt", viewBox: "0 0 12 16", "aria-hidden": "true" }, [
    svg("path", { d: "M8 0 1 9h4l-1 7 7-9H7z" }),
  ]);

/**
 * Sets the text only if it is new, as a screen reader repeats a live region whenever it is set.
 * @type {(element: HTMLElement, text: string) => void}
 */
function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Texts from the data, each isolated so that its writing direction stays its own.
 * @type {(texts: string[], separator?: string) => Child[]}
 */
const names = (texts, separator = ", ") =>
  texts.flatMap((text) => [separator, html("bdi", {}, [text])]).slice(1);

/**
 * Facts in a row, which wraps between them.
 * @type {(texts: string[]) => Child[]}
 */
const facts = (texts) =>
  texts.flatMap((text) => [" · ", html("span", { class: "fact" }, [text])]).slice(1);

/** @type {(id: string, headers: string[], rows: Child[][][]) => HTMLElement} */
function table(id, headers, rows) {
  const head = html(
    "tr",
    {},
    headers.map((header) => html("th", { scope: "col" }, [header])),
  );
  const body = rows.map((cells) =>
    html(
      "tr",
      {},
      cells.map((cell) => html("td", {}, cell)),
    ),
  );
  return html("table", { id }, [html("thead", {}, [head]), html("tbody", {}, body)]);
}

/**
 * A figure: its id, its label, its unrounded value (null if there is none), its wording, and
 * the wording of any second line.
 * @typedef {(value: number) => string} Words
 * @typedef {[string, string, number | null, Words, Words?]} Figure
 */

/** @type {(list: HTMLElement, figures: Figure[]) => HTMLElement} */
function showFigures(list, figures) {
  const entries = figures.map(([id, label, value, words, aside]) => {
    const data = html("data", { id, value: value ?? "" }, [value === null ? "–" : words(value)]);
    const more = aside && value !== null ? [" ", html("small", {}, [aside(value)])] : [];
    return html("div", {}, [html("dt", {}, [label]), html("dd", {}, [data, ...more])]);
  });
  list.replaceChildren(...entries);
  return list;
}

/** @type {(list: HTMLElement, sentences: string[]) => HTMLElement} */
function showWarnings(list, sentences) {
  const texts = [...new Set(sentences)].map(plain);
  if (list.textContent !== texts.join("")) {
    list.replaceChildren(...texts.map((text) => html("li", {}, [text])));
  }
  return list;
}

/** @type {(name: string) => string} */
const themeColour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/**
 * A route's colour. Black would vanish in the dark scheme, so there it is white.
 * @type {(colours: string[], index: number) => string}
 */
function routeColour(colours, index) {
  const colour = colours[index % colours.length];
  return DARK.matches && colour === "#000000" ? "#ffffff" : colour;
}
