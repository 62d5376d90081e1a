// Follows the server's status: the bar of activity, the alerts, and a front that fills in as its search runs.

const USUAL_COMPILING = 30; // seconds, which the bar of progress assumes
const LEAST_REFRESH_GAP = 700; // milliseconds between two looks at a running search
const REFRESH_SHARE = 0.25; // Looking slows the search, so it takes at most this share of the time.

let openings = 0; // This counts the calls of `showScenario`, so that only the last one is shown.
let isOpening = false;
let nextRefresh = 0;

const scenarioShown = () => bench.scenarios.get(bench.number);
const ownSearch = () =>
  bench.status.task?.kind === "search" && bench.status.task.scenario === bench.number ? bench.status.task : null;

async function followStatus() {
  for (let after = null; ;) {
    try {
      const asked = Object.entries({ after, shown: bench.shown?.view }).filter(([, value]) => Number.isInteger(value));
      takeStatus(await api("GET", `status?${new URLSearchParams(asked)}`));
      after = bench.status.version;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return showStopped();
    }
  }
}

function takeStatus(status) {
  if (status.version < bench.status?.version) return;
  bench.status = status;
  if (status.scenarios) bench.scenarios = new Map(status.scenarios.map((one) => [one.number, one]));
  react();
  if (status.scenarios && state.view === "scenarios") relayOut();
}

function showStopped() {
  const words = "The workbench has stopped. Your finished scenarios are saved: run moschedule open again to go on.";
  $("#alerts").replaceChildren(element("p", words, "notice stale"));
  $("#bar").hidden = $("#start").hidden = true;
}

/** Does whatever the status calls for. It may be called at any time. */
function react() {
  const { current, reading, refusal } = bench.status;
  if (bench.number === null && !isOpening && !reading && !refusal && bench.scenarios.has(current)) {
    const linked = Number(new URLSearchParams(location.search).get("scenario"));
    showScenario(bench.scenarios.has(linked) ? linked : current, { keepsLink: bench.scenarios.has(linked) });
  }
  takeAnswer();
  takeProof();
  const isDue = !ownSearch() || !run?.rows.length || performance.now() > nextRefresh;
  if (hasNewerPlans() && canRefresh() && isDue) refresh();
  drawBench();
}

/**
 * Shows a scenario. `beside` names a plan to compare with, and `change` returns the state to show it in.
 * By default that is its suggested plan, with the filters and the place in the chart as they were.
 * `leave` is called just before the plans on the screen give way.
 */
async function showScenario(number, { beside = {}, change = () => ({}), leave, keepsLink = false } = {}) {
  const [mine, began] = [++openings, performance.now()];
  isOpening = true;
  try {
    if (!bench.scenarios.has(number)) takeStatus(await api("GET", "status"));
    const { data, ...shown } = await api("POST", `scenarios/${number}/views`, beside);
    const opened = data && (await sourceOf({ ...shown, data }));
    if (mine !== openings) return;
    const place = run && !keepsLink && { cursor: state.cursor, goTo: null, plan: null, compare: null };
    const settle = () => {
      if (number !== bench.number) showFaults();
      if (number !== bench.status.current) api("PATCH", `scenarios/${number}`, { is_current: true }).catch(() => {});
      Object.assign(bench, { number, shown, pending: null });
      history.replaceState(null, "", `/?scenario=${number}${location.hash}`);
      drawBench();
    };
    if (!opened) return settle();
    const arrive = () => {
      settle();
      if (!chart) endDrag(); // The job that is being dragged may be gone.
      const first = run.baseline && bench.scenarios.get(number).agreement === number ? { plan: NONE } : {};
      return { ...place, ...(!keepsLink && first), ...(GUEST in run.guests && { compare: GUEST }), ...change() };
    };
    await openRun(opened, arrive, leave);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    bench.number ??= number; // A damaged scenario is not tried again and again.
    if (bench.shown && number === bench.number) bench.shown.revision = scenarioShown().revision;
    showFaults(error.faults);
  } finally {
    if (mine === openings) isOpening = false;
    nextRefresh =
      performance.now() + Math.max((performance.now() - began) * (1 / REFRESH_SHARE - 1), LEAST_REFRESH_GAP);
    drawBench();
  }
}

function hasNewerPlans() {
  const { shown } = bench;
  if (!shown || bench.pending) return false;
  return shown.revision < scenarioShown().revision || (ownSearch() ? ownSearch().plans > 0 : shown.isLive);
}

const roleOf = (row) => run.shortList[row + 1]?.split(", ")[0].toLowerCase();

/** Plans are renumbered as the front fills in. So one that was chosen by hand stays until the planner asks for newer ones. */
function canRefresh() {
  const isTyping = $("#editor :focus, #delays input:focus, #scenarios td input:focus");
  const isChoosing = CSS.supports("selector(:open)") && $("select:open");
  if (isOpening || printing || drag || isTyping || isChoosing || $("dialog[open]")) return false;
  if (!bench.shown.view || !(bench.shown.isLive || ownSearch())) return true;
  const follows = (row) => row === null || row < 0 || roleOf(row) || row === currentChoice().order[0];
  return follows(state.plan) && follows(state.compare);
}

