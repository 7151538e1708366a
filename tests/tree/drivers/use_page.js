// Uses the page as a reader would, and puts what it saw in `seen`.
// `task` holds, for each state, the text to enter in each input.
Object.assign(seen, { answers: [], marked: [] });
const count = (selector) => document.querySelectorAll(selector).length;
const click = (element) => element.dispatchEvent(new MouseEvent("click", { bubbles: true }));
const fields = [...document.querySelectorAll("#inputs input, #inputs select")];
seen.labels = [...document.querySelectorAll("#inputs span")].map((span) => span.textContent);
seen.drawing = document.getElementById("drawing").textContent;
seen.root = document.querySelector('[data-node="0"] .small')?.textContent;
click(document.getElementById("fold"));
seen.folded = count("[data-node]");
click(document.querySelector('[data-node="0"] rect'));
seen.opened = count("[data-node]");
click(document.getElementById("unfold"));
seen.unfolded = count("[data-node]");
for (const state of task) {
  state.forEach((text, at) => (fields[at].value = text));
  fields[0]?.dispatchEvent(new Event("input"));
  seen.answers.push(document.getElementById("answer").textContent);
  seen.marked.push([...document.querySelectorAll("g.on")].map((node) => Number(node.dataset.node)));
}
