// A meeting's questions: the form under the selected job, the table of supplies, and the wait for an answer.
//
// A question is sent with the plan on the screen. The server at once returns a *preview*, which is that plan with the
// requests carried out and nothing mended. The mended plan follows as a new scenario.

let questionsUnderWay = 0;

const canAsk = () => state.plan >= NONE || state.plan === bench.pending?.preview;

/** Returns two sets of requests as one. The later wins, and keeps and moves replace each other. */
function joinedRequests(earlier, { keep = [], move = {}, duration = {}, supply = {} }) {
  const stillMoved = Object.entries(earlier.move ?? {}).filter(([job]) => !keep.includes(job));
  return {
    keep: [...new Set([...(earlier.keep ?? []).filter((job) => !Object.hasOwn(move, job)), ...keep])],
    move: { ...Object.fromEntries(stillMoved), ...move },
    duration: { ...earlier.duration, ...duration },
    supply: { ...earlier.supply, ...supply },
  };
}

/** Asks a what-if. One that is still being answered is asked again together with it, so that neither is lost. */
async function ask(more) {
  const isAdded = state.plan === bench.pending?.preview;
  const base = isAdded
    ? bench.pending
    : { view: bench.shown.view, row: state.plan, compare: state.compare, requests: {} };
  const requests = joinedRequests(base.requests, more);
  openings++; // A newer front that is on its way would take the preview's place.
  isOpening = false;
  questionsUnderWay++;
  const { task, name, row, pack, finish, days } = await api(
    "POST",
    `${planPath(base.row, base.view)}/what-if`,
    requests,
  ).finally(() => questionsUnderWay--);
  bench.pending = { ...base, requests, task, preview: row };
  if (base.view !== bench.shown.view) return;
  run.guests[row] = {
    title: "Not mended yet",
    sentence: name,
    values: { makespan: finish },
    pack,
  };
  if (days?.length > run.days?.length) run.days = days;
  $("#plan .preview")?.remove();
  $("#plan").append(Object.assign(new Option(titleOf(row), row), { className: "preview" }));
  update({ plan: row, compare: base.row === NONE ? null : base.row });
}

/** Shows the mended plan beside the one that was on the table, or else why there is none. */
function takeAnswer() {
  const { pending } = bench;
  const outcome = pending && bench.status.outcomes.find(({ task }) => task === pending.task);
  if (!outcome || pending.isTaken || questionsUnderWay || drag) return;
  if (outcome.scenario !== null) {
    pending.isTaken = true;
    const beside = pending.row === NONE ? {} : { view: pending.view, row: pending.row };
    return showScenario(outcome.scenario, { beside });
  }
  dropPreview();
  showFaults(outcome.faults.length ? outcome.faults : ["That request was stopped, or replaced by a newer one"]);
}

function dropPreview() {
  const { row, compare } = bench.pending;
  bench.pending = null;
  $("#plan .preview")?.remove();
  update({ plan: row, compare });
}

/** Takes back a question that has not been answered yet. */
function withdraw() {
  const { task } = bench.pending;
  dropPreview();
  return api("DELETE", `tasks/${task}`);
}

const moveOf = (job, start, team) => ({ [run.site.names[job.index]]: [start, run.teams[team] ?? null] });

function drawEditor({ plan, key }) {
  const [form, job] = [$("#editor"), plan.jobs[state.job]];
  $("#change-supply").hidden = !run.parts;
  $("#change-supply").disabled = !canAsk();
  remembered("editor", [key, state.job], () => {
    form.hidden = !job || !isPlaced(job) || !canAsk();
    if (form.hidden) return;
    const { start, team, duration } = form.elements;
    const [work, hasBegun] = [run.editing.durations[job.index], run.editing.frozen.includes(job.index)];
    const asked = bench.pending?.requests.duration[run.site.names[job.index]];
    Object.assign(start, { type: run.days ? "date" : "number", disabled: hasBegun }).defaultValue = startOf(job);
    team.replaceChildren(...run.teams.map((name, index) => new Option(name, index, index === job.team)));
    Object.assign(team, { disabled: hasBegun }).parentElement.hidden = job.team === NONE;
    duration.defaultValue = asked ?? work;
    duration.parentElement.hidden = !work;
    $(".unit", form).textContent = run.days ? "working days" : "";
    $("#keep").disabled = hasBegun || !placeIn(run.agreed, job) || run.editing.kept.includes(job.index);
    $("#keep").textContent = hasBegun
      ? "It has begun"
      : run.editing.kept.includes(job.index)
        ? "Kept as agreed"
        : "Keep as agreed";
    form.reset();
  });
}

async function askAboutJob({ start, team, duration }) {
  const job = scene.plan.jobs[state.job];
  const newTeam = job.team === NONE ? NONE : Number(team.value);
  const requests = {
    ...((start.value !== start.defaultValue || newTeam !== job.team) && { move: moveOf(job, start.value, newTeam) }),
    ...(duration.value !== duration.defaultValue && { duration: { [run.site.names[job.index]]: duration.value } }),
  };
  if (!Object.keys(requests).length) return showFaults(["First change the job’s start, team or duration"]);
  await ask(requests);
  scroller.focus({ preventScroll: true });
}

function openSupply() {
  const line = (name, title, amount) => {
    const input = Object.assign(element("input"), { ariaLabel: `Supply of ${title}`, autocomplete: "off" });
    input.dataset.part = name;
    return element("tr", [element("td", title), element("td", amount, "number"), element("td", input)]);
  };
  const { supplies } = run.editing;
  const own = ([name, amount, unit, isAssumed]) =>
    line(name, name, `${grouped(amount)} ${unit}${isAssumed ? " (assumed)" : ""}`);
  $("#supply th.number").textContent = `Now, per ${run.parts.period}`;
  $("#supply tbody").replaceChildren(...supplies.map(own), supplies.length > 1 ? line("all", "every part", "") : "");
  openDialog("#supply");
  $$("#supply input")
    .find(({ dataset }) => dataset.part === run.parts.names[scene.part])
    ?.focus();
}

async function askAboutSupply() {
  const typed = $$("#supply input").filter(({ value }) => value.trim());
  if (!typed.length) throw new Refusal(["First type a change beside a part"]);
  await ask({ supply: Object.fromEntries(typed.map(({ dataset, value }) => [dataset.part, value.trim()])) });
  $("#supply").close();
  const part = run.parts.names.indexOf(typed[0].dataset.part);
  if (part >= 0) update({ part });
}

/** Calls `action` when a form is sent, in place of loading another page. */
function onSubmit(selector, action) {
  on(selector, "submit", (form, event) => {
    event.preventDefault();
    pressed($(".primary", form), () => action(form.elements));
  });
}

function wireEditing() {
  on("#keep", "click", (button) =>
    pressed(button, () => (scroller.focus({ preventScroll: true }), ask({ keep: [run.site.names[state.job]] }))),
  );
  onSubmit("#editor", askAboutJob);
  on("#change-supply", "click", openSupply);
  onSubmit("#supply form", askAboutSupply);
  on("#gantt", "keydown", (_, { key }) => {
    if (key === "Enter" && state.cursor === `job:${state.job}`) $("#editor input:enabled")?.focus();
  });
  on("#editor", "keydown", (_, { key }) => key === "Escape" && scroller.focus());
}