/** Shows the newest plans of the same scenario. A plan of the short list gives way to the one that now has its role. */
function refresh() {
  if (!bench.shown.view) return showScenario(bench.number);
  const [hadPlans, wasFinal] = [run.rows.length > 0, !bench.shown.isLive && !ownSearch()];
  const finder = (row) => {
    const [role, values] = [roleOf(row), JSON.stringify(valuesOf(row))];
    if (row === null || row < 0) return () => row;
    const isSame = (other) => JSON.stringify(valuesOf(other)) === values;
    const hasRole = (other) => run.shortList[other + 1]?.toLowerCase().split(", ").includes(role);
    return () => (wasFinal ? run.rows.find(isSame) : null) ?? run.rows.find(hasRole) ?? run.rows.find(isSame) ?? null;
  };
  let plan, compare;
  // The choice is noted last, as the planner may change it while the newer plans are fetched.
  const leave = () => {
    const isByDefault = hadPlans ? state.plan === currentChoice().order[0] : scenarioShown().agreement !== bench.number;
    [plan, compare] = [isByDefault ? () => null : finder(state.plan), finder(state.compare)];
  };
  const beside = GUEST in run.guests ? { view: bench.shown.view, row: GUEST } : {};
  return showScenario(bench.number, { beside, leave, change: () => ({ plan: plan(), compare: compare() }) });
}

function activityWords() {
  const { task, compiling, reading } = bench.status;
  if (reading) return `Reading ${reading}…`;
  if (compiling)
    return `Preparing the search for this computer. This happens once, and takes about ${USUAL_COMPILING} s.`;
  if (task?.isStopping) return "Stopping…";
  if (task?.kind === "search")
    return `Searching${ownSearch() ? "" : ` “${task.title}”`}: ${counted(task.plans, "plan")} so far`;
  if (task) return task.kind === "proof" ? `Proving ${task.title}…` : `Mending the plan: ${task.title}`;
  if (isOpening && !bench.shown) return "Drawing the plan…";
  return bench.shown?.view && $("#start").hidden ? "Drag a job, or click it to keep it or change its duration." : "";
}

function drawActivity() {
  const { task, compiling, reading } = bench.status;
  const [bar, words] = [$("#activity progress"), activityWords()];
  bar.hidden = !(task || compiling || reading);
  if (reading || !(compiling || task?.share)) bar.removeAttribute("value");
  else bar.value = compiling ? Math.min(compiling / USUAL_COMPILING, 0.95) : task.share;
  if ($("#activity span").textContent !== words)
    Object.assign($("#activity span"), { textContent: words, title: words });
  $("#stop").hidden = !task || Boolean(compiling);
  $("#newer").hidden = !hasNewerPlans() || isOpening || canRefresh() || Boolean(drag || $("dialog[open]"));
  $("#search-on").hidden = Boolean(task || reading) || !bench.shown || !$("#start").hidden;
  $("#search-on").textContent = scenarioShown()?.summary.plans ? "Search longer" : "Search";
}

function drawAlerts() {
  const { trouble, damaged, hasChanged, ownFile } = bench.status;
  const { failure = "", notes = [], summary } = ($("#start").hidden && scenarioShown()) || {};
  const urgent = [
    trouble && `Your latest work is not saved, as ${trouble}. You can go on, and it is saved as soon as it can be.`,
    hasChanged && `${ownFile} has changed since it was read. Press Reload to take the changes in.`,
    failure && asSentence(failure),
  ].filter(Boolean);
  const wayOut = bench.shown?.view ? "Change a duration or a supply here, or edit" : "Edit";
  const advice = failure && !summary.plans && `${wayOut} your file and press Reload.`;
  const others = [advice, ...damaged, ...notes.map(asSentence)].filter(Boolean);
  const key = JSON.stringify([urgent, others]);
  if ($("#alerts").dataset.key === key) return;
  $("#alerts").dataset.key = key;
  $("#alerts").replaceChildren(
    ...urgent.map((text) => element("p", text, "notice stale")),
    ...others.map((text) => element("p", text, "notice")),
  );
  relayOut();
}

function drawBench() {
  drawStart();
  drawHistory();
  drawActivity();
  drawAlerts();
  drawFileNotes();
  drawProver();
}

function wireNews() {
  on("#stop", "click", () => attempt(() => api("POST", "stop")));
  on("#newer", "click", refresh);
  on("#search-on", "click", (button) =>
    pressed(button, async () => showScenario(await api("POST", `scenarios/${bench.number}/search`))),
  );
  on("#faults .close", "click", () => showFaults());
  on("dialog .cancel", "click", (button) => button.closest("dialog").close());
  // A plan is fetched while the page is drawn, so its refusal arrives here.
  addEventListener("error", (event) => {
    if (!(event.error instanceof Refusal)) return;
    event.preventDefault();
    attempt(() => Promise.reject(event.error));
  });
}
