// The app's pages: forms, uploads, a run's progress, and picking a reading from a chart.

const picker = document.getElementById("reading");

async function ask(address, body) {
  try {
    const method = body === undefined ? "GET" : "POST";
    return await (await fetch(address, { method, body, headers: { Accept: "application/json" } })).json();
  } catch {
    return { error: picker.dataset.lost };
  }
}

function showError(after, text, ...more) {
  document.querySelectorAll(".error").forEach((old) => old.remove());
  const error = html("p", { class: "error", role: "alert" }, text, ...more);
  after.after(error);
  error.scrollIntoView({ block: "center" });
}

// Sent from here, a form that is refused keeps what was typed into it.
document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.getAttribute("method") !== "post") return;
  event.preventDefault();
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  const fields = new URLSearchParams(new FormData(form));
  if (event.submitter && event.submitter.name) fields.append(event.submitter.name, event.submitter.value);
  const { go, error } = await ask(form.getAttribute("action"), fields);
  if (go) return location.assign(go);
  form.ariaBusy = null;
  showError(form.lastElementChild, error);
});
window.addEventListener("pageshow", (event) => event.persisted && location.reload());

for (const button of document.querySelectorAll(".tick-all")) {
  const boxes = [...button.closest(".card").querySelectorAll("input")];
  button.addEventListener("click", () => {
    const ticked = !boxes.every((box) => box.checked);
    for (const box of boxes) box.checked = ticked;
  });
}

async function upload(drop, files) {
  const [title, query, errors] = [drop.querySelector("b"), new URLSearchParams(), []];
  const usual = title.textContent;
  for (const [i, file] of files.entries()) {
    title.textContent = `${drop.dataset.busy} ${i + 1} / ${files.length}`;
    const answer = await ask(`/upload?${new URLSearchParams({ name: file.name })}`, file);
    if (answer.error) errors.push(answer.error);
    else if (query.toString().length < 4000) query.append(answer.new ? "added" : "repeated", answer.file);
  }
  const next = `/files?${query}`;
  if (!errors.length) return location.assign(next);
  title.textContent = usual;
  const others = errors.length < files.length && html("a", { href: next }, `\n${picker.dataset.others}`);
  showError(drop, errors.join("\n"), others);
}

// A file may be dropped anywhere on a page that takes files.
for (const drop of document.querySelectorAll(".drop")) {
  const input = drop.querySelector("input");
  input.addEventListener("change", () => input.files.length && upload(drop, [...input.files]));
  for (const kind of ["dragover", "dragleave", "drop"]) {
    window.addEventListener(kind, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", kind === "dragover");
      if (kind === "drop" && event.dataTransfer.files.length) upload(drop, [...event.dataTransfer.files]);
    });
  }
}

async function followRun(list) {
  const { stage, go, error } = await ask("/run/progress");
  if (go) return location.replace(go);
  if (error) return showError(list, error);
  [...list.children].forEach((item, i) => (item.className = i < stage ? "done" : i === stage ? "now" : ""));
  setTimeout(followRun, 700, list);
}

function addressOf(path, plate, more) {
  return `${path}?${new URLSearchParams({ zone: data.zones[plate.zone].name, plate: plate.name, ...more })}`;
}

function answeringNote(plate) {
  const more = location.pathname !== "/plate" && html("a", { href: addressOf("/plate", plate) }, picker.dataset.more);
  return html("p", { class: "note answering" }, `${picker.dataset.hint} `, more);
}

// The plate's chart with the day in question marked, and the readings as they were before repair.
function drawItem(host) {
  const zone = data.zones.find((one) => one.name === host.dataset.zone);
  const plates = platesOf(data.zones.indexOf(zone));
  const plate = plates.find((one) => one.name === host.dataset.plate);
  if (!plate) return furnish(host, {}, [plates.length > 0 && platesChart(zone, plates, true)]);
  const readings = data.series.readings(plate.name);
  const [first, last] = extent(readings.map((reading) => reading.date));
  const near = (series) => ({ ...series, points: series.points.filter((p) => p.x <= last + (last - first) / 3) });
  const series = settlementSeries(plate, zone, readings).filter((one) => !one.method || one.method === "forecast").map(near);
  if (readings.some((reading) => Math.abs(reading.offset_mm) >= 1)) {
    const before = usedReadings(plate).map((reading) => ({ x: reading.date, y: reading.settlement_mm - (reading.offset_mm || 0) }));
    series.unshift({ name: picker.dataset.uncorrected, colour: "#d55e00", width: 2, points: before });
  }
  const day = host.dataset.day.includes("-") ? Date.parse(host.dataset.day) / DAY_MS : +host.dataset.day;
  const settlement = { label: words.settlement, down: true, height: host.closest(".item") ? 190 : 300, series };
  const marks = day ? [{ x: day, label: "" }] : [];
  const panels = [...loadPanels(zone, plate), settlement];
  host.plate = plate;
  return furnish(host, {}, [chart(words.load_and_settlement, { wide: true, x: { dates: true }, marks, panels }), answeringNote(plate)]);
}

// On the overview, the report draws the plates' pages, and says when it has.
document.addEventListener("plateshown", ({ target, detail: plate }) => {
  target.plate = plate;
  const first = target.querySelector("figure");
  if (first) first.after(answeringNote(plate));
});

document.addEventListener("pick", ({ target, detail: { row } }) => {
  const { plate } = target.closest(".chart, article") || {};
  if (!plate || !row || !("flag" in row)) return;
  picker.querySelector("h3").textContent = `${plate.name} · ${timeText(row.date)}`;
  const source = [row.file, row.sheet, row.row && `${words.row} ${row.row}`].filter(Boolean).join(" · ");
  picker.querySelector("p").textContent = [`${fixed(row.settlement_mm, 1)} mm`, flagReason(row), source].filter(Boolean).join("\n");
  for (const button of picker.querySelectorAll("[data-action]")) {
    const { action } = button.dataset;
    button.hidden = action === "restore" ? !row.flag : row.flag && row.flag !== "unconfirmed";
    button.href = addressOf("/answer", plate, { date: dateText(row.date), action });
  }
  picker.showModal();
});

if (document.getElementById("progress")) followRun(document.getElementById("progress"));
if (document.querySelector(".chart")) {
  loadData().then(() => {
    document.querySelectorAll(".chart").forEach(drawItem);
    paintFigures(false);
    window.addEventListener("resize", () => paintFigures(false));
    // The names on a zone's chart lead to the plates' pages.
    window.addEventListener("hashchange", () => {
      const plate = data.plates[location.hash.slice("#plate-".length)];
      if (plate) location.replace(addressOf("/plate", plate));
    });
    document.body.dataset.loaded = "";
  });
}
