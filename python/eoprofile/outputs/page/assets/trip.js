// The chosen route: its figures, its stops, its directions, and the charts along it.

const ALONG_CHART_PIXELS = 120;
const TURN_SIGNS = {
  depart: "○",
  straight: "↑",
  "slight left": "↖",
  "slight right": "↗",
  left: "↰",
  right: "↱",
  "sharp left": "↙",
  "sharp right": "↘",
  "u-turn": "↶",
  roundabout: "↺",
  ferry: "≈",
};

/** @typedef {{course: Course, charges: Float64Array, colour: string}} Drive */

class Trip {
  /** @type {(Drive & {xs: Float64Array}) | null} */
  #shown = null;
  /** @type {SVGElement[]} */
  #guides = [];

  /** @param {RoadMap | null} map */
  constructor(map) {
    this.map = map;
    this.figures = html("dl");
    this.stops = html("div");
    this.directions = this.#folded("Directions", () => this.#directions());
    this.roads = this.#folded("Energy by road", () => this.#roads());
    this.height = new Chart("height-chart", "Height, m", ALONG_CHART_PIXELS);
    this.charge = new Chart("charge-chart", "Charge, %", ALONG_CHART_PIXELS);
    this.charts = [this.height, this.charge];
    for (const chart of this.charts) {
      byId("along").append(chart.element);
      chart.follow((x) => this.#point(x));
      chart.image.addEventListener("pointerleave", () => this.#point(null));
    }
  }

  /**
   * @param {Drive | null} drive
   * @param {Course[]} rivals They share the axes, so that a change of route shows.
   * @param {string} [blank] What the charts say without a route.
   */
  show(drive, rivals, blank = "No route with this charge") {
    const { course, charges } = drive ?? {};
    const xs = course && (course.alongM?.map((m) => m / 1000) ?? charges.map((_, at) => at));
    this.#shown = drive && { ...drive, xs };
    this.#point(null);
    showFigures(this.figures, this.#figures(course ?? rivals[0]));
    this.stops.replaceChildren(...(course?.stops.length ? [this.#stops()] : []));
    this.directions.hidden = !course?.steps.length;
    this.roads.hidden = !course?.roads.some(([name]) => name);
    for (const details of [this.directions, this.roads]) details.dispatchEvent(new Event("toggle"));
    this.height.element.hidden = rivals.some(({ heightM }) => !heightM);
    if (drive) this.#showCharts(rivals);
    else for (const chart of this.charts) chart.say(blank);
  }

  /**
   * A part that is filled only while it is open.
   * @type {(title: string, content: () => HTMLElement) => HTMLElement}
   */
  #folded(title, content) {
    const details = html("details", {}, [html("summary", {}, [title]), html("div")]);
    details.addEventListener("toggle", () => {
      details.lastChild.replaceChildren(...(details.open && this.#shown ? [content()] : []));
    });
    return details;
  }

  /**
   * Those that a course like this one has, with the shown route's values.
   * @type {(like: Course | undefined) => Figure[]}
   */
  #figures(like) {
    if (!like) return [];
    const charges = this.#shown?.charges;
    const share = (value) => percent(value * MWH_PER_KWH, like.capacity);
    const charge = (id, label, read) => [id, label, charges ? toKwh(read()) : null, kwh, share];
    const known = (id, label, value, words) =>
      value === null ? [] : [[id, label, charges ? value : null, words]];
    const wholeS = like.durationS === null ? null : like.durationS + like.stoppedS;
    const ofStops = [
      charge("charged", "Charged at stops", () => like.charged(charges)),
      ...known("driving", "Driving", like.durationS, duration),
      ...known("stopped", "At stops", like.stoppedS, duration),
    ];
    return [
      charge("energy", "Energy", () => like.energy(charges)),
      charge("arrival", "Arrives with", () => charges.at(-1)),
      charge("lowest", "Lowest charge", () => extent(charges)[0]),
      ...known("length", "Length", like.distanceM, distance),
      ...known("time", like.stops.length ? "Whole time" : "Time", wholeS, duration),
      ...known("climb", "Climb", like.ascentM, (metres) => `${fixed(metres, 0)} m`),
      ...(like.stops.length ? ofStops : []),
    ];
  }

  #stops() {
    const { course, charges } = this.#shown;
    const rows = course.stops.map(({ name, point, powerKw, plug, assumed, durationS }, at) => {
      const power = `${Number(powerKw.toFixed(3))} kW${assumed ? " (assumed)" : ""}`;
      const metres = course.alongM?.[point];
      const after = metres === 0 ? "at the start" : metres && `after ${distance(metres)}`;
      const about = html(
        "small",
        {},
        facts([power, plug && plugName(plug), after].filter(Boolean)),
      );
      const title = [html("b", { class: "stop" }, [bolt(), `${at + 1}`]), " "];
      const charge = (value) => [
        percent(value, course.capacity),
        html("small", {}, [fixed(toKwh(value), 3)]),
      ];
      return [
        [this.#link(point, [...title, ...names([name || "Charger"])]), about],
        charge(charges[point]),
        charge(charges[point + 1]),
        [fixed(durationS / 60, 0)],
      ];
    });
    return table("stops", ["Charging stop", "Arrive\n%, kWh", "Leave\n%, kWh", "Stay\nmin"], rows);
  }

  #directions() {
    const { course, charges } = this.#shown;
    const rows = course.steps.map(([turn, words, point], at) => {
      const metres = course.alongM[course.steps[at + 1]?.[2] ?? point] - course.alongM[point];
      const sign = turn === "charge" ? bolt() : (TURN_SIGNS[turn] ?? "●");
      const signed = [html("span", { class: "turn", "aria-hidden": "true" }, [sign]), words];
      return [
        [this.#link(point, signed)],
        [metres ? distance(metres) : ""],
        [percent(charges[point], course.capacity)],
      ];
    });
    return table("steps", ["Step", "For", "Charge"], rows);
  }

  #roads() {
    const { course, charges } = this.#shown;
    const rows = course.roads.map(([name, first, last]) => [
      name ? names([name]) : [html("small", {}, ["(no name)"])],
      [fixed(course.alongM[first] / 1000, 2)],
      [fixed((course.alongM[last] - course.alongM[first]) / 1000, 2)],
      [fixed(toKwh(charges[first] - charges[last]), 3)],
    ]);
    return table("roads", ["Road", "From\nkm", "Length\nkm", "Energy\nkWh"], rows);
  }

  /**
   * Words that take the map to a point of the route.
   * @type {(point: number, children: Child[]) => HTMLElement}
   */
  #link(point, children) {
    const position = this.#shown.course.points?.[point];
    if (!position) return html("span", {}, children);
    const attributes = { class: "link", title: "Show on the map" };
    return button(attributes, children, () => this.map.visit(position));
  }

  /** @param {Course[]} rivals */
  #showCharts(rivals) {
    const { course, charges, colour, xs } = this.#shown;
    const longestM = extent(rivals.map(({ distanceM }) => distanceM))[1];
    const xSpan = [0, course.alongM ? longestM / 1000 : xs.at(-1)];
    const xUnit = course.alongM ? [" km"] : [" arcs", 1];
    this.height.show(() => {
      if (!course.heightM) return;
      this.height.axes(
        xSpan,
        padded(
          rivals.flatMap(({ heightM }) => extent(heightM)),
          20,
        ),
        ...xUnit,
      );
      this.height.line(xs, course.heightM, colour, true);
    });
    this.charge.show(() => {
      const share = (charge) => (100 * charge) / course.capacity;
      const [ys, reserve] = [charges.map(share), share(course.reserve)];
      const [low, most] = padded(ys, 0.1);
      const least = Math.max(low, 0);
      this.charge.axes(xSpan, [least, most], ...xUnit);
      if (most >= 100) this.charge.level(100, "full");
      if (reserve && reserve >= least) this.charge.level(reserve, "reserve");
      this.charge.line(xs, ys, colour);
      course.stops.forEach(({ point }, at) =>
        this.charge.name(xs[point], ys[point + 1], `${at + 1}`),
      );
    });
  }

  /**
   * Marks the route's point nearest to `x` in the charts and on the map.
   * @param {number | null} x
   */
  #point(x) {
    for (const guide of this.#guides.splice(0)) guide.remove();
    for (const chart of this.charts) chart.readout.textContent = "";
    if (x === null || !this.#shown) return this.map?.point(null);
    const { course, charges, xs } = this.#shown;
    const away = (at) => Math.abs(xs[at] - x);
    const at = xs.reduce((best, _, other) => (away(other) < away(best) ? other : best), 0);
    const where = course.alongM ? ` after ${distance(course.alongM[at])}` : "";
    const share = percent(charges[at], course.capacity);
    this.#guides = this.charts.map((chart) => chart.upright(xs[at]));
    this.charge.readout.textContent = `${kwh(toKwh(charges[at]))} (${share})${where}`;
    if (course.heightM) this.height.readout.textContent = `${fixed(course.heightM[at], 0)} m`;
    this.map?.point(course.points[at]);
  }
}
