// Numbers and messages in words.

/**
 * A to Z, then A1 and so on, as on the command line.
 * @type {(index: number) => string}
 */
const letter = (index) => String.fromCharCode(65 + (index % 26)) + (Math.floor(index / 26) || "");

/**
 * A number with thousands marked, and never a negative zero.
 * @type {(value: number, digits: number) => string}
 */
function fixed(value, digits) {
  const [whole, ...fraction] = value
    .toFixed(digits)
    .replace(/^-(?=[0.]*$)/, "")
    .split(".");
  return [whole.replace(/\B(?=(\d{3})+$)/g, ","), ...fraction].join(".");
}

/** @type {(number: number, noun: string) => string} */
const count = (number, noun) => `${fixed(number, 0)} ${noun}${number === 1 ? "" : "s"}`;

/** @type {(value: number, digits?: number) => string} */
const kwh = (value, digits = 3) => `${fixed(value, digits)} kWh`;

/** @type {(charge: number, capacity: number) => string} */
const percent = (charge, capacity) => `${fixed((100 * charge) / capacity, 0)}%`;

/**
 * A charge in mWh that must suffice, in kWh: it is never shown smaller than it is.
 * @type {(charge: number) => string}
 */
const roundedUp = (charge) => fixed(Math.ceil(charge / 1000) / 1000, 3);

/**
 * The same as a share of the battery, without the sign.
 * @type {(charge: number, capacity: number) => string}
 */
const percentUp = (charge, capacity) => `${Math.ceil((1000 * charge) / capacity) / 10}`;

/** @type {(metres: number) => string} */
const distance = (metres) =>
  metres < 999.5 ? `${fixed(metres, 0)} m` : `${fixed(metres / 1000, 1)} km`;

/** @type {(seconds: number) => string} */
function duration(seconds) {
  if (seconds < 59.5) return `${fixed(seconds, 0)} s`;
  const minutes = Math.round(seconds / 60);
  // Minutes alone are easier to compare.
  if (minutes < 120) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h ${`${minutes % 60}`.padStart(2, "0")} min`;
}

const PLUG_NAMES = { chademo: "CHAdeMO", type1: "Type 1", type2: "Type 2" };

/** @type {(kind: string) => string} */
const plugName = (kind) =>
  PLUG_NAMES[kind] ?? (/^(ccs|nacs|gbt)/.test(kind) ? kind.toUpperCase() : kind);

/**
 * A message of the router as a sentence, which calls the places as the page does.
 * @type {(message: string) => string}
 */
function plain(message) {
  const words = message
    .replace(/\b(the )?origin\b/g, "the start")
    .replace(/\bvia\[(\d+)\]/g, (_, at) => `via ${Number(at) + 1}`)
    .replace(/ \(latitude [^)]*\)|; the limit, max_snap_m.*/g, "");
  return `${words.charAt(0).toUpperCase()}${words.slice(1)}${words.endsWith(".") ? "" : "."}`;
}

/**
 * The greatest of 1, 2 and 5 times a power of ten that is at most `value`.
 * @type {(value: number) => number}
 */
function roundNumber(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((factor) => factor * power <= value) ?? 1);
}
