// The inputs, the answer and the buttons.

// The most steps of a path that are listed. The last ones are kept.
const MAX_STEPS = 200;

const stateVariables = tree.variables.slice(0, tree.variables.length - (tree.actions[0]?.values.length ?? 0));
let currentPath = [0];

function addInput(name, choices, hint) {
  const label = byId("inputs").appendChild(document.createElement("label"));
  label.appendChild(document.createElement("span")).textContent = name;
  const input = label.appendChild(document.createElement(choices ? "select" : "input"));
  if (choices) {
    input.add(new Option(hint, ""));
    choices.forEach((choice, at) => input.add(new Option(choice, at)));
  } else {
    Object.assign(input, { placeholder: hint, title: hint, autocomplete: "off", spellcheck: false });
  }
  input.addEventListener("input", update);
  return input;
}

const inputs = stateVariables.map(({ name, kind, hint }) => addInput(name, kind.choices, kind.choices ? "" : hint));
const actionInput = tree.actions.length > 0 && addInput("path for", tree.actions.map(({ name }) => name), "chosen action");

// The stored values, with null where there is none, and what is wrong with them.
function readState() {
  const remarks = [];
  const state = stateVariables.map(({ name, kind, min, max, hint }, at) => {
    const text = inputs[at].value.trim(), value = text === "" ? null : parseValue(kind, text);
    const invalid = text !== "" && value === null;
    inputs[at].setAttribute("aria-invalid", invalid);
    if (invalid) remarks.push(`${name} must be ${kind.step ? "a number such as 1.5" : "an integer"}, from ${hint}.`);
    if (value !== null && (value < min || value > max)) remarks.push(`No state of the strategy has this ${name}.`);
    return value;
  });
  if (remarks.length === 0 && !state.includes(null) && isUncovered(state)) remarks.push("This state is not in the table.");
  return { state, remarks };
}

// What to say, and the walk to show. A membership tree is asked about each action.
function ask(state) {
  const needs = ({ missing }) => `Needs a value for ${tree.variables[missing].name}`;
  if (!actionInput) {
    const walk = follow(state);
    return { walk, text: walk.answer ? walk.answer.text : needs(walk) };
  }
  const walks = tree.actions.map(({ values }) => follow([...state, ...values.map(BigInt)]));
  const isGood = (walk) => walk.answer?.classes.includes(GOOD);
  const open = walks.find((walk) => !walk.answer);
  const allowed = tree.actions.filter((_, at) => isGood(walks[at])).map(({ name }) => name);
  const walk = actionInput.value === "" ? open ?? walks.find(isGood) ?? walks[0] : walks[actionInput.value];
  return { walk, text: open ? needs(open) : allowed.join(" | ") || "No action is allowed" };
}

function listSteps(path) {
  const steps = path.slice(0, -1).map((at, step) => {
    const node = tree.nodes[at];
    return node.test && path[step + 1] === node.no ? node.opposite : node.text;
  });
  byId("path").start = Math.max(0, steps.length - MAX_STEPS) + 1;
  byId("path").replaceChildren(...steps.slice(-MAX_STEPS).map((text) => Object.assign(document.createElement("li"), { textContent: text })));
}

function update() {
  const { state, remarks } = readState(), { walk, text } = ask(state);
  const untouched = inputs.every((input) => input.value === "") && !actionInput.value;
  currentPath = walk.path;
  byId("answer").textContent = text;
  byId("remark").textContent = remarks.join(" ");
  listSteps(untouched ? [] : walk.path);
  showState(state, untouched ? null : walk.path.findLast((at) => at < tree.drawn));
  if (untouched) showTop();
  else showPath(walk.path);
}

// Enters the stored values of a state, as if they were typed.
function enterState(state) {
  stateVariables.forEach(({ kind }, at) => (inputs[at].value = kind.choices ? state[at] : formatValue(kind, state[at])));
  update();
}

for (const id of ["title", "summary", "legend", "drawing"]) byId(id).textContent = tree[id];
const buttons = {
  unfold: () => (foldWhere(() => false), frame(0.7, [...onPath].pop() ?? 0)),
  fold: () => (foldWhere(() => true), frame(1, 0)),
  focus: () => showPath(currentPath, true),
  fit: () => frame(0, 0),
  "toggle-map": () => (byId("toggle-map").setAttribute("aria-pressed", byId("atlas").hidden), (byId("atlas").hidden ^= 1), paintMap(), draw()),
  "zoom-out": () => zoom(1 / 1.5),
  "zoom-in": () => zoom(1.5),
};
for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", action);
update();
