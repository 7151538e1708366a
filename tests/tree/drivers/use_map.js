// Uses the map as a reader would, and puts what it saw in `seen`.
// `task` has the size of the plane in cells, a point for the slider of one variable, and the nodes to click.
const settle = () => new Promise((resume) => setTimeout(resume, 1));
const one = (selector) => document.querySelector(selector), all = (selector) => [...document.querySelectorAll(selector)];
const [columns, rows] = task.cells;
const cells = Array.from({ length: columns * rows }, (_, cell) => [((cell % columns) + 0.5) / columns, 1 - (Math.floor(cell / columns) + 0.5) / rows]);
const corner = () => one("#plane .axes").getAttribute("d").match(/H(.*?)V(.*?)H/).slice(1).map(Number);
const pointOf = (cell) => new DOMPoint(...corner().map((size, side) => size * cell[side]));
const within = (selector) => cells.map((cell) => one(selector).isPointInFill(pointOf(cell)));
const look = () => {
  const areas = cells.map((cell) => all("#plane .area").find((area) => area.isPointInFill(pointOf(cell))));
  return { answers: areas.map((area) => area.dataset.answer), fills: areas.map((area) => area.getAttribute("fill")), uncovered: within("#plane .uncovered") };
};
const click = (element, place) => element.dispatchEvent(new MouseEvent("click", { bubbles: true, clientX: place?.x, clientY: place?.y }));

await settle();
seen.first = look();
const slider = all("#sliders input")[task.slider[0]];
slider.value = task.slider[1];
slider.dispatchEvent(new Event("input"));
await settle();
seen.second = look();
seen.sliders = all("#sliders label:not([hidden]) span").map((span) => span.textContent);

seen.clicks = [];
for (const cell of cells.filter((_, at) => at % 17 === 0)) {
  click(one("#map"), pointOf(cell).matrixTransform(one("#plane").getScreenCTM()));
  await settle();
  const typed = all("#inputs input, #inputs select").map((field) => field.value);
  seen.clicks.push({ typed, remark: one("#remark").textContent, lit: Number(one("#tree g.lit").dataset.node), marked: all("g.on").map((node) => Number(node.dataset.node)) });
}

slider.value = task.slider[1] + 1;
slider.dispatchEvent(new Event("input"));
await settle();
seen.followed = all("#inputs input, #inputs select")[task.slider[0]].value;

// The tree is framed while it has no size, as in a sandboxed frame.
const place = () => [view.x, view.y, view.scale];
click(one("#fit"));
seen.places = [place()];
document.body.hidden = true;
click(one("#fit"));
document.body.hidden = false;
window.dispatchEvent(new Event("resize"));
seen.places.push(place());

seen.nodes = [];
for (const node of task.nodes) {
  window.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
  click(one("#unfold"));
  frame(1, node);
  click(one(`[data-node="${node}"] rect`));
  await settle();
  seen.nodes.push({ unlit: within("#plane .unlit"), points: all("#sliders input").map((input) => Number(input.value)) });
}
