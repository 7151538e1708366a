// The map: its drawing, its sliders, and its ties to the tree.

const MARGIN = { left: 72, right: 8, top: 8, bottom: 42 };
const MAX_LEGEND = 30;
const mapSvg = byId("map");
// The node whose region is lit, the state that is marked, and what was last drawn.
let litNode = null, marked = null, raster = null, colours = new Map(), frameOfMap = null;

const shownValue = (at, value) => `${tree.variables[at].name} = ${formatValue(tree.variables[at].kind, value)}`;
const isInPlane = (state) => state.every((value, at) => plane.shown.includes(at) || value === plane.state[at]);

// For each value of the cells, the outline of those that have it.
function areasOf(cells, x, y) {
  const areas = new Map(), { columns, rows } = raster;
  for (let row = 0; row < rows; row++) {
    for (let start = 0, end = 1; end <= columns; end++) {
      const value = cells[row * columns + start];
      if (end < columns && cells[row * columns + end] === value) continue;
      areas.set(value, `${areas.get(value) ?? ""}M${x(start)} ${y(row)}H${x(end)}V${y(row + 1)}H${x(start)}z`);
      start = end;
    }
  }
  return areas;
}

// The lines between unequal cells. Beyond the edge, all have the value `outside`, if that is given.
function bordersOf(cells, x, y, outside) {
  const { columns, rows } = raster;
  const at = (column, row) => (column < 0 || row < 0 || column >= columns || row >= rows ? outside : cells[row * columns + column]);
  const differ = (a, b) => a !== b && a !== undefined && b !== undefined;
  let path = "";
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      if (differ(at(column - 1, row), at(column, row))) path += `M${x(column)} ${y(row)}V${y(row + 1)}`;
      if (differ(at(column, row - 1), at(column, row))) path += `M${x(column)} ${y(row)}H${x(column + 1)}`;
    }
  }
  return path;
}

function drawAxes(layer, width, height) {
  const cut = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "\u2026" : text);
  // Each so many ticks have a label, so that none overlap.
  const strideOf = (ticks, size, needed) => (ticks.length > 1 ? Math.ceil(needed / ((ticks[1][0] - ticks[0][0]) * size)) : 1);
  const [xTicks, yTicks] = [sideOf(0).ticks, sideOf(1).ticks];
  const xStride = strideOf(xTicks, width, Math.max(...xTicks.map(([, text]) => 7.2 * cut(text, 18).length + 4)));
  let marks = `M0 0H${width}V${height}H0z`;
  xTicks.forEach(([place, text], at) => {
    marks += `M${place * width} ${height}v4`;
    if (at % xStride === 0) add(layer, "text", { x: place * width, y: height + 17, "text-anchor": "middle" }, cut(text, 18));
  });
  yTicks.forEach(([place, text], at) => {
    const y = (1 - place) * height;
    marks += `M0 ${y}h-4`;
    if (at % strideOf(yTicks, height, 13) > 0) return;
    add(add(layer, "text", { x: -7, y: y + 4, "text-anchor": "end" }, cut(text, 8)), "title", {}, text);
  });
  add(layer, "path", { class: "axes", d: marks });
  const [across, up] = plane.shown.map((at) => cut(tree.variables[at].name, 40));
  add(layer, "text", { class: "name", x: width / 2, y: height + 35 }, across);
  add(layer, "text", { class: "name", x: -height / 2, y: 12 - MARGIN.left, transform: "rotate(-90)" }, up ?? "");
}

function drawLegend() {
  const entry = (colour, title, text) => {
    const item = Object.assign(document.createElement("li"), { title });
    item.appendChild(document.createElement("i")).style.background = colour;
    item.append(text);
    return item;
  };
  const stride = Math.ceil(raster.answers.length / MAX_LEGEND);
  const sizes = new Map();
  for (const key of stride > 1 ? raster.cells : []) sizes.set(key, (sizes.get(key) ?? 0) + 1);
  const isListed = (answer, at) => at % stride === 0 || at + 1 === raster.answers.length || 10 * sizes.get(answer.join()) >= raster.cells.length;
  const items = raster.answers.filter(isListed).map((answer) => entry(colours.get(answer.join()), ...textsOf(answer)));
  if (raster.covered.includes(0)) items.unshift(entry("var(--hatch)", "The tree promises nothing here.", "not in the table"));
  if (stride > 1) items.push(entry("none", "", `${raster.answers.length} answers in all`));
  byId("key").style.columnCount = items.length > 12 ? 2 : 1;
  byId("key").replaceChildren(...items);
}

function paintMap() {
  if (!raster) return;
  const sides = [sideOf(0), sideOf(1)];
  const room = [mapSvg.clientWidth - MARGIN.left - MARGIN.right, mapSvg.clientHeight - MARGIN.top - MARGIN.bottom].map((size) => Math.max(size, 40));
  const unit = Math.min(room[0] / sides[0].points, room[1] / sides[1].points), isSmall = sides.every((axis) => axis.points <= 32);
  const [width, height] = sides.map((axis, side) => Math.min(90 * axis.points, isSmall ? unit * axis.points : room[side]));
  const x = (column) => +((width * borderOf(sides[0], column)) / sides[0].points).toFixed(2);
  const y = (row) => +(height * (1 - borderOf(sides[1], row) / sides[1].points)).toFixed(2);
  frameOfMap = { width, height };
  const layer = byId("plane");
  layer.replaceChildren();
  layer.setAttribute("transform", `translate(${MARGIN.left} ${MARGIN.top})`);
  for (const [key, d] of areasOf(raster.cells, x, y)) add(layer, "path", { class: "area", "data-answer": key, fill: colours.get(key), d });
  add(layer, "path", { class: "border", d: bordersOf(raster.cells, x, y) });
  add(layer, "path", { class: "uncovered", d: areasOf(raster.covered, x, y).get(0) ?? "" });
  if (litNode !== null) {
    add(layer, "path", { class: "unlit", d: areasOf(raster.lights, x, y).get(0) ?? "" });
    add(layer, "path", { class: "lit", d: bordersOf(raster.lights, x, y, 0) });
  }
  drawAxes(layer, width, height);
  if (marked && isInPlane(marked)) {
    const [across, up] = sides.map((axis, side) => (pointAt(axis, marked[plane.shown[side]] ?? 0) + 0.5) / axis.points);
    if (Math.min(across, up) > 0 && Math.max(across, up) < 1) add(layer, "circle", { cx: across * width, cy: (1 - up) * height, r: 4.5 });
  }
}

