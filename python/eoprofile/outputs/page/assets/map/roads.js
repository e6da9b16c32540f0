// The layer of roads: Leaflet's grid of tiles, each painted from a sheet.

const TILE_PIXELS = 512;
// Browsers stroke many short paths much faster than one long one.
const POINTS_PER_STROKE = 400;
// A narrower road is one line, in the colour of its edges.
const EDGED_PIXELS = 2.4;
const STYLED_ZOOMS = [6, 10, 13, 16, 18];
// For each grade: the name of its colours in map.css, and its width at those zooms.
const ROAD_STYLES = {
  ferry: ["ferry", [0.6, 1, 1.2, 1.5, 2]],
  motorway: ["motorway", [1.3, 2.4, 3.5, 8, 16]],
  trunk: ["motorway", [1, 2, 3, 7, 15]],
  primary: ["main", [0.9, 2.4, 3.2, 7, 14]],
  secondary: ["second", [0.6, 1.6, 2.4, 6, 12]],
  ramp: ["motorway", [0.4, 0.8, 1.4, 4, 9]],
  tertiary: ["local", [0.5, 1, 2.4, 5.5, 11]],
  minor: ["street", [0.4, 0.8, 1.2, 4, 9]],
  street: ["street", [0.3, 0.6, 1.1, 4, 9]],
  service: ["street", [0.3, 0.4, 0.6, 1.6, 4]],
  reach: ["reach", [0.6, 0.9, 1.5, 2.3, 2.3]],
};

/** @typedef {{name: string, shownFrom: number, namedFrom: number}} Grade */
/** @typedef {(tile: L.Coords, signal: AbortSignal) => Promise<Sheet>} SheetSource */

class RoadLayer extends L.GridLayer {
  /** @type {Map<HTMLElement, {zoom: number, wanted: AbortController, sheet?: Sheet}>} */
  #tiles = new Map();

  /** @type {(source: SheetSource, grades: Grade[]) => RoadLayer} */
  constructor(source, grades) {
    super({ tileSize: TILE_PIXELS, noWrap: true, keepBuffer: 1, updateWhenZooming: false });
    this.source = source;
    this.grades = grades;
    this.on("tileunload", ({ tile }) => {
      this.#tiles.get(tile)?.wanted.abort();
      this.#tiles.delete(tile);
    });
  }

  /**
   * Those that are loaded for a zoom.
   * @type {(zoom: number) => Sheet[]}
   */
  sheets(zoom) {
    const tiles = [...this.#tiles.values()].filter((tile) => tile.sheet && tile.zoom === zoom);
    return [...new Set(tiles.map((tile) => tile.sheet))];
  }

  /** @type {(coords: L.Coords, done: L.DoneCallback) => HTMLElement} */
  createTile(coords, done) {
    // Between whole zooms a tile is enlarged, and must still be sharp.
    const pixels = TILE_PIXELS * (devicePixelRatio > 1 ? 2 : 1.5);
    const canvas = html("canvas", { width: pixels, height: pixels });
    const tile = { zoom: coords.z, wanted: new AbortController() };
    this.#tiles.set(canvas, tile);
    this.source(coords, tile.wanted.signal).then(
      (sheet) => {
        if (tile.wanted.signal.aborted) return;
        tile.sheet = sheet;
        this.#paint(canvas, coords, sheet.roads);
        done(null, canvas);
      },
      (error) => tile.wanted.signal.aborted || done(error, canvas),
    );
    return canvas;
  }

  /** @type {(canvas: HTMLCanvasElement, coords: L.Coords, lines: Lines) => void} */
  #paint(canvas, { x, y, z: zoom }, lines) {
    const corner = L.point(x, y).multiplyBy(TILE_PIXELS);
    const bounds = L.bounds(
      corner.subtract([10, 10]),
      corner.add([TILE_PIXELS + 10, TILE_PIXELS + 10]),
    );
    const near = lines.within(bounds, zoom);
    const [edges, middles] = [[], []];
    this.grades.forEach(({ name, shownFrom }, grade) => {
      const own = shownFrom <= zoom ? near.filter((line) => line.grade === grade) : [];
      const [colour, widths] = ROAD_STYLES[name];
      const width = interpolated(zoom, STYLED_ZOOMS, widths);
      const edged = width >= EDGED_PIXELS;
      const dashes = name === "ferry" ? [5, 5] : [];
      edges.unshift([own, `${colour}-edge`, edged ? width + 1.4 : width, dashes]);
      if (edged) middles.unshift([own, colour, width - 0.4, dashes]);
    });

    const pen = canvas.getContext("2d");
    pen.scale(canvas.width / TILE_PIXELS, canvas.width / TILE_PIXELS);
    pen.lineCap = pen.lineJoin = "round";
    // All edges lie under all middles, so that roads flow into each other.
    for (const [own, colour, width, dashes] of [...edges, ...middles]) {
      Object.assign(pen, { strokeStyle: themeColour(colour), lineWidth: width });
      pen.setLineDash(dashes);
      strokeLines(pen, lines, own, lines.scale(zoom), corner);
    }
  }
}

/**
 * Strokes some of the lines, less their points within a pixel of the last.
 * @param {CanvasRenderingContext2D} pen
 * @param {Lines} lines
 * @param {Line[]} some
 * @param {number} scale
 * @param {L.Point} corner
 */
function strokeLines(pen, { x, y }, some, scale, corner) {
  let points = 0;
  pen.beginPath();
  for (const { first, end } of some) {
    let last = first;
    pen.moveTo(x[first] * scale - corner.x, y[first] * scale - corner.y);
    for (let at = first + 1; at < end; at++) {
      const pixels = (Math.abs(x[at] - x[last]) + Math.abs(y[at] - y[last])) * scale;
      if (pixels < 1 && at < end - 1) continue;
      pen.lineTo(x[at] * scale - corner.x, y[at] * scale - corner.y);
      last = at;
      points++;
    }
    if (points > POINTS_PER_STROKE) {
      pen.stroke();
      pen.beginPath();
      points = 0;
    }
  }
  pen.stroke();
}
