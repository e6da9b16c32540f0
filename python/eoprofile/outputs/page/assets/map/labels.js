// Names of towns and roads, and chargers. The weightiest come first, and none covers another.

// How much of the view, in square pixels, it takes to show one more of each.
const AREA_EACH = { town: 16_000, charger: 22_000, road: 9_000 };
const SMALL_PLACES = ["hamlet", "suburb"];
const SMALL_PLACES_FROM = 12;
// From afar, chargers must leave room for the towns.
const CHARGERS_FROM = 7.5;
const CHARGER_GAP = 16;
// The least population, and the font's weight and size.
const TOWN_FONTS = [
  [50_000, 700, 15],
  [5_000, 700, 13],
  [600, 500, 12],
  [-Infinity, 400, 11],
];
// How far a town's name may lie from its point.
const TOWN_GAPS = [6, 15, 21];
const WIDEST_PIN = 34;
// A road's number, such as "A 5" or "CG-2", stands upright on a plate.
const ROAD_NUMBER = /^(\p{L}{0,3}[ -]?\d{1,4}[a-z]?(;|$)){1,2}$/u;
const SAME_NAME_PIXELS = 280;
const MOST_ROADS_TRIED = 500;
const LONGEST_NAME = 40;

class Labels {
  /** @type {L.Bounds[]} In the pixels of the present zoom, like all points here. */
  #taken = [];
  /** @type {L.Point[]} */
  #onRoutes = [];
  #layer = L.layerGroup();
  #ruler = byId("ruler").getContext("2d");

  /** @type {(map: RoadMap, grades: Grade[]) => Labels} */
  constructor(map, grades) {
    this.map = map;
    this.leaflet = map.leaflet;
    this.grades = grades;
    this.leaflet.createPane("labels").setAttribute("aria-hidden", "true");
    this.#layer.addTo(this.leaflet);
  }

