// The tree's data, and exact evaluation in BigInt.

const tree = JSON.parse(document.getElementById("data").textContent);
const MAX_VALUE = BigInt(Number.MAX_SAFE_INTEGER);
const GOOD = 1;

const byId = (id) => document.getElementById(id);

// A decimal number as [digits, exponent], or null. A comma is refused: 1,000 has two readings.
function parseDecimal(text) {
  const match = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i.exec(text.trim().replace("\u2212", "-"));
  if (!match || match[2] + match[3] === "") return null;
  const digits = BigInt(match[2] + match[3]);
  return [match[1] === "-" ? -digits : digits, Number(match[4] ?? 0) - match[3].length];
}

// Whether a long number is the double of a short one with surplus digits, as 0.14999999999999999 is for 0.15.
function isPrintOf(long, short) {
  const significant = ([digits]) => String(digits).replace(/^-|0+$/g, "");
  const { length } = significant(long);
  if (length < 16 || length > 38 || significant(short).length > 15) return false;
  const [double, typed] = [short, long].map(([digits, exponent]) => Number(`${digits}e${exponent}`));
  return double === typed && significant(parseDecimal(double.toExponential(length - 1)) ?? [0n]) === significant(long);
}

// The stored value for a typed number, or null. A decimal counts as the nearest grid point.
function parseValue(kind, text) {
  const numbers = [text, kind.offset ?? "0", kind.step ?? "1"].map(parseDecimal);
  if (!numbers[0]) return null;
  const finest = Math.min(...numbers.map(([, exponent]) => exponent));
  const [value, offset, step] = numbers.map(([digits, exponent]) => digits * 10n ** BigInt(exponent - finest));
  if (!kind.step && value % step !== 0n) return null;
  const above = 2n * (value - offset) + step;
  let k = above / (2n * step) - (above % (2n * step) < 0n ? 1n : 0n);
  const border = [10n * (offset + step * k) + 5n * step, finest - 1];
  if (kind.step && value !== offset + step * k && isPrintOf(numbers[0], border)) k++;
  return k < -MAX_VALUE || k > MAX_VALUE ? null : k;
}

// A stored value in the user's units.
function formatValue(kind, stored) {
  if (!kind.step) return kind.choices?.[stored] ?? String(stored);
  const numbers = [kind.offset, kind.step].map(parseDecimal), places = -Math.min(0, ...numbers.map(([, exponent]) => exponent));
  const [offset, step] = numbers.map(([digits, exponent]) => digits * 10n ** BigInt(exponent + places));
  const units = offset + step * BigInt(stored), digits = String(units < 0n ? -units : units).padStart(places + 1, "0");
  const point = digits.length - places;
  return `${units < 0n ? "-" : ""}${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.?0*$/, "");
}

function variablesOf(test) {
  return test.terms ? test.terms.flatMap(([, variables]) => variables) : [test.variable];
}

function holds(test, values) {
  if (!test.terms) return test.values.includes(Number(values[test.variable]));
  const product = ([weight, variables]) => variables.reduce((total, at) => total * values[at], BigInt(weight));
  return test.terms.reduce((sum, term) => sum + product(term), 0n) <= BigInt(test.bound);
}

// The nodes that these values visit. It stops at a test whose variable is null, and names it.
function follow(values) {
  const path = [0];
  for (;;) {
    const node = tree.nodes[path[path.length - 1]];
    if (node.classes) return { path, answer: node };
    const missing = node.test ? variablesOf(node.test).find((at) => values[at] === null) : undefined;
    if (missing !== undefined) return { path, missing };
    path.push(node.next ?? (holds(node.test, values) ? node.yes : node.no));
  }
}
