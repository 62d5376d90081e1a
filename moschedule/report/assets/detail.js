// One plan in full: a panel of figures and tables.

function changeInWords(job) {
  if (job.kind === "new") return "new job";
  const shift = `${lengthOfTime(Math.abs(job.shift))} ${job.shift > 0 ? "later" : "earlier"}`;
  const team = `team ${data.teams[data.jobs.team[job.job]]} to ${data.teams[job.team]}`;
  return [job.shift && shift, job.otherTeam && team].filter(Boolean).join(", ");
}

const isChanged = (job) => job.kind === "moved" || job.kind === "new";

function fillChanges(panel, jobs) {
  const changes = jobs.filter(isChanged).sort((a, b) => a.start - b.start);
  const place = (team, start) => [team === NONE ? "" : `${data.teams[team]}, `, element("time", showStart(start))];
  const line = (job) =>
    element("tr", [
      element("td", job.name),
      element("td", changeInWords(job)),
      element("td", job.kind === "new" ? "" : place(data.jobs.team[job.job], data.jobs.start[job.job])),
      element("td", place(job.team, job.start)),
      element("td", number(job.cost), "number"),
    ]);
  const cost = number(total(changes.map((job) => job.cost)));
  const title = changes.length ? `${counted(changes.length, "change")}, costing ${cost} in all` : "No changes";
  $(".changes-title", panel).textContent = title;
  $(".changes", panel).hidden = !changes.length;
  $(".changes", panel).classList.toggle("long", changes.length > 100);
  $(".changes tbody", panel).replaceChildren(...changes.map(line));
}

/** Filled only while open, as it is long and seldom needed. */
function fillWholePlan(panel) {
  const details = $(".whole-plan", panel);
  const jobs = details.open ? jobsOf(panel.dataset.plan - 1).filter((job) => job.start !== NONE) : [];
  const line = (job) => {
    const times = [showStart(job.start), showEnd(job.end)].map((time) => element("time", time));
    const cells = [data.teams[job.team] ?? "", job.name, ...times, isChanged(job) ? changeInWords(job) : ""];
    return element("tr", cells.map((cell) => element("td", cell)));
  };
  $("tbody", details).replaceChildren(...jobs.sort((a, b) => a.team - b.team || a.start - b.start).map(line));
}

/** `until` is the last step to show, so that compared plans share their time axis. */
function fillPanel(panel, row, part, until) {
  const jobs = jobsOf(row);
  const role = data.shortList[row + 1];
  panel.dataset.plan = row + 1;
  $("h3", panel).textContent = `${titleOf(row)}${role ? `: ${role.toLowerCase()}` : ""}`;
  $(".sentence", panel).textContent = data.sentences[row] ?? data.baselineSentence;
  $(".download", panel).hidden = row === NONE;
  const value = (name) =>
    element("div", [element("dt", data.objectives[name].label), element("dd", shown(name, valuesOf(row)[name]))]);
  $(".values", panel).replaceChildren(...names.map(value));
  const drawable = jobs.filter((job) => job.start !== NONE && job.team !== NONE);
  if (data.baseline) fillChanges(panel, drawable);
  fillWholePlan(panel);

  const figures = { gantt: ganttFigure(drawable) };
  let range = [startPosition(0), endPosition(until)];
  if (data.parts) {
    const { names: parts, total: partCount, positions } = data.parts;
    baselineDemand ??= data.baseline && demandOf(data.jobs.start);
    const demand = demandOf(jobs.map((job) => job.start));
    Object.assign(figures, { demand: demandFigure(part, demand[part]), load: loadFigure(demand) });
    range = [positions[0], positions[intervalAt(until - 1) + 1]];
    const some = parts.length < partCount ? ` (the ${parts.length} most strained of ${partCount})` : "";
    $(".demand-title", panel).textContent = `Demand against supply for ${parts[part]}`;
    $(".load-title", panel).textContent = `Demand for each part${some}, as a share of supply and stock`;
  }
  return Object.entries(figures).map(([name, figure]) => {
    figure.layout.xaxis.range = [...range];
    figure.layout.yaxis.fixedrange = true;
    const plot = $(`.${name}`, panel);
    fitLabels(figure, name === "gantt" ? data.teams : data.parts.names, plot.clientWidth);
    return draw(plot, figure);
  });
}

function download(row) {
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([csvOf(row)], { type: "text/csv" }));
  link.download = `plan-${row + 1}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
