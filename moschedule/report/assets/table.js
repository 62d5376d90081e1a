// The sortable table of plans. Only the selected row is a tab stop, and the arrow keys move it.

const planRows = [];

function planRow(row) {
  const button = element("button", String(row + 1));
  Object.assign(button, { type: "button", tabIndex: -1, ariaLabel: `Show plan ${row + 1}` });
  const role = data.shortList[row + 1];
  const words = [...(role ? [element("b", `${role}: `)] : []), data.sentences[row]];
  const cells = ["", button, ...names.map((name) => shown(name, data.values[row][name]))];
  const line = element("tr", [...cells.map((cell) => element("td", cell, "number")), element("td", words, "wide")]);
  line.classList.toggle("dimmed", data.dimmed[row]);
  line.dataset.plan = row + 1;
  return line;
}

function fillTable(state, choice) {
  const ranks = new Map(choice.order.map((row, index) => [row, index + 1]));
  const { by, descending } = state.sort;
  const unranked = (row) => allRows.length + 1 + data.values[row][data.choosing.tolerance?.[0] ?? "proximity"];
  const key = (row) =>
    by === "#plan" ? row : by === "#rank" ? (ranks.get(row) ?? unranked(row)) : data.values[row][by];
  const rows = [...choice.allowed].sort((a, b) => (key(a) - key(b)) * (descending ? -1 : 1));
  for (const row of rows) {
    planRows[row] ??= planRow(row);
    planRows[row].firstChild.textContent = ranks.get(row) ?? "–";
  }
  $("#plan-table tbody").replaceChildren(...rows.map((row) => planRows[row]));
  for (const header of $$("#plan-table th[data-sort]")) {
    header.ariaSort = header.dataset.sort !== by ? null : descending ? "descending" : "ascending";
  }
}

function markTableRow(selected) {
  const box = $("#plan-table");
  const line = planRows[selected]?.isConnected ? planRows[selected] : null;
  const stop = line ?? $("tbody tr", box);
  planRows.forEach((other) => {
    other.classList.toggle("selected", other === line);
    $("button", other).tabIndex = other === stop ? 0 : -1;
  });
  const top = line ? line.offsetTop - box.scrollTop : 0;
  if (line && (top < $("thead", box).offsetHeight || top > box.clientHeight - line.offsetHeight)) {
    box.scrollTop = line.offsetTop - box.clientHeight / 2;
  }
}

function wireTable(select, sortBy) {
  const body = $("#plan-table tbody");
  body.addEventListener("click", (event) => select(event.target.closest("tr").dataset.plan - 1));
  body.addEventListener("keydown", (event) => {
    const line = event.target.closest("tr");
    const next = { ArrowDown: line.nextSibling, ArrowUp: line.previousSibling }[event.key];
    if (!next) return;
    event.preventDefault();
    select(next.dataset.plan - 1);
    $("button", next).focus();
  });
  for (const header of $$("#plan-table th[data-sort]")) {
    header.addEventListener("click", () => sortBy(header.dataset.sort));
  }
}
