// The drawing, from left to right. Only what is on the screen becomes an element.

const ROW = 44, HEIGHT = 24, GAP = 52, MAX_CHARACTERS = 44, FIRST_TESTS = 17;
// Below this scale text cannot be read, and nodes are drawn as one shape.
const READABLE = 0.4;

const svg = document.getElementById("tree");
const folded = new Uint8Array(tree.drawn);
const xs = new Float64Array(tree.drawn), ys = new Float64Array(tree.drawn);
// The first and last row under each node, and the height at which it was last drawn.
const tops = new Float64Array(tree.drawn), bottoms = new Float64Array(tree.drawn), drawnYs = new Float64Array(tree.drawn);
const view = { x: 0, y: 0, scale: 1 };
const extent = { width: 0, height: 0 };
// The nodes that are not folded away, and the open tests among them with children first.
let shown = [], openTests = [];
let onPath = new Set();
// A page in a hidden tab or a sandboxed frame starts without a size, and is framed again once it has one.
let reframe = null;

const isOpen = (at) => tree.nodes[at].test && !folded[at];
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "13px monospace";

const sizes = new Uint32Array(tree.drawn);
for (let at = tree.drawn - 1; at >= 0; at--) {
  const node = tree.nodes[at];
  sizes[at] = 1 + (node.test ? sizes[node.yes] + sizes[node.no] : 0);
}

function labelOf(at) {
  const characters = [...tree.nodes[at].text];
  return characters.length > MAX_CHARACTERS ? characters.slice(0, MAX_CHARACTERS - 1).join("") + "\u2026" : tree.nodes[at].text;
}

function widthOf(at) {
  return (tree.nodes[at].width ??= Math.max(44, ruler.measureText(labelOf(at)).width + 16));
}

// Each closed node gets a row of its own, and an open test sits between its children.
function layOut() {
  shown = [];
  extent.width = extent.height = 0;
  for (const pending = [0]; pending.length > 0; ) {
    const at = pending.pop(), { yes, no } = tree.nodes[at];
    shown.push(at);
    extent.width = Math.max(extent.width, xs[at] + widthOf(at) + (folded[at] ? 80 : 0));
    if (isOpen(at)) {
      xs[yes] = xs[no] = xs[at] + widthOf(at) + GAP;
      pending.push(no, yes);
    } else {
      ys[at] = tops[at] = bottoms[at] = extent.height;
      extent.height += ROW;
    }
  }
  openTests = shown.filter(isOpen).reverse();
  for (const at of openTests) {
    const { yes, no } = tree.nodes[at];
    [tops[at], ys[at], bottoms[at]] = [tops[yes], (ys[yes] + ys[no]) / 2, bottoms[no]];
  }
}

// In a drawing several screens tall, the tests above the visible rows slide along to stay in view.
function keepInView(screen) {
  drawnYs.set(ys);
  if (extent.height < 2 * screen) return;
  const first = view.y, last = view.y + screen - ROW, inside = (y) => Math.max(first, Math.min(last, y));
  for (const at of openTests) {
    const { yes, no } = tree.nodes[at];
    if (tops[at] <= last && bottoms[at] >= first) drawnYs[at] = (inside(drawnYs[yes]) + inside(drawnYs[no])) / 2;
  }
}

// An overview keeps the width of the screen, where a tall tree would shrink to a line.
const scaleX = () => Math.max(view.scale, Math.min(READABLE, svg.clientWidth / (extent.width + 40)));

