// A plan in words: its changes, its list of jobs, and the selected job.

const FIRST_CHANGES = 100; // more rows than this slow every click, so they wait to be asked for

function changeInWords(job) {
  const was = agreed(job);
  if (!was) return "new job";
  const shift = job.start - was.start;
  const moves = `${lengthOfTime(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}`;
  const otherTeam = was.team !== NONE && was.team !== job.team;
  return [shift && moves, otherTeam && `team ${data.teams[was.team]} to ${data.teams[job.team]}`].filter(Boolean).join(", ");
}

function jobButton(job) {
  const button = Object.assign(element("button", job.title, "job"), { type: "button" });
  button.dataset.job = job.index;
  return button;
}

function changeLine(job) {
  const place = (one) => (one ? [one.team === NONE ? "" : `${data.teams[one.team]}, `, element("time", startOf(one))] : "");
  return element("tr", [
    element("td", jobButton(job), "name"),
    element("td", changeInWords(job), "change"),
    element("td", place(agreed(job)), "was"),
    element("td", place(job), "now"),
    element("td", number(job.cost), "number cost"),
    element("td", job.reason, "reason"),
  ]);
}

function fillChanges(panel, most = FIRST_CHANGES) {
  if (!data.baseline) return;
  const changes = panel.plan.changes.toSorted((a, b) => a.start - b.start);
  const cost = number(total(changes.map((job) => job.cost)));
  const lacksReasons = changes.length > 0 && !changes[0].reason;
  $(".changes-title", panel).textContent = changes.length ? `${counted(changes.length, "change")}, costing ${cost} in all` : "No changes";
  $(".changes", panel).hidden = !changes.length;
  $(".changes", panel).classList.toggle("unexplained", lacksReasons);
  $(".no-reasons", panel).hidden = !lacksReasons;
  $(".changes tbody", panel).replaceChildren(...changes.slice(0, most).map(changeLine));
  $(".more-changes", panel).hidden = changes.length <= most;
  $(".more-changes", panel).textContent = `Show all ${changes.length} changes`;
}

/** Filled only while open, as it is long and seldom needed. */
function fillWholePlan(panel) {
  const details = $(".whole-plan", panel);
  const jobs = details.open ? panel.plan.jobs.filter(isPlaced).sort((a, b) => a.start - b.start) : [];
  const line = (job) => {
    const team = data.teams.length ? [data.teams[job.team] ?? ""] : [];
    const times = [startOf(job), endOf(job)].map((time) => element("time", time));
    const cells = [...team, job.title, ...times, isChanged(job) ? changeInWords(job) : ""];
    return element("tr", cells.map((cell) => element("td", cell)));
  };
  $("tbody", details).replaceChildren(...sortedByTeam(jobs).map(line));
}

function fillSelectedJob(panel, index) {
  const [box, job] = [$(".selected-job", panel), panel.plan.jobs[index]];
  box.hidden = !job || !isPlaced(job);
  if (box.hidden) return;
  const facts = [
    [datesOf(job), data.teams[job.team]].filter(Boolean).join(", "),
    site.deadlines.find((deadline) => deadline.job === index)?.words,
    isChanged(job) && `Change: ${changeInWords(job)}`,
  ];
  const link = ({ other, follows, words }) => element("li", [follows ? "After " : "Before ", jobButton(other), ` (${words})`]);
  const links = linksOf(panel.plan, index).sort((a, b) => b.follows - a.follows);
  $("p", box).replaceChildren(element("b", job.title), `: ${facts.filter(Boolean).join(". ")}. ${job.reason}`);
  $("ul", box).replaceChildren(...links.map(link));
}
