// All that the user has chosen, and its form in the page's address.

const GOALS = ["fastest", "balanced", "thriftiest", "plan"];
const AVOIDABLE = ["tolls", "ferries", "motorways", "unpaved"];
const USUAL_SHARE = 0.8;

/** @typedef {{lat: number, lon: number, name: string, pending?: boolean}} Place */

/**
 * @typedef {object} State
 * @property {(Place | null)[]} places The start, any on the way, and the destination.
 * @property {{name: string, capacity: number, payloadKg: number}} car
 * @property {number} charge In mWh.
 * @property {number | null} temperature What is null is left to the server.
 * @property {number | null} payload
 * @property {number | null} buffer In percent.
 * @property {boolean} wet
 * @property {string[]} avoid
 * @property {string} goal One of `GOALS`.
 * @property {string} range "one-way", "return" or nothing.
 */

/**
 * The state and the map's view. Whatever makes no sense is as if it were left out.
 * @type {(hash: string, setup: Record<string, any>) => [State, number[] | null]}
 */
function readLink(hash, { cars, usual, maxPlaces }) {
  const link = new URLSearchParams(hash.slice(1));
  const number = (text, least, most) =>
    text?.trim() && least <= Number(text) && Number(text) <= most ? Number(text) : null;
  const place = (text) => {
    const [north, east, ...name] = (text ?? "").split(",");
    const [lat, lon] = [number(north, -90, 90), number(east, -180, 180)];
    return lat === null || lon === null ? null : { lat, lon, name: name.join(",") };
  };
  const via = link
    .getAll("via")
    .map(place)
    .filter(Boolean)
    .slice(0, maxPlaces - 2);
  const named = (name) => cars.find((each) => each.name === name);
  const car = named(link.get("car")) ?? named(usual.car);
  const chargeKwh = number(link.get("kwh"), 0, Infinity) ?? toKwh(USUAL_SHARE * car.capacity);
  const avoid = link.get("avoid")?.split(",") ?? usual.avoid;
  const state = {
    places: [place(link.get("from")), ...via, place(link.get("to"))],
    car,
    charge: Math.min(toMwh(chargeKwh), car.capacity),
    temperature: number(link.get("temperature"), -60, 60),
    payload: number(link.get("payload"), 0, 5000),
    buffer: number(link.get("buffer"), 0, 50),
    wet: link.has("wet") ? link.get("wet") === "1" : usual.wet,
    avoid: AVOIDABLE.filter((kind) => avoid.includes(kind)),
    goal: GOALS.find((goal) => goal === link.get("route")) ?? "thriftiest",
    range: ["one-way", "return"].find((way) => way === link.get("range")) ?? "",
  };
  const [zoom, lat, lon] = (link.get("map") ?? "").split("/");
  const view = [number(zoom, 0, 20), number(lat, -90, 90), number(lon, -360, 360)];
  return [state, view.includes(null) ? null : view];
}

/** @type {(state: State, map: RoadMap, setup: Record<string, any>) => string} */
function writeLink(state, { leaflet, bounds }, { usual }) {
  const place = (each) => each && [each.lat, each.lon, each.name].filter((x) => x !== "").join(",");
  const { lat, lng } = leaflet.getCenter();
  // A trip that is wholly in view is fitted anew, as the link may be opened on a smaller screen.
  const whole = state.places[0] && state.places.at(-1) && leaflet.getBounds().contains(bounds);
  const pairs = [
    ["from", place(state.places[0])],
    ...state.places.slice(1, -1).map((each) => ["via", place(each)]),
    ["to", place(state.places.at(-1))],
    ["car", state.car.name],
    ["kwh", toKwh(state.charge)],
    ["temperature", state.temperature],
    ["payload", state.payload],
    ["buffer", state.buffer],
    ["wet", state.wet === usual.wet ? null : Number(state.wet)],
    ["avoid", state.avoid.length || usual.avoid.length ? state.avoid.join(",") : null],
    ["route", state.goal === "thriftiest" ? null : state.goal],
    ["range", state.range || null],
    ["map", whole ? null : `${leaflet.getZoom()}/${lat.toFixed(5)}/${lng.toFixed(5)}`],
  ];
  const query = `${new URLSearchParams(pairs.filter(([, value]) => value !== null))}`;
  return `#${query.replaceAll("%2C", ",").replaceAll("%2F", "/")}`;
}