  /**
   * @param {Sheet[]} sheets
   * @param {L.Bounds[]} obstacles
   * @param {Position[][]} routes Names keep off them, but for a town's that has no other room.
   */
  place(sheets, obstacles, routes) {
    this.#layer.clearLayers();
    this.#taken = obstacles;
    this.view = this.leaflet.getPixelBounds();
    const { x: width, y: height } = this.view.getSize();
    this.#onRoutes = routes.flatMap((points) => this.#dots(points));
    const most = (kind) => Math.ceil((width * height) / AREA_EACH[kind]);
    upTo(most("charger"), this.#spots(sheets, "chargers"), (charger) => this.#charger(charger));
    upTo(most("town"), this.#spots(sheets, "towns"), (town) => this.#town(town));
    const named = new Map();
    upTo(most("road"), this.#roads(sheets), (road) => this.#road(road, named));
  }

  /** @type {(sheets: Sheet[], kind: string) => (Spot & {point: L.Point})[]} */
  #spots(sheets, kind) {
    // Neighbouring sheets overlap a little.
    const all = sheets.flatMap((sheet) => sheet[kind]).map((s) => [`${s.lat},${s.lon}`, s]);
    return [...new Map(all.reverse()).values()]
      .map((spot) => ({
        ...spot,
        point: this.leaflet.project(this.map.near([spot.lat, spot.lon])),
      }))
      .filter((spot) => this.view.contains(spot.point))
      .sort((a, b) => b.weight - a.weight || ((a.lon * 1e3) % 1) - ((b.lon * 1e3) % 1));
  }

  #town({ name, kind, weight, point }) {
    if (SMALL_PLACES.includes(kind) && this.leaflet.getZoom() < SMALL_PLACES_FROM) return false;
    const small = weight < TOWN_FONTS.at(-2)[0];
    const [, boldness, size] = TOWN_FONTS.find(([least]) => weight >= least);
    const [text, width] = this.#text(name, `${boldness} ${size}px`);
    // A name makes way for a pin or a charger in its town, but not for another name.
    const cover = this.#taken.find((box) => box.overlaps(boxAround(point, 12, 12)));
    if (cover && (small || cover.getSize().x > WIDEST_PIN)) return false;
    const places = (cover ? TOWN_GAPS : TOWN_GAPS.slice(0, 1)).flatMap((gap) => {
      const [up, aside] = [size / 2 + gap, width / 2 + gap + 2];
      return [
        [0, -up],
        [0, up],
        [aside, 0],
        [-aside, 0],
      ];
    });
    const box = (place) => boxAround(point.add(place), width + 4, size + 2);
    const clear = places.filter((place) => !this.#coversRoute(box(place)));
    return [...clear, ...(small ? [] : places)].some(([right, down]) => {
      if (!this.#claim([box([right, down])], 4)) return false;
      this.#taken.push(boxAround(point, 6, 6));
      text.style.translate = `${right}px ${down}px`;
      return this.#add(point, `town ${small ? "small" : ""}`, text);
    });
  }

  #charger(charger) {
    const zoom = this.leaflet.getZoom();
    const gap = zoom < SMALL_PLACES_FROM ? CHARGER_GAP : 0;
    if (zoom < CHARGERS_FROM || !this.#claim([boxAround(charger.point, 18, 18)], gap)) return false;
    const title = chargerFacts(charger).join(", ");
    const kind = `charger ${charger.weight >= 50 ? "rapid" : ""}`;
    const marker = this.#add(charger.point, kind, html("span", { title }, [bolt()]), true);
    return marker.on("click", () => this.map.showCharger(charger));
  }

  /**
   * Points a few pixels apart along what is in view of a route.
   * @type {(positions: Position[]) => L.Point[]}
   */
  #dots(positions) {
    const dots = [];
    let last;
    for (const position of positions) {
      const next = this.leaflet.project(this.map.near(position));
      const steps = Math.floor((last ??= next).distanceTo(next) / 8);
      if (!steps) continue;
      const step = next.subtract(last).divideBy(steps);
      const count = this.view.intersects(L.bounds(last, next)) ? steps : 0;
      for (let at = 0; at < count; at++) {
        const dot = last.add(step.multiplyBy(at));
        if (this.view.contains(dot)) dots.push(dot);
      }
      last = next;
    }
    return dots;
  }

  /** @param {L.Bounds} box */
  #coversRoute(box) {
    return this.#onRoutes.some((dot) => box.contains(dot));
  }

  /** The named roads in view: the higher grades first, and then the longer ones. */
  #roads(sheets) {
    const zoom = this.leaflet.getZoom();
    const shown = ({ shownFrom, namedFrom }) => Math.max(shownFrom, namedFrom) <= Math.round(zoom);
    const roads = sheets.flatMap(({ roads: lines }) =>
      lines
        .within(this.view, zoom)
        .filter((line) => line.name && shown(this.grades[line.grade]))
        .map((line) => {
          const span = Math.hypot(line.east - line.west, line.south - line.north);
          return { lines, line, pixels: span * lines.scale(zoom) };
        })
        .filter(({ pixels }) => pixels > 24),
    );
    roads.sort((a, b) => a.line.grade - b.line.grade || b.pixels - a.pixels);
    return roads.slice(0, MOST_ROADS_TRIED);
  }

