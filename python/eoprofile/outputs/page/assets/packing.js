// Reads the numbers that packing.py writes.

/**
 * @param {string} text Differences, as zigzag LEB128 numbers in Base64.
 * @param {number} [unit] What each whole number is multiplied by.
 * @returns {Float64Array}
 */
function unpack(text, unit = 1) {
  const octets = atob(text);
  const values = new Float64Array(octets.length);
  let count = 0;
  let total = 0;
  let number = 0;
  let weight = 1;
  // Arithmetic, because JavaScript's shifts stop at 32 bits.
  for (let at = 0; at < octets.length; at++) {
    const octet = octets.charCodeAt(at);
    number += (octet & 0x7f) * weight;
    weight *= 0x80;
    if (octet < 0x80) {
      total += number % 2 ? -(number + 1) / 2 : number / 2;
      values[count++] = total * unit;
      number = 0;
      weight = 1;
    }
  }
  return values.slice(0, count);
}

/**
 * @param {Iterable<number>} values
 * @returns {[number, number]} The least and the greatest.
 */
function extent(values) {
  let least = Infinity;
  let most = -Infinity;
  for (const value of values) {
    least = Math.min(least, value);
    most = Math.max(most, value);
  }
  return [least, most];
}

/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/**
 * The value at `x` of the line through some points, whose `xs` rise. It is level beyond them.
 * @type {(x: number, xs: number[], ys: number[]) => number}
 */
function interpolated(x, xs, ys) {
  const next = xs.findIndex((each) => each > x);
  if (next <= 0) return ys.at(next);
  const share = (x - xs[next - 1]) / (xs[next] - xs[next - 1]);
  return ys[next - 1] + share * (ys[next] - ys[next - 1]);
}
