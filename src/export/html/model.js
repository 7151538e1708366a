// The tree's data, and exact evaluation in BigInt.

const tree = JSON.parse(document.getElementById("data").textContent);
const MAX_VALUE = BigInt(Number.MAX_SAFE_INTEGER);

// A decimal number as [digits, exponent], or null. A comma is refused: 1,000 has two readings.
function parseDecimal(text) {
  const match = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i.exec(text.trim().replace("\u2212", "-"));
  if (!match || match[2] + match[3] === "") return null;
  const digits = BigInt(match[2] + match[3]);
  return [match[1] === "-" ? -digits : digits, Number(match[4] ?? 0) - match[3].length];
}

// The stored value for a typed number, or null. A decimal counts as the nearest grid point.
function parseValue(kind, text) {
  const numbers = [text, kind.offset ?? "0", kind.step ?? "1"].map(parseDecimal);
  if (!numbers[0]) return null;
  const finest = Math.min(...numbers.map(([, exponent]) => exponent));
  const [value, offset, step] = numbers.map(([digits, exponent]) => digits * 10n ** BigInt(exponent - finest));
  if (!kind.step && value % step !== 0n) return null;
  const above = 2n * (value - offset) + step;
  const k = above / (2n * step) - (above % (2n * step) < 0n ? 1n : 0n);
  return k < -MAX_VALUE || k > MAX_VALUE ? null : k;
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