  /** @type {(road: {lines: Lines, line: Line}, named: Map<string, L.Point[]>) => boolean} */
  #road({ lines, line }, named) {
    const plate = ROAD_NUMBER.test(line.name);
    const [text, width] = this.#text(
      line.name.replaceAll(";", " · "),
      plate ? "600 10px" : "400 11px",
    );
    const [length, at] = measured(lines, line, lines.scale(this.leaflet.getZoom()));
    const others = named.get(line.name) ?? [];
    for (const middle of outward(length, plate ? 0 : 0.8 * width)) {
      const point = at(middle);
      if (!this.view.contains(point)) continue;
      if (others.some((other) => other.distanceTo(point) < SAME_NAME_PIXELS)) continue;
      const chord = at(middle + width / 2).subtract(at(middle - width / 2));
      const straight = Math.hypot(chord.x, chord.y);
      if (!plate && straight < 0.93 * Math.min(width, length)) continue;
      const boxes = plate
        ? [boxAround(point, width + 10, 16)]
        : boxesAlong(point, chord.divideBy(straight), width);
      if (!plate && boxes.some((box) => this.#coversRoute(box))) continue;
      if (!this.#claim(boxes, plate ? 12 : 3)) continue;
      if (!plate) text.style.rotate = `${Math.atan(chord.y / chord.x)}rad`;
      named.set(line.name, [...others, point]);
      return this.#add(point, plate ? `plate ${this.grades[line.grade].name}` : "road", text);
    }
    return false;
  }

  /**
   * A name's element, and its width.
   * @type {(name: string, font: string) => [HTMLElement, number]}
   */
  #text(name, font) {
    const letters = [...name];
    const words = letters[LONGEST_NAME] ? `${letters.slice(0, LONGEST_NAME).join("")}…` : name;
    const text = html("bdi", {}, [words]);
    this.#ruler.font = `${font} system-ui, sans-serif`;
    Object.assign(text.style, { font: this.#ruler.font, lineHeight: 1 });
    return [text, this.#ruler.measureText(words).width];
  }

  /**
   * Takes some room, if it is in view and that far from all that is taken.
   * @type {(boxes: L.Bounds[], gap?: number) => boolean}
   */
  #claim(boxes, gap = 0) {
    const free = boxes.every((box) => {
      const wide = L.bounds(box.min.subtract([gap, gap]), box.max.add([gap, gap]));
      return this.view.contains(box) && !this.#taken.some((other) => other.overlaps(wide));
    });
    if (free) this.#taken.push(...boxes);
    return free;
  }

  /** @type {(point: L.Point, kind: string, content: Element, interactive?: boolean) => L.Marker} */
  #add(point, kind, content, interactive = false) {
    const icon = L.divIcon({ className: `label ${kind}`, html: content, iconSize: [0, 0] });
    const options = { icon, pane: "labels", interactive, keyboard: false };
    return L.marker(this.leaflet.unproject(point), options).addTo(this.#layer);
  }
}

/**
 * Tries things in turn, until so many have succeeded.
 * @type {<T>(most: number, things: T[], attempt: (thing: T) => unknown) => void}
 */
function upTo(most, things, attempt) {
  things.some((thing) => attempt(thing) && --most <= 0);
}

/** @type {(point: L.Point, width: number, height: number) => L.Bounds} */
const boxAround = (point, width, height) =>
  L.bounds(point.subtract([width / 2, height / 2]), point.add([width / 2, height / 2]));

/**
 * Small boxes that cover a slanted text.
 * @type {(point: L.Point, direction: L.Point, width: number) => L.Bounds[]}
 */
function boxesAlong(point, direction, width) {
  const steps = Math.ceil(width / 10);
  return Array.from({ length: steps + 1 }, (_, step) =>
    boxAround(point.add(direction.multiplyBy((step / steps - 0.5) * width)), 12, 12),
  );
}

/**
 * A line's length in pixels, and its point at any distance from its start.
 * @type {(lines: Lines, line: Line, scale: number) => [number, (d: number) => L.Point]}
 */
function measured(lines, { first, end }, scale) {
  const [x, y] = [lines.x, lines.y].map((all) => all.slice(first, end).map((v) => v * scale));
  const along = [0];
  for (let at = 1; at < x.length; at++) {
    along.push(along[at - 1] + Math.hypot(x[at] - x[at - 1], y[at] - y[at - 1]));
  }
  return [along.at(-1), (way) => L.point(interpolated(way, along, x), interpolated(way, along, y))];
}

/**
 * Distances along a line at which something of a width fits, from the middle outward.
 * @type {(length: number, width: number) => Iterable<number>}
 */
function* outward(length, width) {
  for (let away = 0; away <= (length - width) / 2; away += Math.max(40, length / 200)) {
    yield length / 2 + away;
    if (away) yield length / 2 - away;
  }
}

/** @type {(charger: Record<string, any>) => string[]} */
const chargerFacts = ({ name, weight, plugs, operator }) =>
  [
    name || "Charger",
    weight ? `${Number(weight.toFixed(1))} kW` : "power not known",
    plugs.map(plugName).join(", "),
    operator,
  ].filter(Boolean);
