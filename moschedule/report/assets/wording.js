// Values and times as the user writes them. Follows model/wording.py.

const DAY = 86400000;
const names = Object.keys(data.objectives);

function number(value, decimals = 2) {
  if (value && Math.abs(value) < 10 ** -decimals) return String(Number(value.toPrecision(2)));
  return String(Number(value.toFixed(decimals)));
}

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const isDate = (name) => name === "makespan" && data.days !== null;
const isoDate = (day) => new Date(day * DAY).toISOString().slice(0, 10);

const showStart = (step) => (data.days ? isoDate(data.days[step]) : number(step * data.step, 9));
const showEnd = (end) => showStart(data.days ? end - 1 : end);
const startPosition = (step) => (data.days ? data.days[step] * DAY : step * data.step);
const endPosition = (end) => (data.days ? startPosition(end - 1) + DAY : startPosition(end));
const lengthOfTime = (steps) =>
  data.days ? counted(steps, "working day") : number(steps * data.step, 6);

function shown(name, value) {
  if (isDate(name)) return showEnd(value);
  if (data.objectives[name].share) return `${number(100 * value, 1)}%`;
  return number(value, name === "makespan" ? 6 : 2);
}

/** Plotly reads labels as a kind of HTML. */
const asLabel = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
