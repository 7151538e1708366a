// What the tree answers in one plane of states. The rules are those of the SVG map.

const { axes, names: answerNames, ranks } = tree.map;
const NO_AXIS = { min: 0, step: 1, points: 1, ticks: [] };
// The variables that run to the right and upwards, and a state of the plane.
const plane = { shown: tree.map.shown, state: tree.map.state };

const sideOf = (side) => axes[plane.shown[side]] ?? NO_AXIS;
const perCell = (axis) => Math.ceil(axis.points / tree.map.cells);
const cellsOf = (axis) => Math.ceil(axis.points / perCell(axis));
const borderOf = (axis, cell) => Math.min(cell * perCell(axis), axis.points);
const valueAt = (axis, point) => axis.min + point * axis.step;
const pointAt = (axis, value) => (value - axis.min) / axis.step;
const middleOf = (axis, cell) => valueAt(axis, Math.floor((borderOf(axis, cell) + borderOf(axis, cell + 1) - 1) / 2));

// A test on plain numbers. Only a sum that could pass 2^53 needs BigInt.
function compile(test) {
  if (!test.terms) {
    const members = new Set(test.values);
    return (values) => members.has(values[test.variable]);
  }
  const terms = test.terms.map(([weight, [first, second]]) => ({ weight: Number(weight), first, second }));
  const bound = Number(test.bound), [only] = terms;
  if (terms.length === 1 && only.weight === 1 && only.second === undefined) return (values) => values[only.first] <= bound;
  return (values) => {
    let sum = 0, size = 0;
    for (const { weight, first, second } of terms) {
      const term = weight * values[first] * (second === undefined ? 1 : values[second]);
      sum += term;
      size += Math.abs(term);
    }
    return size < 2 ** 52 ? sum <= bound : holds(test, values.map(BigInt));
  };
}

const compiled = tree.nodes.map((node) => node.test && compile(node.test));

// The answer in a state, and whether the state, with any action, comes to the node `wanted`.
function answerAt(state, wanted) {
  let visits = false;
  const classify = (values) => {
    for (let at = 0; ; ) {
      const node = tree.nodes[at];
      visits ||= at === wanted;
      if (node.classes) return node.classes;
      at = node.next ?? (compiled[at](values) ? node.yes : node.no);
    }
  };
  const good = ({ values }, action) => (classify(state.concat(values)).includes(GOOD) ? action : []);
  const answer = tree.actions.length > 0 ? tree.actions.flatMap(good) : classify(state);
  return { answer, visits };
}

function placed(column, row) {
  const state = [...plane.state];
  plane.shown.forEach((at, side) => (state[at] = middleOf(axes[at], side === 0 ? column : row)));
  return state;
}

// Calls `visit` with the points of a first state and the length of each run of the table's states along the last variable.
function eachRun(visit) {
  const runs = tree.map.covered ?? [];
  for (let at = 0; at < runs.length; at += axes.length + 1) {
    if (visit(runs.slice(at, at + axes.length), runs[at + axes.length])) return;
  }
}

// Whether the page holds a table, and that lacks the state.
function isUncovered(state) {
  const own = state.map((value, at) => pointAt(axes[at], Number(value))), last = axes.length - 1;
  let found = !tree.map.covered || last < 0;
  const has = (points, length) => points.every((point, at) => (at < last ? point === own[at] : point <= own[at] && own[at] < point + length));
  if (own.every(Number.isInteger)) eachRun((points, length) => (found ||= has(points, length)));
  return !found;
}

function compareAnswers(a, b) {
  const total = (answer) => answer.reduce((sum, action) => sum + ranks[action], 0);
  const first = a.findIndex((action, at) => action !== b[at]);
  return !a.length - !b.length || total(a) * b.length - total(b) * a.length || a.length - b.length || (first < 0 ? 0 : a[first] - b[first]);
}

