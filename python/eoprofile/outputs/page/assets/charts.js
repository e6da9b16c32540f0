// A small line chart in SVG.

const CHART_MARGIN = { left: 40, right: 20, top: 14, bottom: 22 };
const TICK_PIXELS = { x: 110, y: 44 };

/** @typedef {[number, number]} Span */

class Chart {
  /** @type {(() => void) | null} */
  #paint = null;
  #width = 0;
  /** @type {{x: number, y: number}[]} */
  #named = [];
  /** @type {Span} */
  #xSpan = [0, 1];
  /** @type {Span} */
  #ySpan = [0, 1];

  /**
   * @param {string} id
   * @param {string} title It names the upright axis.
   * @param {number} height In pixels.
   */
  constructor(id, title, height) {
    this.height = height;
    this.image = svg("svg", { class: "chart", height, role: "img", "aria-label": title });
    this.readout = html("span", { class: "readout" });
    this.element = html("div", { id }, [this.readout, html("h2", {}, [title]), this.image]);
    new ResizeObserver(() => this.#repaint()).observe(this.element);
  }

  /**
   * Draws now, and again whenever the chart's width changes.
   * @param {() => void} paint
   */
  show(paint) {
    this.#paint = paint;
    this.#repaint();
  }

  #repaint() {
    this.#width = this.element.clientWidth;
    this.image.replaceChildren();
    this.#named = [];
    if (this.#width) this.#paint?.();
  }

  /** @type {(x: number) => number} */
  left(x) {
    const [least, most] = this.#xSpan;
    const room = this.#width - CHART_MARGIN.left - CHART_MARGIN.right;
    return CHART_MARGIN.left + ((x - least) / (most - least)) * room;
  }

  /** @type {(y: number) => number} */
  top(y) {
    const [least, most] = this.#ySpan;
    const room = this.height - CHART_MARGIN.top - CHART_MARGIN.bottom;
    return CHART_MARGIN.top + ((most - y) / (most - least)) * room;
  }

  /**
   * Calls back with the pointer's x in the chart's units, and with its pixel.
   * @param {(x: number, event: PointerEvent, pixel: [number, number]) => void} listener
   */
  follow(listener) {
    for (const type of ["pointerdown", "pointermove"]) {
      this.image.addEventListener(type, (event) => {
        const box = this.image.getBoundingClientRect();
        const [left, top] = [event.clientX - box.left, event.clientY - box.top];
        const [least, most] = this.#xSpan;
        const share = (left - this.left(least)) / (this.left(most) - this.left(least));
        listener(least + clamp(share, 0, 1) * (most - least), event, [left, top]);
      });
    }
  }

  /** @type {(tag: string, attributes: Attributes, text?: string) => SVGElement} */
  add(tag, attributes, text = "") {
    return this.image.appendChild(svg(tag, attributes, text ? [text] : []));
  }

  /**
   * Sets the spans, and draws the grid.
   * @type {(xSpan: Span, ySpan: Span, xUnit: string, leastXStep?: number) => void}
   */
  axes(xSpan, ySpan, xUnit, leastXStep = 0) {
    this.#xSpan = xSpan[1] > xSpan[0] ? xSpan : [xSpan[0], xSpan[0] + 1];
    this.#ySpan = ySpan[1] > ySpan[0] ? ySpan : [ySpan[0] - 1, ySpan[0] + 1];
    const [x1, x2] = this.#xSpan.map((x) => this.left(x));
    const [y1, y2] = this.#ySpan.map((y) => this.top(y));
    for (const [value, text] of ticks(this.#ySpan, (y1 - y2) / TICK_PIXELS.y)) {
      const y = this.top(value);
      this.add("line", { class: "grid", x1, x2, y1: y, y2: y });
      this.add("text", { x: x1 - 6, y: y + 4, "text-anchor": "end" }, text);
    }
    for (const [value, text] of ticks(this.#xSpan, (x2 - x1) / TICK_PIXELS.x, leastXStep)) {
      const x = this.left(value);
      this.add("line", { class: "grid", x1: x, x2: x, y1: y1 + 4, y2 });
      this.add("text", { x, y: y1 + 16, "text-anchor": "middle" }, text + xUnit);
    }
  }

  /**
   * Shows words in place of a drawing.
   * @param {string} text
   */
  say(text) {
    this.show(() => {
      this.add("rect", { class: "blank", y: 4, width: "100%", height: this.height - 8, rx: 8 });
      this.add("text", { x: "50%", y: "52%", "text-anchor": "middle" }, text);
    });
  }

  /** @type {(xs: number[], ys: number[], colour: string, fill?: boolean) => void} */
  line(xs, ys, colour, fill = false) {
    const pixel = (x, at) => `${this.left(x).toFixed(1)},${this.top(ys[at]).toFixed(1)}`;
    const points = Array.from(xs, pixel).join(" ");
    if (fill) {
      const floor = this.top(this.#ySpan[0]);
      const base = `${this.left(xs[xs.length - 1])},${floor} ${this.left(xs[0])},${floor}`;
      this.add("polygon", { class: "area", points: `${points} ${base}`, fill: colour });
    }
    this.add("polyline", { class: "line", points, stroke: colour });
  }

  /** @type {(x: number, y: number, attributes: Attributes) => SVGElement} */
  dot(x, y, attributes) {
    return this.add("circle", { cx: this.left(x), cy: this.top(y), ...attributes });
  }

  /**
   * A short name just above a point, unless another is in the way.
   * @type {(x: number, y: number, text: string) => void}
   */
  name(x, y, text) {
    const at = { x: this.left(x), y: Math.max(this.top(y) - 10, 10) };
    const room = 8 * text.length + 4;
    const near = (other) => Math.abs(other.x - at.x) < room && Math.abs(other.y - at.y) < 12;
    if (this.#named.some(near)) return;
    this.#named.push(at);
    this.add("text", { class: "name", ...at, "text-anchor": "middle" }, text);
  }

  /** @type {(x: number) => SVGElement} */
  upright(x) {
    const [y1, y2] = this.#ySpan.map((y) => this.top(y));
    return this.add("line", { class: "guide", x1: this.left(x), x2: this.left(x), y1, y2 });
  }

  /** @type {(y: number, text: string) => void} */
  level(y, text) {
    const [x1, x2] = this.#xSpan.map((x) => this.left(x));
    this.add("line", { class: "guide", x1, x2, y1: this.top(y), y2: this.top(y) });
    this.add("text", { x: x2, y: this.top(y) - 4, "text-anchor": "end" }, text);
  }

  /**
   * Shades the chart from its left edge to `x`, and says why if there is room.
   * @type {(x: number, text: string) => void}
   */
  shade(x, text) {
    const [bottom, y] = this.#ySpan.map((value) => this.top(value));
    const width = this.left(x) - CHART_MARGIN.left;
    this.add("rect", { class: "shade", x: CHART_MARGIN.left, y, width, height: bottom - y });
    if (width < 14) return;
    const turn = width < 70 ? "rotate(-90)" : "";
    const transform = `translate(${CHART_MARGIN.left + width / 2} ${(y + bottom) / 2}) ${turn}`;
    this.add("text", { transform, y: 4, "text-anchor": "middle" }, text);
  }
}

/**
 * At least `count` round values in a span, each with its wording.
 * @type {(span: Span, count: number, leastStep?: number) => [number, string][]}
 */
function ticks([least, most], count, leastStep = 0) {
  const step = Math.max(roundNumber((most - least) / Math.max(count, 2)), leastStep);
  const digits = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
  const first = Math.ceil(least / step - 1e-9);
  const length = Math.floor(most / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, at) => (first + at) * step).map((v) => [v, fixed(v, digits)]);
}

/**
 * The span of some values with a margin, and at least `least` wide.
 * @type {(values: Iterable<number>, least: number) => Span}
 */
function padded(values, least) {
  const [low, high] = extent(values);
  const margin = Math.max(0.08 * (high - low), (least - (high - low)) / 2);
  return [low - margin, high + margin];
}
