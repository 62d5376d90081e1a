// Joins the source, the state and the drawing. A change of state loads the plans that it names, and draws one view.

let source = null;
let scene = null; // What was last drawn: the selected `plan`, the `compared` one, and what follows from them.

const extensions = []; // The workbench adds functions that draw its controls for a scene.

/**
 * Shows a run, in the state that the link holds. It may be called again with another source.
 * `leave` is called just before the last run gives way.
 * `change` is called once the run is open, and returns what is to differ from the link's state.
 */
async function openRun(newSource, change = () => ({}), leave = () => {}) {
  document.body.dataset.drawn = "";
  const opened = await newSource.run();
  opened.agreed = opened.baseline && (await newSource.plan(NONE));
  await drawing;
  leave();
  // The last plan stays on the screen, and can be used, until the next is fetched. That needs the same jobs and teams.
  if (run && jobsAndTeams(run) !== jobsAndTeams(opened)) {
    [scene, chart] = [null, null];
    $("#pane").replaceChildren();
  }
  [source, run, memory] = [newSource, opened, new Map()];
  buildSummary();
  buildScheduleControls();
  buildWishes();
  buildTable();
  update({ ...stateFrom(location.hash.slice(1)), ...change() });
  $("main").inert = false;
}

const jobsAndTeams = ({ site, teams }) => JSON.stringify([site.names, teams]);
const openLink = () => run && update(stateFrom(location.hash.slice(1)));
const currentChoice = () => remembered("choice", wishesOf(state), () => choose(wishesOf(state)));

let redrawIsDue = false;
let drawing = Promise.resolve();

/** Changes the state. Drawing follows at most once a frame and one at a time, so that work never queues up. */
function update(change = {}) {
  Object.assign(state, change);
  state.plan ??= currentChoice().order[0] ?? currentChoice().nearest ?? NONE;
  writeLink();
  document.body.dataset.drawn = "";
  if (redrawIsDue) return;
  redrawIsDue = true;
  requestAnimationFrame(async () => {
    await drawing;
    redrawIsDue = false;
    drawing = redraw().catch(reportError);
    await drawing;
    if (!redrawIsDue) document.body.dataset.drawn = state.plan + 1;
  });
}

function writeLink() {
  const link = `#${fragmentOf(state)}`;
  try {
    if (link !== location.hash) history.replaceState(null, "", link);
  } catch {
    // A mail program's preview may forbid it, and the page works without.
  }
}

async function loadScene() {
  const load = (slot, row) => (row === null ? null : remembered(slot, row, () => source.plan(row)));
  const [plan, compared] = await Promise.all([load("plan", state.plan), load("compared", state.compare)]);
  const plans = compared ? [plan, compared] : [plan];
  return {
    plan,
    compared,
    plans,
    key: plans.map(({ row }) => row),
    outlined: compared ?? (plan.row === NONE ? null : run.agreed), // The Gantt chart draws it behind the plan.
    part: state.part ?? plan.tightest ?? run.parts?.byStrain[0],
    range: wholeRange(plans),
  };
}

async function redraw() {
  const [asked, loaded] = [source, await loadScene()];
  if (asked !== source) return; // Another run was opened meanwhile.
  scene = loaded;
  drawVerdict(scene);
  drawFilters(scene);
  for (const drawMore of extensions) await drawMore(scene);
  const drawView = {
    schedule: drawSchedule,
    changes: drawChanges,
    parts: drawParts,
    plans: drawPlans,
    about: drawAbout,
  };
  if (!$("main").hidden) await drawView[state.view]?.(scene); // A hidden chart has no width to draw in.
}

$("main").inert = true; // The controls wait until there is a run.
wireSummary();
wireSchedule();
wireChanges();
wirePlans();
wireWishes();
wireTable();
wirePrinting();
addEventListener("hashchange", openLink);
addEventListener("resize", () => printing || !run || update());
