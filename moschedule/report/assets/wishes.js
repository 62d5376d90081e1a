// The form of limits and weights. `state.typed` holds limits as typed: percentages and dates.

function limitFrom(name, text) {
  if (isDate(name)) return data.days.slice(1).filter((day) => isoDate(day) <= text).length;
  return data.objectives[name].share ? Number(text) / 100 : Number(text);
}

function wishesOf(state) {
  const limits = Object.entries(state.typed).map(([name, text]) => [name, limitFrom(name, text)]);
  const weights = state.rule === "compromise" ? state.weights : {};
  return { limits: Object.fromEntries(limits), weights, rule: state.rule };
}

/** A slider's position as a limit, rounded up so that its left end keeps the best plan. */
function typedAt(name, share) {
  const { low, high } = rangeOf(allRows, name);
  const value = low + share * (high - low);
  if (isDate(name)) return showTime(Math.round(value), true);
  const scale = data.objectives[name].share ? 100 : 1;
  const unit = 10 ** Math.floor(Math.log10(((high - low) * scale || 1) / 100));
  return number(Math.ceil((value * scale) / unit - 1e-6) * unit, 9);
}

const quoted = (text) => (/^[\w.,=%+-]+$/.test(text) ? text : `"${text}"`);

/** The command that exports the selected plan: by number once the user has clicked another. */
function commandFor(state, choice) {
  if (state.plan !== (choice.order[0] ?? choice.nearest)) return `moschedule pick ${data.folder} --plan ${state.plan + 1}`;
  const percent = (name) => (data.objectives[name].share ? "%" : "");
  const flags = Object.entries(state.typed).map(([name, text]) => `--limit ${quoted(`${name}=${text}${percent(name)}`)}`);
  const weights = Object.entries(state.weights).map((pair) => pair.join("="));
  if (state.rule === "compromise") flags.push(weights.length ? `--weights ${quoted(weights.join())}` : "--compromise");
  else if (state.rule !== "suggested") flags.push(`--minimize ${quoted(state.rule)}`);
  return [`moschedule pick ${data.folder}`, ...flags].join(" ");
}

function verdictOn({ allowed, order, kind, nearest, opened }) {
  if (!allowed.length) return `No plan was found that meets these limits. The nearest is plan ${nearest + 1}.`;
  const meet = allowed.length < allRows.length ? `${allowed.length} of ${allRows.length} plans meet the limits. ` : "";
  const among = kind ? `the ${order.length} ${kind}` : order.length;
  const caution = opened ? " A weight below 1 on balance lets unbalanced plans in; a limit keeps them out." : "";
  const rest = order.length < allowed.length ? " The others get no rank." : "";
  const isAlone = order.length === 1 && !opened;
  const first = isAlone ? `is the only one found${kind ? ` ${kind}` : ""}` : `ranks first of ${among}`;
  return `${meet}Plan ${order[0] + 1} ${first}.${rest}${caution}`;
}

function fillWishes(state, choice) {
  for (const box of $$("#wishes fieldset")) {
    const name = box.dataset.objective;
    const { low, span } = rangeOf(allRows, name);
    const typed = state.typed[name];
    const values = {
      ".limit": typed ?? "",
      ".limit-slider": typed === undefined ? 200 : (200 * (limitFrom(name, typed) - low)) / span,
      ".weight": state.weights[name] ?? 1,
      output: state.weights[name] ?? 1,
    };
    for (const [selector, value] of Object.entries(values)) {
      if ($(selector, box) !== document.activeElement) $(selector, box).value = value;
    }
  }
  $("#rule").value = state.rule;
  $("#verdict").textContent = verdictOn(choice);
}

function wireWishes(state, changed) {
  const onInput = (input, action) => input.addEventListener("input", () => (action(input), changed()));
  for (const box of $$("#wishes fieldset")) {
    const name = box.dataset.objective;
    const setLimit = (text) => (text === "" ? delete state.typed[name] : (state.typed[name] = text));
    box.classList.toggle("dated", isDate(name));
    $(".limit", box).type = isDate(name) ? "date" : "number";
    if (!data.objectives[name].signed) $(".limit", box).min = 0;
    if (data.objectives[name].share) $("legend", box).append(" (%)");
    onInput($(".limit", box), (input) => setLimit(input.value));
    onInput($(".limit-slider", box), ({ value, max }) => setLimit(value === max ? "" : typedAt(name, value / max)));
    onInput($(".weight", box), (input) => {
      state.weights[name] = Number(input.value);
      state.rule = "compromise";
    });
  }
  onInput($("#rule"), (select) => {
    state.rule = select.value;
    if (state.rule !== "compromise") state.weights = {};
  });
  $("#reset").addEventListener("click", () => {
    Object.assign(state, { typed: {}, weights: {}, rule: "suggested" });
    changed();
  });
  $("#wishes").addEventListener("submit", (event) => event.preventDefault());
}
