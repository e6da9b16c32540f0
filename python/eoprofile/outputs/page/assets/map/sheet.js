// Roads, towns and chargers, as the package basemap writes them.

/** @typedef {{west: number, north: number, east: number, south: number}} Box */
/** @typedef {Box & {first: number, end: number, grade: number, name: string}} Line */

/** Lines on a grid that is `across` cells wide for the whole world, by rising grade. */
class Lines {
  /** @param {Record<string, any>} packed */
  constructor({ across, ends, x, y, grade, name, names }) {
    this.across = across;
    this.x = unpack(x);
    this.y = unpack(y);
    const [grades, numbers] = [unpack(grade ?? ""), unpack(name ?? "")];
    let first = 0;
    /** @type {Line[]} The points of each run from `first` to before `end`. */
    this.all = Array.from(unpack(ends), (end, at) => {
      const [west, east] = extent(this.x.subarray(first, end));
      const [north, south] = extent(this.y.subarray(first, end));
      const about = { grade: grades[at] ?? 0, name: names?.[numbers[at]] ?? "" };
      const line = { first, end, west, north, east, south, ...about };
      first = end;
      return line;
    });
  }

  /**
   * Pixels to the cell.
   * @type {(zoom: number) => number}
   */
  scale(zoom) {
    return L.CRS.EPSG3857.scale(zoom) / this.across;
  }

  /**
   * The lines that meet some bounds, which are in a zoom's pixels.
   * @type {(bounds: L.Bounds, zoom: number) => Line[]}
   */
  within(bounds, zoom) {
    const [min, max] = [bounds.min, bounds.max].map((point) => point.divideBy(this.scale(zoom)));
    return this.all.filter(
      (line) =>
        line.west <= max.x && line.east >= min.x && line.north <= max.y && line.south >= min.y,
    );
  }
}

/** @typedef {{lat: number, lon: number, name: string, weight: number}} Spot */
/** @typedef {{roads: Lines, towns: Spot[], chargers: Spot[]}} Sheet */

/** @type {(packed: Record<string, any>) => Sheet} */
const readSheet = (packed) => ({ ...packed, roads: new Lines(packed.roads) });