function describeMap() {
  const isCoarse = plane.shown.some((at) => perCell(axes[at]) > 1), isMissing = litNode !== null && !raster.lights.includes(1);
  const remarks = [
    isMissing ? "No cell of this plane comes to the chosen node." : "Click a region for its path, or a node for its region.",
    isCoarse ? "A cell has several states, and shows its middle one." : "",
  ];
  byId("pointed").textContent = remarks.join(" ");
}

function drawMap() {
  if (plane.shown.length === 0) return;
  raster = rasterize(litNode);
  colours = coloursOf(raster.answers);
  sliders.forEach((slider, at) => {
    slider.parentNode.hidden = plane.shown.includes(at) || axes[at].points === 1;
    slider.value = Math.round(pointAt(axes[at], plane.state[at]));
    slider.previousSibling.textContent = shownValue(at, plane.state[at]);
  });
  pickers.forEach((picker, side) => (picker.value = plane.shown[side]));
  paintMap();
  drawLegend();
  describeMap();
  draw();
}

// Events can come faster than maps are drawn, so only the last of them counts.
let pendingMap;
function drawMapSoon() {
  clearTimeout(pendingMap);
  pendingMap = setTimeout(drawMap);
}

// The colour of a leaf in the tree, if the map has one for it.
function tintOf(classes) {
  return tree.actions.length > 0 || plane.shown.length === 0 ? tree.map.palette[classes[0] === GOOD ? 2 : 5] : colours.get(classes.join());
}

// Lights a node's region, in another plane if this one has none of it. The same node again puts the light out.
function lightNode(at) {
  litNode = litNode === at ? null : at;
  if (litNode !== null && plane.shown.length > 0 && !rasterize(at).lights.includes(1)) plane.state = stateFor(at) ?? plane.state;
  drawMap();
}

// Follows the state in the panel, in which a value may be missing, and lights the node where its walk ends.
function showState(state, node) {
  const isInside = (value, at) => value !== null && value >= tree.variables[at].min && value <= tree.variables[at].max;
  plane.state = state.map((value, at) => (isInside(value, at) ? Number(value) : plane.state[at]));
  marked = state.every(isInside) ? [...plane.state] : null;
  litNode = node;
  drawMapSoon();
}

function cellAt(event) {
  const box = mapSvg.getBoundingClientRect();
  const shares = [(event.clientX - box.left - MARGIN.left) / frameOfMap.width, 1 - (event.clientY - box.top - MARGIN.top) / frameOfMap.height];
  if (!shares.every((share) => share >= 0 && share < 1)) return null;
  return shares.map((share, side) => Math.floor((share * sideOf(side).points) / perCell(sideOf(side))));
}

const sliders = axes.map((axis, at) => {
  const label = byId("sliders").appendChild(document.createElement("label"));
  label.appendChild(document.createElement("span"));
  const slider = Object.assign(label.appendChild(document.createElement("input")), { type: "range", min: 0, max: axis.points - 1 });
  slider.addEventListener("input", () => {
    // An entered state moves with the plane, unless the reader has since lit another node.
    const follows = marked && isInPlane(marked) && onPath.has(litNode) && !tree.nodes[litNode].test;
    plane.state[at] = valueAt(axis, Number(slider.value));
    if (follows) enterState(marked.map((value, other) => (other === at ? plane.state[at] : value)));
    else drawMapSoon();
  });
  return slider;
});

const pickers = ["across", "up"].slice(0, plane.shown.length).map((id, side) => {
  const picker = byId(id);
  picker.parentNode.hidden = false;
  axes.forEach((_, at) => picker.add(new Option(tree.variables[at].name, at)));
  picker.addEventListener("input", () => {
    const chosen = Number(picker.value), before = plane.shown[side];
    plane.shown = plane.shown.map((at, other) => (other === side ? chosen : at === chosen ? before : at));
    drawMap();
  });
  return picker;
});

byId("atlas").hidden = byId("toggle-map").hidden = plane.shown.length === 0;
mapSvg.addEventListener("click", (event) => {
  const cell = cellAt(event);
  if (cell) enterState(placed(...cell));
});
mapSvg.addEventListener("pointermove", (event) => {
  const cell = frameOfMap && cellAt(event);
  if (!cell) return raster && describeMap();
  const state = placed(...cell), place = plane.shown.map((at) => shownValue(at, state[at])).join(", ");
  const doubt = raster.covered[cell[1] * raster.columns + cell[0]] ? "" : " (not in the table)";
  byId("pointed").textContent = `${place}: ${textsOf(answerAt(state).answer)[1]}${doubt}`;
});
window.addEventListener("keydown", (event) => event.key === "Escape" && litNode !== null && lightNode(litNode));
window.addEventListener("resize", paintMap);
