// The map: Leaflet, with the network's roads and names, and a result on top.

const FIT_OPTIONS = {
  paddingTopLeft: [40, 68],
  paddingBottomRight: [64, 40],
  maxZoom: 16,
  animate: false,
};
const SIGN_CANDIDATES = 100;

/**
 * A route on the map. A sign goes where it is farthest from the others.
 * @typedef {object} Way
 * @property {Course} course
 * @property {string} colour
 * @property {boolean} chosen
 * @property {string} [sign]
 * @property {() => void} choose What a click on it does.
 */

class RoadMap {
  /** @type {Record<string, L.FeatureGroup>} */
  #groups = {};
  /** @type {Way[]} */
  #ways = [];
  #frame = 0;
  /** @type {(position: Position, name: string) => Child[]} What else a charger's popup offers. */
  actions = () => [];
  /** @type {Position[]} What to fit while there is no result. */
  home = [];

  /**
   * @param {{middle: number, grades?: Grade[]}} legend
   * @param {SheetSource | null} source
   */
  constructor({ middle, grades }, source) {
    byId("map").hidden = false;
    document.body.classList.add("mapped");
    this.middle = middle;
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.leaflet = L.map("ground", {
      minZoom: 2,
      maxZoom: 18,
      zoomSnap: 0.25,
      zoomControl: false,
      attributionControl: false,
      trackResize: false,
      ...(calm && { zoomAnimation: false, fadeAnimation: false, inertia: false }),
    });
    this.leaflet.createPane("range");
    L.control.scale({ imperial: false }).addTo(this.leaflet);
    for (const name of ["range", "routes", "signs", "places", "point"]) {
      this.#groups[name] = L.featureGroup().addTo(this.leaflet);
    }
    if (source) {
      this.roads = new RoadLayer(source, grades).addTo(this.leaflet);
      this.labels = new Labels(this, grades);
      this.roads.on("load", () => this.#relabel());
      this.leaflet.on("moveend", () => this.#relabel());
      DARK.addEventListener("change", () => this.repaint());
    }
    this.#listen();
  }

  /**
   * A position on the copy of the world that the map shows. Near the date line, that matters.
   * @type {(position: Position) => Position}
   */
  near([lat, lon]) {
    return [lat, lon + 360 * Math.round((this.middle - lon) / 360)];
  }

  /**
   * Replaces the pins of the start, the places on the way and the destination.
   * @type {(positions: (Position | null)[], options?: L.MarkerOptions) => (L.Marker | null)[]}
   */
  showPlaces(positions, options = { keyboard: false }) {
    this.#groups.places.clearLayers();
    this.#relabel();
    return positions.map((position, at) => {
      const { kind, title, sign } = role(at, positions.length);
      const marker =
        position && this.#marker(position, `pin ${kind}`, [sign], { title, ...options });
      return marker && marker.setZIndexOffset(1000).addTo(this.#groups.places);
    });
  }

  /**
   * Replaces the routes, and the stops of the chosen one.
   * @param {Way[]} ways
   */
  showRoutes(ways) {
    const keys = ["course", "colour", "chosen", "sign"];
    const same = (way, at) => keys.every((key) => way[key] === this.#ways[at][key]);
    if (ways.length === this.#ways.length && ways.every(same)) return;
    this.#ways = ways;
    this.#groups.routes.clearLayers();
    this.#groups.signs.clearLayers();
    for (const way of ways.toSorted((a, b) => a.chosen - b.chosen)) {
      this.#addLine(way);
      if (way.sign) this.#addSign(way);
      if (way.chosen) this.#addStops(way.course);
    }
    this.#relabel();
  }

  /**
   * Replaces the outline of a range.
   * @param {{lat: string, lon: string}[][]} parts The edge of each, and then its holes.
   */
  showRange(parts) {
    const { range } = this.#groups;
    range.clearLayers();
    if (!parts.length) return;
    const read = (ring) => readShape(ring).map((point) => this.near(point));
    const polygons = parts.map((rings) => rings.map(read));
    // Holes are mostly fields between roads, so they get no edge.
    const edges = polygons.map(([edge]) => edge);
    const options = { pane: "range", interactive: false };
    L.polygon(polygons, { ...options, className: "range", stroke: false }).addTo(range);
    L.polyline(edges, { ...options, className: "range-edge", weight: 2 }).addTo(range);
  }

  /** @param {Record<string, any>} charger */
  showCharger(charger) {
    const [title, ...more] = chargerFacts(charger);
    const position = [charger.lat, charger.lon];
    const about = [html("b", {}, names([title])), html("small", {}, names(more, " · "))];
    this.popup(position, [...about, ...this.actions(position, title)]);
  }

  /** @type {(position: Position, children: Child[]) => void} */
  popup(position, children) {
    const content = html("div", { class: "popup" }, children);
    this.leaflet.openPopup(content, this.near(position), { closeButton: false });
    content.querySelector("button")?.focus({ preventScroll: true });
  }

  /**
   * Marks one position, or none.
   * @param {Position | null} position
   */
  point(position) {
    this.#groups.point.clearLayers();
    const options = { interactive: false, keyboard: false, zIndexOffset: 3000 };
    if (position) this.#marker(position, "pin point", [], options).addTo(this.#groups.point);
  }

  /** @param {Position} position */
  visit(position) {
    this.leaflet.setView(this.near(position), Math.max(this.leaflet.getZoom(), 15));
    this.point(position);
  }

  /** Loads and paints the roads anew. Leaflet's own `redraw` fails between whole zooms. */
  repaint() {
    this.roads.remove().addTo(this.leaflet);
  }

  /** The bounds of the whole result, or else of the home. */
  get bounds() {
    const { range, routes, places } = this.#groups;
    const bounds = [range, routes, places].map((group) => group.getBounds());
    const own = bounds.filter((each) => each.isValid());
    const lonely = own.length === 1 && places.getLayers().length === 1 && this.home.length;
    return own.length && !lonely ? own.reduce((a, b) => a.extend(b)) : L.latLngBounds(this.home);
  }

  /** Shows all of that, and goes on doing so when the window changes. */
  fit() {
    this.leaflet.invalidateSize({ pan: false });
    this.leaflet.fitBounds(this.bounds, FIT_OPTIONS);
    this.fitted = true;
  }

  #listen() {
    const { leaflet } = this;
    byId("zoom-in").addEventListener("click", () => leaflet.zoomIn());
    byId("zoom-out").addEventListener("click", () => leaflet.zoomOut());
    byId("fit").addEventListener("click", () => this.fit());
    leaflet.on("keydown", ({ originalEvent: { key } }) => key === "0" && this.fit());
    leaflet.on("movestart click", () => (this.fitted = false));
    new ResizeObserver(() => {
      if (this.fitted) this.fit();
      else leaflet.invalidateSize({ pan: false });
    }).observe(byId("ground"));
  }

  /** @type {(at: Position, kind: string, children: Child[], options?: object) => L.Marker} */
  #marker(position, className, children, options = { keyboard: false }) {
    const icon = L.divIcon({ className, html: html("span", {}, children), iconSize: [28, 28] });
    return L.marker(this.near(position), { icon, ...options });
  }

  /** @param {Way} way */
  #addLine({ course, colour, chosen, choose }) {
    const points = course.points.map((point) => this.near(point));
    const add = (options) =>
      L.polyline(points, { interactive: false, smoothFactor: 0.5, ...options }).addTo(
        this.#groups.routes,
      );
    add({ className: "route-edge", weight: chosen ? 9.5 : 6 });
    add({ className: chosen ? "route chosen" : "route", color: colour, weight: chosen ? 6 : 3.5 });
    if (chosen) return;
    // A finger needs more than the line to hit.
    add({ opacity: 0, weight: 14, interactive: true, bubblingMouseEvents: false }).on(
      "click",
      choose,
    );
  }

  /** @param {Way} way */
  #addSign({ course, colour, chosen, sign, choose }) {
    const others = this.#ways.map((way) => way.course).filter(({ key }) => key !== course.key);
    const marker = this.#marker(loneliestPoint(course, others), "pin sign", [sign]);
    marker.options.icon.options.html.style.setProperty("--colour", colour);
    marker
      .setZIndexOffset(chosen ? 500 : 0)
      .on("click", choose)
      .addTo(this.#groups.signs);
  }

  /** @param {Course} course */
  #addStops({ stops, points }) {
    stops.forEach(({ name, point }, at) => {
      const options = { title: name || "Charger", keyboard: false, zIndexOffset: 2000 };
      this.#marker(points[point], "pin stop", [bolt(), `${at + 1}`], options)
        .on("click", () => this.visit(points[point]))
        .addTo(this.#groups.signs);
    });
  }

  /** Places the labels anew, once a frame, around the pins and the buttons. */
  #relabel() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      const { leaflet, roads, labels } = this;
      if (!labels) return;
      const { left, top } = byId("ground").getBoundingClientRect();
      const corner = leaflet.getPixelBounds().min.subtract([left, top]);
      const things = ".pin:not(.point) > span, #buttons, #margin, #map > label, .leaflet-control";
      const obstacles = [...byId("map").querySelectorAll(things)].map((element) => {
        const box = element.getBoundingClientRect();
        return L.bounds(corner.add([box.left, box.top]), corner.add([box.right, box.bottom]));
      });
      const routes = this.#ways.map(({ course }) => course.points);
      labels.place(roads.sheets(Math.round(leaflet.getZoom())), obstacles, routes);
    });
  }
}

/**
 * What the place at a position in a trip is.
 * @type {(at: number, length: number) => {kind: string, title: string, sign: string}}
 */
function role(at, length) {
  if (at === 0) return { kind: "start", title: "Start", sign: "" };
  if (at === length - 1) return { kind: "destination", title: "Destination", sign: "" };
  return { kind: "via", title: `Via ${at}`, sign: `${at}` };
}

/**
 * Of some points along a course, the one that is farthest from the others; else its middle.
 * @type {(course: Course, others: Course[]) => Position}
 */
function loneliestPoint({ points }, others) {
  const sample = (all, most) => all.filter((_, at) => at % Math.ceil(all.length / most) === 0);
  const rivals = others.flatMap((other) => sample(other.points, 10 * SIGN_CANDIDATES));
  let best = { point: points[points.length >> 1], away: 0 };
  for (const point of rivals.length ? sample(points, SIGN_CANDIDATES) : []) {
    const [away] = extent(
      rivals.map(([lat, lon]) => (lat - point[0]) ** 2 + (lon - point[1]) ** 2),
    );
    if (away > best.away) best = { point, away };
  }
  return best.point;
}