function add(parent, name, attributes, text) {
  const element = parent.appendChild(document.createElementNS(svg.namespaceURI, name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  if (text !== undefined) element.textContent = text;
  return element;
}

function drawNode(layer, at, x, y) {
  const node = tree.nodes[at], rows = tree.rows[at];
  const classes = [node.test ? "test" : node.classes ? "answer" : "custom", folded[at] && "folded", onPath.has(at) && "on", at === litNode && "lit"];
  const group = add(layer, "g", { class: classes.filter(Boolean).join(" "), "data-node": at, transform: `translate(${x} ${y})` });
  if (node.classes) group.style.setProperty("--tint", tintOf(node.classes) ?? "var(--paper)");
  Object.entries({ tabindex: 0, role: "button" }).forEach((pair) => group.setAttribute(...pair));
  if (node.test) group.setAttribute("aria-expanded", !folded[at]);
  add(group, "title", {}, node.text);
  add(group, "rect", { width: widthOf(at), height: HEIGHT, rx: node.test ? 3 : 12 });
  add(group, "text", { x: widthOf(at) / 2, y: 16.5, "text-anchor": "middle" }, labelOf(at));
  if (rows !== undefined) add(group, "text", { class: "small", x: 3, y: HEIGHT + 11 }, `${rows.toLocaleString("en")} ${rows === 1 ? "row" : "rows"}`);
  if (folded[at]) add(group, "text", { class: "small", x: widthOf(at) + 5, y: 16 }, `+ ${(sizes[at] - 1).toLocaleString("en")} nodes`);
}

function draw() {
  const focused = document.activeElement?.dataset?.node;
  const box = svg.getBoundingClientRect(), right = box.width / scaleX(), bottom = box.height / view.scale;
  keepInView(bottom);
  const visible = (x0, x1, y0, y1) => x1 >= 0 && x0 <= right && Math.max(y0, y1) >= -ROW && Math.min(y0, y1) <= bottom + ROW;
  const clip = (y) => Math.max(-ROW, Math.min(bottom + ROW, y));
  svg.replaceChildren();
  const layer = add(svg, "g", { transform: `scale(${scaleX()} ${view.scale})` });
  const shapes = { yes: "", no: "", far: "", on: "" };
  const edges = add(layer, "g", {});
  for (const at of shown) {
    const x = xs[at] - view.x, y = drawnYs[at] - view.y, end = x + widthOf(at);
    for (const side of isOpen(at) ? ["yes", "no"] : []) {
      const child = tree.nodes[at][side], from = y + HEIGHT / 2, to = drawnYs[child] - view.y + HEIGHT / 2;
      if (!visible(end, end + GAP, from, to)) continue;
      shapes[onPath.has(child) ? "on" : side] += `M${end} ${clip(from)}h14V${clip(to)}h${GAP - 14}`;
      if (view.scale >= READABLE) add(edges, "text", { class: "small", x: end + 22, y: to - 4 }, side);
    }
    if (!visible(x, end + 80, y, y + HEIGHT)) continue;
    if (view.scale >= READABLE) drawNode(layer, at, x, y);
    else shapes.far += `M${x} ${y}H${end}v${HEIGHT}H${x}z`;
  }
  for (const [name, d] of Object.entries(shapes)) add(edges, "path", { class: name, d, "vector-effect": "non-scaling-stroke" });
  if (focused !== undefined) svg.querySelector(`[data-node="${focused}"]`)?.focus({ preventScroll: true });
}

// Shows the whole drawing if that needs no scale below `least`, and else the node `at`.
function frame(least, at) {
  const box = svg.getBoundingClientRect();
  reframe = box.width * box.height > 0 ? null : () => frame(least, at);
  const whole = Math.min(1, box.width / (extent.width + 40), box.height / (extent.height + 40));
  view.scale = Math.max(least, whole, 1e-6);
  const start = (size, room, wanted) => (size + 40 <= room ? (size - room) / 2 : Math.max(-20, Math.min(wanted - room / 2, size + 20 - room)));
  view.x = start(extent.width, box.width / scaleX(), xs[at]);
  view.y = start(extent.height, box.height / view.scale, ys[at]);
  draw();
}

function foldWhere(condition) {
  for (let at = 0; at < tree.drawn; at++) folded[at] = tree.nodes[at].test && condition(at) ? 1 : 0;
  layOut();
}

// Marks a path and opens it. A large tree closes the rest, so that the path fits the screen.
function showPath(path, alone = tree.drawn > 2 * FIRST_TESTS + 1) {
  const drawn = path.filter((at) => at < tree.drawn);
  onPath = new Set(drawn);
  foldWhere((at) => !onPath.has(at) && (alone || folded[at]));
  frame(0.7, drawn[drawn.length - 1]);
}

// Opens the first tests, level by level.
function showTop() {
  const top = [0], open = new Set();
  for (const at of top) {
    if (!tree.nodes[at].test || open.size === FIRST_TESTS) continue;
    open.add(at);
    top.push(tree.nodes[at].yes, tree.nodes[at].no);
  }
  onPath = new Set();
  foldWhere((at) => !open.has(at));
  frame(0.7, 0);
}

// Lights a node's region, and folds or unfolds a test.
function toggle(target) {
  const at = Number(target.closest("[data-node]")?.dataset.node);
  if (Number.isNaN(at)) return;
  if (tree.nodes[at].test) {
    const before = drawnYs[at];
    folded[at] ^= 1;
    layOut();
    view.y += ys[at] - before;
  }
  lightNode(at);
  draw();
}

function move(dx, dy) {
  view.x += dx / scaleX();
  view.y += dy / view.scale;
  draw();
}

// Zooms around a point of the screen, by default the middle.
function zoom(factor, x = svg.clientWidth / 2, y = svg.clientHeight / 2) {
  const point = [view.x + x / scaleX(), view.y + y / view.scale];
  view.scale = Math.max(1e-6, Math.min(3, view.scale * factor));
  [view.x, view.y] = [point[0] - x / scaleX(), point[1] - y / view.scale];
  draw();
}

let drag = null;
svg.addEventListener("pointerdown", (event) => (drag = { x: event.clientX, y: event.clientY, moved: false }));
svg.addEventListener("pointermove", (event) => {
  if (!drag || !event.buttons) return;
  const dx = drag.x - event.clientX, dy = drag.y - event.clientY;
  if (!drag.moved && Math.hypot(dx, dy) < 4) return;
  svg.setPointerCapture(event.pointerId);
  drag = { x: event.clientX, y: event.clientY, moved: true };
  move(dx, dy);
});
svg.addEventListener("click", (event) => {
  if (!drag?.moved) toggle(event.target);
  drag = null;
});
svg.addEventListener("wheel", (event) => {
  event.preventDefault();
  const box = svg.getBoundingClientRect(), unit = event.deltaMode ? ROW : 1;
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(-event.deltaY * unit / 300), event.clientX - box.left, event.clientY - box.top);
  else move(event.deltaX * unit, event.deltaY * unit);
}, { passive: false });
svg.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80] }[event.key];
  if (step) move(...step);
  else if (event.key === "Enter" || event.key === " ") toggle(event.target);
  else return;
  event.preventDefault();
});
window.addEventListener("resize", () => (reframe ?? draw)());
