// Values and times as the user writes them. Follows model/wording.py.

const DAY = 86400000;
const names = data.names;

function number(value, decimals = 2) {
  if (value && Math.abs(value) < 10 ** -decimals) return String(Number(value.toPrecision(2)));
  return String(Number(value.toFixed(decimals)));
}

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const isDate = (name) => name === "makespan" && data.days !== null;
const isoDate = (day) => new Date(day * DAY).toISOString().slice(0, 10);
const dayOf = (step) => data.days[step + 1]; // the list begins a step before the start

/** With dates, a moment that is like an end is the evening of the day before its step. */
const showTime = (step, likeEnd) => (data.days ? isoDate(dayOf(step - likeEnd)) : number(step * data.step, 9));
const timePosition = (step, likeEnd) => (data.days ? (dayOf(step - likeEnd) + likeEnd) * DAY : step * data.step);
const lengthOfTime = (steps) => (data.days ? counted(steps, "working day") : number(steps * data.step, 6));

function shown(name, value) {
  if (value === undefined) return "unknown";
  if (isDate(name)) return showTime(value, true);
  if (data.objectives[name].share) return `${number(100 * value, 1)}%`;
  return number(value, name === "makespan" ? 6 : 2);
}

/** Plotly reads labels as a kind of HTML. */
const asLabel = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