// The cells row by row from the bottom: each one's answer, whether the table has it, and whether it comes to the node `lit`.
function rasterize(lit) {
  const [columns, rows] = [0, 1].map((side) => cellsOf(sideOf(side)));
  const cells = [], lights = new Uint8Array(columns * rows), found = new Map(), keys = new Map();
  const [across, up] = plane.shown, state = [...plane.state];
  const middles = Array.from({ length: columns }, (_, column) => middleOf(sideOf(0), column));
  for (let cell = 0; cell < lights.length; cell++) {
    if (cell % columns === 0 && up !== undefined) state[up] = middleOf(axes[up], cell / columns);
    state[across] = middles[cell % columns];
    const { answer, visits } = answerAt(state, lit);
    // A leaf's answer is one array, which need not be spelled out again.
    const key = keys.get(answer) ?? answer.join();
    if (tree.actions.length === 0) keys.set(answer, key);
    if (!found.has(key)) found.set(key, answer);
    cells.push(key);
    lights[cell] = visits;
  }
  const covered = new Uint8Array(lights.length).fill(tree.map.covered ? 0 : 1), last = axes.length - 1;
  const here = axes.map((axis, at) => (plane.shown.includes(at) ? null : pointAt(axis, plane.state[at])));
  const [wide, high] = [0, 1].map((side) => perCell(sideOf(side)));
  eachRun((points, length) => {
    if (points.some((point, at) => at < last && here[at] !== null && point !== here[at])) return;
    for (const end = points[last] + length; points[last] < end; points[last]++) {
      if (here[last] !== null && points[last] !== here[last]) continue;
      covered[Math.floor((up === undefined ? 0 : points[up]) / high) * columns + Math.floor(points[across] / wide)] = 1;
    }
  });
  return { columns, rows, cells, lights, covered, answers: [...found.values()].sort(compareAnswers) };
}

// Each answer's colour, by its key. While the whole tree has few answers, each keeps its colour in all planes.
function coloursOf(shown) {
  const { palette, ramp, silent } = tree.map, own = shown.filter((answer) => answer.length > 0);
  const leaves = tree.actions.length > 0 ? [] : tree.nodes.slice(0, tree.drawn).flatMap((node) => (node.classes ? [node.classes] : []));
  const every = [...new Map([...leaves, ...own].map((answer) => [answer.join(), answer])).values()].sort(compareAnswers);
  const all = every.length <= palette.length ? every : own;
  const colour = (at) => {
    if (all.length <= palette.length) return palette[at];
    const place = (at * (ramp.length - 1)) / (all.length - 1), stop = Math.min(Math.floor(place), ramp.length - 2);
    const parts = ramp[stop].map((from, part) => Math.round(from + (ramp[stop + 1][part] - from) * (place - stop)));
    return "#" + parts.map((part) => part.toString(16).padStart(2, "0")).join("");
  };
  return new Map([["", silent], ...all.map((answer, at) => [answer.join(), colour(at)])]);
}

// The answer in full, and in a few words.
function textsOf(answer) {
  const sorted = [...answer].sort((a, b) => ranks[a] - ranks[b]), names = sorted.map((action) => answerNames[action]);
  const full = names.join(" | ") || "no action", isRange = ranks[sorted.at(-1)] - ranks[sorted[0]] < names.length;
  return [full, names.length > 3 ? `${names[0]} ${isRange ? "\u2026" : "| \u2026 |"} ${names.at(-1)} (${names.length})` : full];
}

// A state that comes to a node: one of the table's, or else one of many seeded tries within the thresholds above it.
function stateFor(node) {
  let found = null;
  eachRun((points, length) => {
    for (let step = 0; step < length && !found; step++, points[axes.length - 1]++) {
      const state = points.map((point, at) => valueAt(axes[at], point));
      if (answerAt(state, node).visits) found = state;
    }
    return found;
  });
  const bounds = axes.map((axis) => [0, axis.points - 1]);
  for (let at = node; at !== 0; at = parents[at]) {
    const { test, yes } = tree.nodes[parents[at]], passes = at === yes;
    const [variable, ...others] = variablesOf(test), axis = axes[variable];
    const narrow = (low, high) => (bounds[variable] = [Math.max(bounds[variable][0], low), Math.min(bounds[variable][1], high)]);
    if (axis && others.length === 0 && test.terms?.[0][0] === "1") {
      const border = Math.floor(pointAt(axis, Number(test.bound)));
      narrow(passes ? 0 : border + 1, passes ? border : Infinity);
    } else if (axis && test.values && passes) {
      narrow(Math.ceil(pointAt(axis, test.values[0])), Math.floor(pointAt(axis, test.values.at(-1))));
    }
  }
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  for (let tries = 0; tries < 20000 && !found && bounds.every(([low, high]) => low <= high); tries++) {
    const state = bounds.map(([low, high], at) => valueAt(axes[at], low + Math.floor(random() * (high - low + 1))));
    if (answerAt(state, node).visits) found = state;
  }
  return found;
}

const parents = new Uint32Array(tree.drawn);
tree.nodes.slice(0, tree.drawn).forEach((node, at) => node.test && (parents[node.yes] = parents[node.no] = at));
