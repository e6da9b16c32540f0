// Routes and profiles as courses.py and content.py write them. Charges are whole mWh.

const MWH_PER_KWH = 1e6;

/**
 * A charge in mWh, rounded down as the core rounds it.
 * @type {(chargeKwh: number) => number}
 */
const toMwh = (chargeKwh) => Math.floor(chargeKwh * MWH_PER_KWH + 1e-6);

/** @type {(charge: number) => number} */
const toKwh = (charge) => charge / MWH_PER_KWH;

/** @typedef {[number, number]} Position A latitude and a longitude. */
/** @typedef {{capacity: number, reserve: number}} Battery */

/** @type {(shape: {lat: string, lon: string}) => Position[]} */
function readShape(shape) {
  const lons = unpack(shape.lon, 1e-6);
  return Array.from(unpack(shape.lat, 1e-6), (lat, at) => [lat, lons[at]]);
}

/** A route that can be driven from any charge. What the router was not told is null. */
class Course {
  /** @type {number} The charge that it was found for. */
  start;
  /** @type {number | null} */
  distanceM;
  /** @type {number | null} Without the stops. */
  durationS;
  /** @type {number | null} */
  ascentM;
  /** @type {[string, number, number][]} Each road's name, with its first and last point. */
  roads;
  /** @type {[string, string, number][]} Each step's turn, words and point. */
  steps;
  /** @type {string[]} The roads that set it apart. */
  via;
  /** @type {Record<string, any>[]} Each arrives at its `point`, and leaves at the next. */
  stops;
  /** @type {number} */
  stoppedS;

  /** @type {(packed: Record<string, any>, battery: Battery) => Course} */
  constructor({ shape, alongDm, heightDm, spent, ...rest }, { capacity, reserve }) {
    Object.assign(this, rest);
    this.capacity = capacity;
    this.reserve = reserve;
    /** Equal for the same way. */
    this.key = shape && shape.lat + shape.lon;
    this.points = shape && readShape(shape);
    this.alongM = alongDm && unpack(alongDm, 0.1);
    this.heightM = heightDm && unpack(heightDm, 0.1);
    /** The energy up to each point, if the battery never were full. */
    this.spent = unpack(spent);
  }

  /**
   * The charge at each point, as the core finds it; null if it falls short.
   * @type {(start?: number) => Float64Array | null}
   */
  charges(start = this.start) {
    let charge = start;
    const charges = this.spent.map((spent, at) => {
      if (at) charge = Math.min(charge - (spent - this.spent[at - 1]), this.capacity);
      return charge;
    });
    return extent(charges)[0] < this.reserve ? null : charges;
  }

  /** @type {(charges: Float64Array) => number} */
  charged(charges) {
    return this.stops.reduce((sum, { point }) => sum + charges[point + 1] - charges[point], 0);
  }

  /** @type {(charges: Float64Array) => number} */
  energy(charges) {
    return charges[0] + this.charged(charges) - charges.at(-1);
  }
}

/** @type {(answer: Record<string, any>) => Course[]} */
const readCourses = (answer) => (answer.courses ?? []).map((each) => new Course(each, answer));

/**
 * The starting charges from `first` to `last`, which have one best route.
 * @typedef {{label: number, first: number, last: number, net: number, full: number}} Piece
 */

/** The best route for every starting charge. An impossible trip has no pieces. */
class Profile {
  /** @param {Record<string, any>} answer */
  constructor(answer) {
    /** @type {Piece[]} */
    this.pieces = answer.pieces;
    /** One for each label. */
    this.courses = readCourses(answer);
    this.capacity = answer.capacity;
    this.colours = answer.colours;
    this.failure = answer.failure;
    this.warnings = answer.warnings;
    this.fastestNeeds = answer.fastestNeeds;
    this.least = this.pieces[0]?.first ?? Infinity;
  }

  /** @type {(charge: number) => Piece | undefined} */
  pieceAt(charge) {
    return this.pieces.findLast((piece) => piece.first <= charge);
  }

  /** @type {(piece: Piece, charge: number) => number} */
  energy({ net, full }, charge) {
    return Math.max(net, charge - this.capacity + full);
  }

  /**
   * The starting charges between which a piece's energy is a straight line.
   * @type {(piece: Piece) => number[]}
   */
  corners({ first, last, net, full }) {
    return [first, clamp(net + this.capacity - full, first, last), last];
  }

  /** @type {(label: number) => string} */
  colour(label) {
    return routeColour(this.colours, label);
  }

  /**
   * Letters go by the order of charge.
   * @type {(label: number) => string}
   */
  letter(label) {
    return letter([...new Set(this.pieces.map((piece) => piece.label))].indexOf(label));
  }
}

/**
 * The roundest charge near the middle of a piece, however narrow that is.
 * @type {(piece: Piece, capacity: number) => number}
 */
function within({ first, last }, capacity) {
  for (let step = capacity / 10; ; step /= 10) {
    const charge = Math.round(Math.round((first + last) / 2 / step) * step);
    if (first <= charge && charge <= last) return charge;
  }
}
