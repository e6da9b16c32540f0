// Starts the served page.

/**
 * The map that the operator has named, under ours or in its place.
 * @type {(map: RoadMap, template: string) => void}
 */
function addBackground(map, template) {
  // Leaflet fails on a placeholder that it does not know.
  const url = template.replace(/\{(?!([xyzsr]|-y)\})/g, "%7B");
  L.tileLayer(url, { zIndex: 0, className: "background" }).addTo(map.leaflet);
  const attributes = {
    id: "own",
    title: "Show the network's roads and names",
    "aria-pressed": true,
  };
  const toggle = button(attributes, ["Roads"], () => {
    toggle.setAttribute("aria-pressed", `${!byId("map").classList.toggle("bare")}`);
  });
  byId("buttons").append(toggle);
}

/**
 * Tiles that failed are asked for again when the map next moves.
 * @type {(map: RoadMap, planner: Planner) => void}
 */
function mendTiles(map, planner) {
  let failed = false;
  map.roads.on("tileerror", ({ error }) => {
    failed = true;
    planner.tell(`A part of the map is missing. ${error.message}`);
  });
  map.leaflet.on("moveend", () => {
    if (failed) map.repaint();
    failed = false;
  });
}

/** @param {Server} server */
async function main(server) {
  byId("setting").textContent = "Loading the map…";
  showProblem(undefined);
  const setup = await server.json("map/setup").catch(showProblem);
  byId("setting").replaceChildren(...names(setup?.name ? [setup.name] : []));
  byId("problem").querySelector("button").onclick = () => main(server);
  if (!setup) return;

  const credits = [setup.credit, setup.tiles && setup.tilesCredit];
  byId("credit").append(...names(credits.filter(Boolean), " · "));
  byId("planner").hidden = false;
  const map = new RoadMap(setup.map, sheetsFrom(server, setup.map));
  map.home = setup.corners;
  byId("buttons").after(byId("reach"));
  if (setup.tiles) addBackground(map, setup.tiles);
  const planner = new Planner(server, setup, map);
  mendTiles(map, planner);
  planner.restore();
}

main(new Server());
