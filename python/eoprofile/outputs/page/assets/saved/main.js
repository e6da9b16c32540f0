// Builds a saved page from its document.

/** @type {Record<string, Builder>} */
const BUILDERS = {
  profile: buildProfile,
  route: buildRoute,
  tradeoff: buildTradeoff,
  plan: buildRoute,
  range: buildRange,
};

/** @type {(page: Record<string, any>) => RoadMap} */
function buildMap({ map: drawn, places, outline = [] }) {
  const sheet = drawn.sheet && readSheet(drawn.sheet);
  const map = new RoadMap(drawn, sheet && (async () => sheet));
  if (drawn.reach) {
    const reach = { roads: new Lines(drawn.reach) };
    new RoadLayer(async () => reach, [{ name: "reach", shownFrom: 0 }])
      .setZIndex(2)
      .addTo(map.leaflet);
  }
  map.showPlaces(places);
  map.showRange(outline);
  return map;
}

function main() {
  const page = JSON.parse(byId("document").textContent);
  const map = page.map && buildMap(page);
  byId("setting").append(...names(page.setting, " · "));
  byId("credit").textContent = page.credit;
  byId("panel").append(showWarnings(html("ul", { id: "warnings" }), page.warnings));

  const show = BUILDERS[page.kind](page, map);
  show();
  map?.fit();
  DARK.addEventListener("change", () => show());

  const { sheet, reach } = page.map ?? {};
  const notes = [
    !map && "There is no map, as this router knows no coordinates.",
    map && !sheet && "This result was pickled, so its map has no roads.",
    sheet && !sheet.whole && "The network is large, so the map holds only the roads nearby.",
    reach?.simplified && "The roads in reach are many, so they are simplified.",
  ];
  for (const note of notes) if (note) byId("panel").append(html("p", { class: "note" }, [note]));
}

main();
