// The page's state, which lives in the URL fragment, and what redraws when it changes.

const state = {
  sort: { by: "#rank", descending: false },
  solid: false,
  view: { byJob: null, changedOnly: null, find: "", page: 0, job: NONE }, // of the Gantt chart
};
let choice = null;

function readFragment() {
  const given = new URLSearchParams(location.hash.slice(1));
  const row = (key) => (allRows.includes(given.get(key) - 1) ? given.get(key) - 1 : null);
  const among = (key, options, usual) => (options.includes(given.get(key)) ? given.get(key) : usual);
  const byName = (prefix, valid) =>
    names.map((name) => [name, given.get(prefix + name)]).filter(([name, text]) => text && valid(name, text));
  const least = (name) => (data.objectives[name].signed ? -Infinity : 0);
  const isLimit = (name, text) => (isDate(name) ? /^\d{4}-\d\d-\d\d$/.test(text) : Number(text) >= least(name));
  const [x, y, colour] = data.axes;
  const part = data.parts?.names.indexOf(given.get("part"));
  state.view.job = site.names.indexOf(given.get("job"));
  Object.assign(state, {
    plan: row("plan"),
    compare: data.baseline && given.get("compare") === "0" ? NONE : row("compare"),
    part: part >= 0 ? part : data.parts?.byStrain[0],
    axes: { x: among("x", names, x), y: among("y", names, y), colour: colour && among("colour", names, colour) },
    rule: among("rule", ["compromise", ...names], "suggested"),
    typed: Object.fromEntries(byName("limit.", isLimit)),
    weights: Object.fromEntries(byName("weight.", (_, text) => text >= 0).map(([name, text]) => [name, +text])),
  });
}

function writeFragment() {
  const prefixed = (prefix, values) => Object.entries(values).map(([name, value]) => [prefix + name, value]);
  const entries = [
    ["plan", state.plan + 1],
    state.compare !== null && ["compare", state.compare + 1],
    state.part !== data.parts?.byStrain[0] && ["part", data.parts.names[state.part]],
    state.view.job !== NONE && ["job", site.names[state.view.job]],
    ...Object.entries(state.axes).filter(([, name], index) => name !== data.axes[index]),
    state.rule !== "suggested" && ["rule", state.rule],
    ...prefixed("limit.", state.typed),
    ...prefixed("weight.", state.weights),
  ];
  try {
    history.replaceState(null, "", `#${new URLSearchParams(entries.filter(Boolean))}`);
  } catch {
    // A mail program's preview may forbid it, and the page works without.
  }
}

function rank() {
  choice = choose(wishesOf(state));
  state.plan ??= choice.order[0] ?? choice.nearest;
  fillWishes(state, choice);
  fillTable(state, choice);
}

let redrawIsDue = false;
let drawing = Promise.resolve();

/** At most once a frame and one at a time, so that dragging a slider never queues up work. */
function redraw() {
  document.body.dataset.drawn = "";
  writeFragment();
  markTableRow(state.plan);
  $("#command").textContent = commandFor(state, choice);
  $("#selection b").textContent = `Plan ${state.plan + 1}:`;
  $("#selection span").textContent = `${data.sentences[state.plan]}.`;
  for (const card of $$(".card[data-plan]")) card.classList.toggle("selected", card.dataset.plan - 1 === state.plan);
  if (redrawIsDue) return;
  redrawIsDue = true;
  requestAnimationFrame(async () => {
    await drawing;
    redrawIsDue = false;
    drawing = Promise.all([drawFront(), drawPanels()]).catch(reportError);
    await drawing;
    if (!redrawIsDue) document.body.dataset.drawn = state.plan + 1;
  });
}

