// Opening a file: the first page, a dropped or reloaded file, its faults, and the notes on reading it.

const MOST_NOTES = 200; // Of each kind, more lines than these would only slow the page.

let wantsStart = false; // The planner has asked for the first page, though there is a plan to show.
let replaces = null; // The file that is being chosen is a newer version of this scenario's.

/** Runs a request that opens a file, and shows its scenario. If the file is refused, the status says why. */
function openWith(path, body, options) {
  return attempt(async () => {
    if (!bench.status) takeStatus(await api("GET", "status")); // A file may be dropped while the page loads.
    Object.assign(bench.status, { reading: body?.name ?? scenarioShown()?.file ?? bench.status.ownFile });
    drawBench();
    const number = await api("POST", path, body).finally(() => (bench.status.reading = null));
    if (number === null) return;
    const isKnown = number === bench.number;
    wantsStart = false;
    if (scenarioShown()?.file !== (body?.name ?? bench.status.ownFile)) location.hash = "";
    await showScenario(number, options);
    if (isKnown) showFaults([`Nothing has changed in “${scenarioShown().file}” since it was read`]);
  });
}

const upload = (file) =>
  openWith(`uploads?${new URLSearchParams({ name: file.name, ...(replaces && { replaces }) })}`, file);

function chooseFile(scenario) {
  replaces = scenario;
  $("#file").value = "";
  $("#file").click();
}

/** The browser cannot read a dropped file again, so the planner chooses its newer version. */
function reloadFile() {
  const { ownFile, refusal, hasChanged } = bench.status;
  const label = refusal?.label ?? (hasChanged ? ownFile : scenarioShown()?.file);
  if (label === ownFile) openWith("reload");
  else chooseFile(label === scenarioShown()?.file ? bench.number : null);
}

function drawRefusal(refusal) {
  const [box, key] = [$("#refusal"), JSON.stringify(refusal)];
  if (box.dataset.key === key) return;
  Object.assign(box, { hidden: !refusal, className: refusal?.projects ? "question" : "" }).dataset.key = key;
  if (!refusal) return;
  const { label, faults, projects } = refusal;
  const choice = ([name, words]) =>
    element("li", [Object.assign(element("button", name, "project"), { value: name }), words]);
  $("h3", box).textContent = projects ? `${label} holds several projects. Which one?` : `${label} cannot be used yet`;
  $("ul", box).replaceChildren(...(projects?.map(choice) ?? faults.map((text) => element("li", text))));
  $(".controls", box).replaceChildren(
    ...(projects ? [] : ["Mend it, save it, and then", element("button", "Read it again", "again")]),
  );
}

async function listExamples() {
  const line = ([name, summary]) =>
    element("div", [element("dt", Object.assign(element("button", name), { value: name })), element("dd", summary)]);
  $("#examples").replaceChildren(...Object.entries(await api("GET", "examples")).map(line));
}

function drawStart() {
  const { reading, refusal, current } = bench.status;
  const isEmpty = bench.number === null && current === null && !reading;
  const wasHidden = $("main").hidden;
  $("#start").hidden = !(wantsStart || isEmpty || refusal);
  $("main").hidden = !$("#start").hidden || !bench.shown?.view;
  $("#back").hidden = current === null;
  $("#history").hidden = $("#file-actions").hidden = bench.number === null || !$("#start").hidden;
  drawRefusal(refusal);
  if (wasHidden) relayOut();
}

function noteGroups({ warnings, imported }) {
  const groups = new Map(warnings.length ? [["Check these in the file", warnings]] : []);
  for (const { what, id, name, line, detail } of imported) {
    const which = [line && `line ${line}`, `${id} ${name}`.trim()].filter(Boolean).join(", ");
    if (!groups.has(what)) groups.set(what, []);
    groups.get(what).push([which, detail].filter(Boolean).join(": "));
  }
  return groups;
}

async function drawFileNotes() {
  const [box, scenario] = [$("#file-notes"), $("#start").hidden && scenarioShown()];
  const key = String(scenario?.input);
  if (box.dataset.key === key) return;
  Object.assign(box, { hidden: true, open: false }).dataset.key = key;
  const notes = scenario && (await api("GET", `scenarios/${scenario.number}/notes`).catch(() => null));
  if (!notes || box.dataset.key !== key) return;
  const [groups, count] = [[...noteGroups(notes)], notes.warnings.length + notes.imported.length];
  const list = (lines) =>
    element("ul", [
      ...lines.slice(0, MOST_NOTES).map((text) => element("li", text)),
      lines.length > MOST_NOTES ? element("li", `and ${grouped(lines.length - MOST_NOTES)} more`) : "",
    ]);
  const kinds = groups.map(([what, lines]) => `${what} (${grouped(lines.length)})`).join("; ");
  $("summary", box).replaceChildren(
    element("b", `${counted(count, "note")} on ${scenario.file}. `),
    notes.warnings[0] ?? (count ? asSentence(kinds) : ""),
  );
  $("div", box).replaceChildren(
    ...groups.flatMap(([what, lines]) => [
      element("b", `${asSentence(what).slice(0, -1)} (${grouped(lines.length)})`),
      list(lines),
    ]),
  );
  box.hidden = !count;
  if (count) relayOut();
}

function wireFiles() {
  attempt(listExamples);
  on("#open", "click", () => ((wantsStart = true), drawBench(), $("#choose").focus()));
  on("#back", "click", () => {
    wantsStart = false;
    attempt(() => api("DELETE", "refusal"));
    drawBench();
  });
  on("#template", "click", (button) =>
    pressed(button, async () => {
      const { ending, data } = await api("GET", "template");
      saveAs(ending, blobOf(data));
    }),
  );
  on("#choose", "click", () => chooseFile(null));
  on("#file", "change", ({ files }) => files[0] && upload(files[0]));
  on("#reload, #refusal .again", "click", reloadFile);
  on("#examples button", "click", ({ value }) => openWith("example", { name: value }));
  on("#refusal .project", "click", ({ value }) => openWith("project", { name: value }));
  on("#file-notes", "toggle", relayOut);
  addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    event.preventDefault(); // Otherwise the browser would leave the page to show the file.
    document.body.classList.remove("dropping");
    replaces = null;
    const [file, another] = event.dataTransfer.files;
    if (another) showFaults(["Drop one file at a time"]);
    else if (file) upload(file);
  });
}
