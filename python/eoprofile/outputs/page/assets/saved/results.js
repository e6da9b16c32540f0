// The panel for each kind of result.

/**
 * Fills the panel, and returns a function that shows the current state in the current colours.
 * @callback Builder
 * @param {Record<string, any>} page
 * @param {RoadMap | null} map
 * @returns {() => void}
 */

/** @type {(page: Record<string, any>, charge: number) => string} */
const chargeWords = ({ capacity }, charge) =>
  `${kwh(toKwh(charge))} (${percent(charge, capacity)})`;

/**
 * The parts about the chosen route, and a function that chooses one, or none.
 * @param {Record<string, any>} page
 * @param {RoadMap | null} map
 * @param {Course[]} courses
 * @param {{sign?: (index: number) => string, choose?: (index: number) => void}} [rivals]
 * @returns {[Trip, (chosen: number | undefined, charge?: number) => void]}
 */
function buildTrip(page, map, courses, { sign, choose } = {}) {
  const trip = new Trip(map);
  // Among so many, colours and signs tell nothing apart.
  const crowded = courses.length > page.paletteSize;
  byId("along").hidden = false;

  function show(chosen, charge) {
    const ways = courses.map((course, index) => ({
      course,
      chosen: index === chosen,
      colour: crowded && index !== chosen ? themeColour("faint") : routeColour(page.colours, index),
      sign: courses[1] && !crowded ? sign(index) : undefined,
      choose: () => choose(index),
    }));
    const way = ways[chosen];
    map?.showRoutes(ways);
    trip.show(way ? { ...way, charges: way.course.charges(charge) } : null, courses);
  }
  return [trip, show];
}

/** @type {Builder} */
function buildProfile(page, map) {
  if (page.failure) {
    const verdict = plain(`This trip is impossible, because ${page.failure.message}`);
    byId("panel").append(html("p", { id: "verdict", class: "short" }, [verdict]));
    return () => {};
  }
  const profile = new Profile(page);
  const { pieces, capacity } = profile;
  const widest = (some) => some.reduce((a, b) => (b.last - b.first > a.last - a.first ? b : a));
  const [trip, showRoute] = buildTrip(page, map, profile.courses, {
    sign: (label) => profile.letter(label),
    choose: (label) => show(within(widest(pieces.filter((p) => p.label === label)), capacity)),
  });
  const control = new ChargeControl(show);
  control.load(capacity, profile);
  control.charge = within(widest(pieces), capacity);

  function show(charge = control.charge) {
    control.show(charge);
    showRoute(profile.pieceAt(charge)?.label, charge);
  }

  const parts = [control.element, trip.figures, control.list.element, trip.directions, trip.roads];
  byId("panel").append(...parts);
  return show;
}

/**
 * For a plan too, which is a route with stops.
 * @type {Builder}
 */
function buildRoute(page, map) {
  const [course] = readCourses(page);
  const [trip, show] = buildTrip(page, map, [course]);
  const start = html("data", { id: "start", value: toKwh(course.start) });
  start.append(chargeWords(page, course.start));
  const needless = page.kind === "plan" && !course.stops.length ? " No stop is needed." : "";
  trip.directions.open = page.kind === "route";
  const heading = html("p", {}, ["Starts with ", start, `.${needless}`]);
  byId("panel").append(heading, trip.figures, trip.stops, trip.directions, trip.roads);
  return () => show(0);
}

/** @type {Builder} */
function buildTradeoff(page, map) {
  const courses = readCourses(page);
  const sign = (index) => `${index + 1}`;
  const [trip, showRoute] = buildTrip(page, map, courses, { sign, choose: show });
  const minutes = courses.map((course) => course.durationS / 60);
  const energies = courses.map((course) => toKwh(course.energy(course.charges())));
  let chosen = 0;

  const rows = courses.map((course, index) => {
    const parts = [`${fixed(minutes[index], 1)} min`, kwh(energies[index])];
    if (course.distanceM !== null) parts.push(distance(course.distanceM));
    const ends = [index === 0 && "fastest", index === courses.length - 1 && "thriftiest"];
    parts.push(...ends.filter(Boolean));
    const colour = () => routeColour(page.colours, index);
    return { colour, sign: sign(index), parts, detail: via(course) };
  });
  const list = new RouteList(`Routes from ${chargeWords(page, courses[0].start)}`);
  list.load(rows, show);
  const chart = new Chart("front-chart", "Energy for the trip against driving time, kWh", 190);
  chart.element.classList.add("choosable");
  chart.follow((_, event, [left, top]) => {
    if (event.buttons !== 1) return;
    const away = minutes.map((x, at) =>
      Math.hypot(chart.left(x) - left, chart.top(energies[at]) - top),
    );
    show(away.indexOf(extent(away)[0]));
  });

  function paint() {
    chart.axes(padded(minutes, 0.1), padded(energies, 0.01), " min");
    // Steps, because no route lies between two of the front.
    const twice = (values) => values.flatMap((value) => [value, value]);
    chart.line(twice(minutes).slice(1), twice(energies).slice(0, -1), themeColour("rule"));
    minutes.forEach((x, at) => {
      chart.dot(x, energies[at], { class: "dot", r: 5, fill: rows[at].colour() });
    });
    const named = courses.length > page.paletteSize ? [0, courses.length - 1] : courses.keys();
    for (const at of [chosen, ...named]) chart.name(minutes[at], energies[at], sign(at));
    chart.dot(minutes[chosen], energies[chosen], { class: "cursor", r: 7 });
  }

  /** @param {number} [index] */
  function show(index = chosen) {
    chosen = index;
    showRoute(index);
    list.show(index);
    chart.show(paint);
  }

  byId("panel").append(chart.element, trip.figures, list.element, trip.directions, trip.roads);
  return show;
}

/** @type {Builder} */
function buildRange(page, map) {
  const nodes = (number) => `${fixed(number, 0)} of ${fixed(page.allNodes, 0)}`;
  const figures = [
    ["start", "Starts with", toKwh(page.charge), () => chargeWords(page, page.charge)],
    ["nodes", "Junctions in reach", page.nodes, nodes],
  ];
  if (map) figures.push(["farthest", "Farthest, as the crow flies", page.farthestM, distance]);
  byId("panel").append(showFigures(html("dl", { class: "wide" }), figures));
  if (map) {
    const note = page.outline.length
      ? "The outline holds the roads in reach, with a small margin around them."
      : "No road is in reach with this charge.";
    byId("panel").append(html("p", { class: "note" }, [note]));
  }
  return () => {};
}
