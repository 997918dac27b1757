// Build elements. Text only ever goes in as text, so no name in a survey can become markup.

function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes || {})) {
    if (value !== undefined && value !== null) element.setAttribute(name, value);
  }
  for (const child of children.flat(2)) if (child) element.append(child);
  return element;
}

function html(tag, attributes, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// A cell is text, or [text, met]. Columns with nothing in them are left out.
function table(columns, rows) {
  const kept = columns.map((_, i) => i).filter((i) => rows.some((row) => row[i] && row[i] !== "–"));
  const cell = (value, i) => {
    if (!Array.isArray(value)) return html("td", { class: columns[i].style }, value);
    const [text, met] = value;
    return html("td", { class: met ? "met" : "missed" }, html("i", {}, met ? "✓" : "✗"), " ", text);
  };
  const heading = ({ heading: text, style }) =>
    html("th", { class: `${style || ""} ${text.length > 16 ? "long" : ""}` }, text);
  const groups = [];
  for (const name of kept.map((i) => columns[i].group || "")) {
    const last = groups[groups.length - 1];
    if (last && last.name === name) last.span += 1;
    else groups.push({ name, span: 1 });
  }
  const upper = groups.map((g) => html("th", { colspan: g.span }, g.name && html("span", {}, g.name)));
  const head = html(
    "thead",
    {},
    groups.some((group) => group.name) && html("tr", { class: "groups" }, upper),
    html("tr", {}, kept.map((i) => heading(columns[i]))),
  );
  const body = html("tbody", {}, rows.map((row) => html("tr", {}, kept.map((i) => cell(row[i], i)))));
  return html("div", { class: "scroll" }, html("table", { class: kept.length < 5 ? "grid narrow" : "grid" }, head, body));
}

// Days since 1970 are on the site's clock, so the reader's time zone must not come into it.
const DAY_MS = 86400000;

function dateText(day) {
  return new Date(Math.round(day * DAY_MS)).toISOString().slice(0, 10);
}

function timeText(day) {
  const text = new Date(Math.round(day * DAY_MS)).toISOString().slice(0, 16);
  return text.replace("T00:00", "").replace("T", " ");
}

function fixed(value, digits) {
  return Number.isFinite(value) ? value.toFixed(digits) : "–";
}
