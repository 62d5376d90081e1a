// What is done with the plan on the screen: prove it, stress it, agree it and download it.

let proofTask = null;
let dialogPlan = null; // The open dialog acts on this plan, even if another arrives on the screen behind it.

const isOwnPlan = () => state.plan >= NONE; // A guest or a preview is not this scenario's to agree or download.
const planWords = () => (state.plan === NONE ? "the baseline" : `plan ${state.plan + 1}`);

function openPlanDialog(selector) {
  dialogPlan = { path: planPath(), scenario: scenarioShown() };
  openDialog(selector);
}

function drawProver() {
  if (!run || $("main").hidden) return;
  const isSearching = bench.shown.isLive || Boolean(ownSearch());
  $("#prove").textContent = state.plan >= 0 ? `Prove ${planWords()}` : "Prove";
  $("#prove").disabled = state.plan < 0 || isSearching || bench.status.task?.kind === "proof";
  $("#prove-note").textContent = isSearching
    ? "First let the search end, or press Stop."
    : state.plan < 0
      ? "First show one of this scenario’s plans."
      : "This looks for up to 30 s at how cheap any plan could be that finishes as early, with as little shortage.";
  $("#agree").disabled = $("#download").disabled = !isOwnPlan();
}

function takeProof() {
  const outcome = bench.status.outcomes.find(({ task }) => task === proofTask);
  if (!outcome) return;
  proofTask = null;
  showFaults(outcome.faults);
}

async function stressPlan(delays) {
  const [asked, row] = [run, state.plan];
  $("#chances-method").textContent = "Playing the plan out under random delays…";
  for (const part of $$("#risk thead tr, #risk tbody")) part.replaceChildren();
  const chances = await api("POST", `${planPath()}/stress`, delays);
  if (asked === run && row === state.plan) buildChances(chances);
}

/** The view of risk opens with a quick look at the problem's own delays. */
async function drawRisk() {
  if (state.view !== "risk") return;
  $("#delays .primary").disabled = !isOwnPlan();
  await remembered("risk", state.plan, () => {
    for (const name of ["spread", "overrun"]) $("#delays").elements[name].value = number(100 * run.editing[name]);
    if (isOwnPlan()) return stressPlan({});
  });
}

function openAgreement() {
  $("#agreement-title").textContent = `Agree ${planWords()}?`;
  const { requests } = scenarioShown();
  $("#agreement .what").textContent =
    `${sentenceOf(state.plan)}.${requests.length ? ` It follows from: ${requests.join("; ")}.` : ""}`;
  Object.assign($("#freeze"), { type: run.days ? "date" : "number", value: "" });
  listFixedJobs();
  openPlanDialog("#agreement");
}

/** A freeze cannot be agreed before the page has listed the jobs that it fixes. */
async function listFixedJobs() {
  const [input, box, button] = [$("#freeze"), $("#fixed"), $("#agreement .primary")];
  const freeze = input.value;
  button.disabled = Boolean(freeze) || input.validity.badInput;
  box.replaceChildren(
    element(
      "p",
      freeze
        ? ""
        : `With none, ${run.site.freeze ? `this stays: ${run.site.freeze.words}` : "every job can still move"}.`,
      "quiet",
    ),
  );
  if (!freeze) return;
  const { fixed, freed, warnings } = await api("POST", `${dialogPlan.path}/freeze`, { freeze });
  if (freeze !== input.value) return;
  const isAhead = run.days && new Date(`${freeze}T00:00`) > new Date();
  const list = (words, jobs) => [
    element("b", words),
    element(
      "ul",
      jobs.map(([title, start]) => element("li", `${title}, starts ${start}`)),
    ),
  ];
  box.replaceChildren(
    ...(fixed.length
      ? list(`This fixes ${counted(fixed.length, "job")}, as begun:`, fixed)
      : [element("p", "This fixes no further job.")]),
    ...(freed.length
      ? list(`It is before the present freeze, so it frees ${counted(freed.length, "job")}:`, freed)
      : []),
    element("p", "No other job may then start before it, and shortages before it no longer count.", "quiet"),
    isAhead
      ? element("p", "That date is after today, so work that is still to come would count as done.", "notice")
      : "",
    ...warnings.map((text) => element("p", asSentence(text), "notice")),
  );
  button.disabled = false;
}

async function agreePlan() {
  const agreed = await api("POST", `${dialogPlan.path}/agreement`, { freeze: $("#freeze").value || null });
  await showScenario(agreed, { change: () => ({ filter: { ...state.filter, changed: false } }) });
  $("#agreement").close();
}

function openDownloads() {
  const { agreement, isSchedule } = scenarioShown();
  const lacking = { agreed: !agreement, schedule: !isSchedule, report: !run.rows.length };
  $("#downloads-title").textContent = `Download ${planWords()}`;
  for (const button of $$("#downloads dl button")) button.closest("div").hidden = lacking[button.value];
  $("#downloads .said").replaceChildren();
  openPlanDialog("#downloads");
}

async function downloadFile(kind) {
  const [said, { path, scenario }] = [$("#downloads .said"), dialogPlan];
  said.replaceChildren("Writing the file…");
  const { ending, data, notes, holds } = await api("GET", `${path}/files/${kind}`).finally(() => said.replaceChildren());
  const name = `${scenario.file.replace(/\.\w+$| \(example\)$/, "")}-${scenario.number}-${ending}`;
  saveAs(name, blobOf(data));
  const note = (text, index) => element("p", text, index ? "" : holds ? "notice" : "notice stale");
  said.replaceChildren(element("b", `Downloaded ${name}.`), ...notes.map(note));
}

function wireDeciding() {
  on("#prove", "click", (button) =>
    pressed(button, async () => (proofTask = await api("POST", `${planPath()}/proof`))),
  );
  onSubmit("#delays", ({ spread, overrun }) =>
    stressPlan({ spread: spread.value / 100, overrun: overrun.value / 100 }),
  );
  on("#agree", "click", openAgreement);
  on("#freeze", "input", () => attempt(listFixedJobs));
  onSubmit("#agreement form", agreePlan);
  on("#download", "click", openDownloads);
  on("#downloads dl button", "click", (button) => pressed(button, () => downloadFile(button.value)));
}