async function drawFront() {
  if ($("#explore").hidden) return;
  for (const [axis, name] of Object.entries(state.axes)) if (name) $(`#${axis}`).value = name;
  const plot = $("#front");
  const dependsOn = [state.axes, state.solid, state.plan, state.compare, choice.allowed];
  await drawIfNew(plot, dependsOn, () => frontFigure(state, choice.allowed));
  plot.removeAllListeners("plotly_click");
  plot.on("plotly_click", ({ points: [{ customdata: row }] }) => row !== NONE && row !== state.plan && select(row));
}

async function drawPanels() {
  $("#second").hidden = state.compare === null;
  $("#compare").value = state.compare ?? "";
  $("#part").value = state.part;
  const rows = [state.plan, state.compare].filter((row) => row !== null);
  const panels = $$(".panel").slice(0, rows.length);
  await fillPanels(panels, rows, state);
  for (const panel of panels) wirePlots(panel, selectJob);
}

function selectJob(job) {
  state.view.job = job;
  redraw();
}

function select(row) {
  state.plan = row;
  redraw();
}

function wirePanel(panel) {
  $(".download", panel).addEventListener("click", () => download(panel.plan));
  $(".whole-plan", panel).addEventListener("toggle", () => fillWholePlan(panel));
  $(".more-changes", panel)?.addEventListener("click", () => fillChanges(panel, Infinity));
  $(".selected-job .close", panel).addEventListener("click", () => selectJob(NONE));
  panel.addEventListener("click", ({ target }) => {
    if (!target.matches("button.job")) return;
    selectJob(Number(target.dataset.job));
    $(".gantt", panel).scrollIntoView({ behavior: "smooth", block: "nearest" });
  });
}

function wireControls() {
  const onChange = (selector, action) =>
    $(selector)?.addEventListener("change", (event) => (action(event.target), redraw()));
  for (const axis of ["x", "y", "colour"]) {
    onChange(`#${axis}`, ({ value }) => {
      const displaced = Object.keys(state.axes).find((other) => state.axes[other] === value);
      if (displaced) state.axes[displaced] = state.axes[axis];
      state.axes[axis] = value;
    });
  }
  onChange("#solid", (box) => {
    if (box.checked && !hasWebGL()) $("#front-note").textContent = "This browser cannot draw in 3-D.";
    state.solid = box.checked = box.checked && hasWebGL();
  });
  onChange("#part", ({ value }) => (state.part = Number(value)));
  onChange("#compare", ({ value }) => (state.compare = value === "" ? null : Number(value)));
  $("#part").append(...(data.parts?.names ?? []).map((name, part) => new Option(name, part)));
  const shortListFirst = new Set([...Object.keys(data.shortList).map((plan) => plan - 1), ...allRows]);
  const option = (row) => new Option(`Plan ${row + 1}: ${data.shortList[row + 1] ?? data.sentences[row]}`, row);
  const baseline = data.baseline ? [new Option("the baseline", NONE)] : [];
  $("#compare").append(new Option("no other plan", ""), ...baseline, ...[...shortListFirst].map(option));

  const toDetail = () => $("#detail").scrollIntoView({ behavior: "smooth" });
  $("#selection button").addEventListener("click", toDetail);
  for (const button of $$("[data-plan] > button")) {
    button.addEventListener("click", () => (select(button.parentElement.dataset.plan - 1), toDetail()));
  }
  $$(".panel").forEach(wirePanel);
  wireRowControls(state.view, redraw);
  wireTable(select, (by) => {
    state.sort = { by, descending: state.sort.by === by && !state.sort.descending };
    fillTable(state, choice);
    $("#plan-table").scrollTop = 0;
  });
  wireWishes(state, () => {
    state.plan = null;
    rank();
    redraw();
  });
}

function openFragment() {
  readFragment();
  rank();
  redraw();
}

unpackShared().then(() => {
  wireControls();
  openFragment();
  addEventListener("hashchange", openFragment);
  addEventListener("resize", () => printing || redraw());
  if ($("#convergence").offsetParent) draw($("#convergence"), data.figures.convergence);
});
