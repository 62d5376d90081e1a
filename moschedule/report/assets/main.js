// The page's state, which lives in the URL fragment, and what redraws when it changes.

const state = { sort: { by: "rank", descending: false }, solid: false };
let choice = null;

function readFragment() {
  const given = new URLSearchParams(location.hash.slice(1));
  const row = (key) => (allRows.includes(given.get(key) - 1) ? given.get(key) - 1 : null);
  const among = (key, options, usual) => (options.includes(given.get(key)) ? given.get(key) : usual);
  const byName = (prefix, valid) =>
    names.map((name) => [name, given.get(prefix + name)]).filter(([name, text]) => text && valid(name, text));
  const isLimit = (name, text) => (isDate(name) ? /^\d{4}-\d\d-\d\d$/.test(text) : Number(text) >= 0);
  const [x, y, colour] = data.axes;
  const part = data.parts?.names.indexOf(given.get("part"));
  Object.assign(state, {
    plan: row("plan"),
    compare: data.baseline && given.get("compare") === "0" ? NONE : row("compare"),
    part: part >= 0 ? part : data.parts?.scarcest,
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
    state.part !== data.parts?.scarcest && ["part", data.parts.names[state.part]],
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

/** At most once a frame, so that dragging a slider never queues up work. */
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
    redrawIsDue = false;
    await Promise.all([drawFront(), drawPanels()]);
    if (!redrawIsDue) document.body.dataset.drawn = state.plan + 1;
  });
}

async function drawFront() {
  if ($("#explore").hidden) return;
  for (const [axis, name] of Object.entries(state.axes)) if (name) $(`#${axis}`).value = name;
  const plot = await draw($("#front"), frontFigure(state, choice.allowed));
  plot.removeAllListeners("plotly_click");
  plot.on("plotly_click", ({ points: [{ customdata: row }] }) => row !== NONE && row !== state.plan && select(row));
}

async function drawPanels() {
  $("#second").hidden = state.compare === null;
  $("#compare").value = state.compare ?? "";
  $("#part").value = state.part;
  const panels = [[$("#first"), state.plan], [$("#second"), state.compare]].filter(([, row]) => row !== null);
  const ends = [data.baseline, ...panels.map(([, row]) => valuesOf(row))].map((values) => values?.makespan ?? 0);
  const until = Math.round(Math.max(...ends) / data.step);
  for (const [panel, row] of panels) {
    const showing = [row, state.part, until, state.compare].join();
    if (panel.dataset.showing === showing && panel.dataset.width === String(panel.clientWidth)) continue;
    Object.assign(panel.dataset, { showing, width: panel.clientWidth });
    await Promise.all(fillPanel(panel, row, state.part, until));
    linkTimeAxes(panel);
  }
  if (panels.length > 1 && data.parts) await matchHeights($$(".demand"));
}

function select(row) {
  state.plan = row;
  redraw();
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
  for (const card of $$(".card[data-plan]")) {
    $("button", card).addEventListener("click", () => (select(card.dataset.plan - 1), toDetail()));
  }
  for (const panel of $$(".panel")) {
    $(".download", panel).addEventListener("click", () => download(panel.id === "first" ? state.plan : state.compare));
    $(".whole-plan", panel).addEventListener("toggle", () => fillWholePlan(panel));
  }
  addEventListener("beforeprint", () => {
    for (const panel of $$(".panel:not([hidden])")) {
      $(".whole-plan", panel).open = true;
      fillWholePlan(panel);
      relabelBars($(".gantt", panel), $(".gantt", panel).layout.xaxis.range);
    }
  });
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

unpackTables().then(() => {
  wireControls();
  openFragment();
  addEventListener("hashchange", openFragment);
  draw($("#convergence"), data.figures.convergence);
});
