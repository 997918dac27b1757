// A plate's page.

const LOAD_PENS = { fill_m: "#8a6a3b", vacuum_kpa: "#3b7f8a" };

function platePage(plate) {
  const zone = data.zones[plate.zone];
  const readings = data.series.readings(plate.name);
  const flagged = readings.filter((reading) => reading.flag);
  const series = settlementSeries(plate, zone, readings);
  const past = finalHistory(plate, zone);
  const plots = [closeUp(plate, series, !past), past, asaokaPlot(plate), hyperbolicPlot(plate), kneePlot(plate)];
  const section = document.getElementById(`zone-${plate.zone}`);
  const badge = section.querySelector("h2 .badge");
  const title = `${words.plate} ${plate.name}${plate.retired ? ` (${words.retired})` : ""}`;
  return html(
    "article",
    { "data-stamp": section.dataset.stamp },
    html("h2", {}, title),
    // A plate that passes says nothing of its zone, so the zone's status goes with it.
    badge && html("p", {}, `${words.zone} ${zone.name} `, badge.cloneNode(true)),
    readings.length ? settlementChart(plate, zone, series) : html("p", {}, words.no_readings),
    plateGrid(plate, "checks"),
    plateGrid(plate, "predictions"),
    html("div", { class: "figures" }, plots),
    ["parameters", "horizons", "trials", "design", "staged", "findings"].map((name) => plateGrid(plate, name)),
    flagged.length > 0 && [html("h3", {}, words.left_out_readings), readingsTable(flagged)],
    readings.length > 0 && allReadings(readings),
  );
}

function plateGrid(plate, name) {
  const { title, note, columns, rows } = data.grids[name];
  if (!rows[plate.place].length) return [];
  return [html("h3", {}, title), table(columns, rows[plate.place]), note && html("p", { class: "note" }, note)];
}

function flagReason(reading) {
  return reading.flag ? data.flags[reading.flag] || reading.flag : "";
}

function readingsTable(readings) {
  const columns = [
    { heading: words.date },
    { heading: words.settlement, style: "n" },
    { heading: words.correction, style: "n" },
    { heading: words.why_left_out, style: "prose" },
    { heading: words.file, style: "path" },
    { heading: words.sheet },
    { heading: words.row, style: "n" },
  ];
  const cells = (r) => [
    timeText(r.date), fixed(r.settlement_mm, 1), r.offset_mm ? fixed(r.offset_mm, 1) : "",
    flagReason(r), r.file, r.sheet, fixed(r.row, 0),
  ];
  return table(columns, readings.map(cells));
}

function allReadings(readings) {
  const details = html("details", {}, html("summary", {}, `${words.readings} (${readings.length})`));
  details.addEventListener("toggle", () => details.append(readingsTable(readings)), { once: true });
  return details;
}

// The plate's own load record, or else its zone's, or else the stages that the project gives.
function loadPanels(zone, plate) {
  const panel = (title, colour, loads, tip) => ({
    label: title, height: 84, include: [0],
    series: [{ kind: "area", colour, points: loads }, { colour, points: loads, tip }],
  });
  const panels = [];
  for (const [column, title] of [["fill_m", words.fill], ["vacuum_kpa", words.vacuum]]) {
    const [own, shared] = [plate.name, null].map((name) => points(data.series.loads(zone.name, name), "date", column));
    const loads = own.length ? own : shared;
    const tip = (point) => [timeText(point.x), `${title}: ${point.y}`];
    if (loads.length) panels.push(panel(title, LOAD_PENS[column], loads, tip));
  }
  const lifts = data.series.lifts(zone.name, plate.name);
  if (panels.length || !lifts.length || !lifts.every((lift) => Number.isFinite(lift.load_kpa))) return panels;
  let total = 0;
  const steps = lifts.flatMap((lift) => [{ x: lift.start, y: total }, { x: lift.end, y: (total += lift.load_kpa) }]);
  const last = Math.max(steps[steps.length - 1].x, plate.constant_days[1] || +document.body.dataset.night);
  const tip = (point) => [dateText(point.x), `${words.load}: ${fixed(point.y, 1)}`];
  return [panel(words.load, LOAD_PENS.fill_m, [...steps, { x: last, y: total }], tip)];
}

function settlementSeries(plate, zone, readings) {
  const readingTip = ({ row }) => [
    `${timeText(row.date)}   ${fixed(row.settlement_mm, 1)} mm`,
    flagReason(row),
    row.offset_mm && `${words.correction}: ${fixed(row.offset_mm, 1)}`,
    [row.file, row.sheet, row.row && `${words.row} ${row.row}`].filter(Boolean).join(" · "),
  ];
  const curve = (method) => data.series.curves(zone.name, plate.name, method);
  const curves = Object.entries(data.methods).map(([method, name]) => ({
    name, method, ...PENS[method],
    points: points(curve(method), "date", "settlement_mm"),
    tip: ({ row }) => [
      name,
      `${dateText(row.date)}   ${fixed(row.settlement_mm, 1)} mm`,
      Number.isFinite(row.low_mm) && `${words.band}: ${fixed(row.low_mm, 0)}–${fixed(row.high_mm, 0)}`,
    ],
  }));
  const band = bandPoints(curve("forecast"), "date", "low_mm", "high_mm");
  const all = points(readings, "date", "settlement_mm");
  const [used, flagged] = [all.filter((p) => !p.row.flag), all.filter((p) => p.row.flag)];
  const crosses = { kind: "crosses", colour: "#c0271c", loose: used.length > 1 };
  return [
    { name: words.band, kind: "band", colour: PENS.forecast.colour, points: band },
    ...curves,
    { name: words.readings, kind: "dots", points: used, tip: readingTip },
    { name: words.left_out, ...crosses, points: flagged, tip: readingTip },
  ];
}

function settlementChart(plate, zone, series) {
  const [start, end] = plate.constant_days;
  const settlement = { label: words.settlement, down: true, height: 340, series };
  return chart(words.load_and_settlement, {
    wide: true,
    x: { dates: true },
    marks: [{ x: start, label: words.full_load }, { x: end, label: words.load_ends }],
    panels: [...loadPanels(zone, plate), settlement],
  });
}

// The methods part company by a few per cent, which is too little to see over the whole record.
function closeUp(plate, series, wide) {
  const [start, end] = plate.constant_days;
  if (start === null || !series.some((one) => one.method && one.points.length)) return null;
  const last = end === null ? extent(usedReadings(plate).map((reading) => reading.date))[1] : end;
  const from = last - (last - start) / 3;
  const late = series
    .filter((one) => one.method !== "design")
    .map((one) => ({ ...one, points: one.points.filter((point) => point.x >= from) }));
  const panel = { label: words.settlement, down: true, height: 240, series: late };
  return chart(words.close_up, { wide, x: { dates: true }, panels: [panel] });
}

function finalHistory(plate, zone) {
  const history = (method) => data.series.finals(zone.name, plate.name, method);
  const lines = Object.entries(data.methods).map(([method, name]) => ({
    name, ...PENS[method],
    points: points(history(method), "as_of", "final_mm"),
    tip: (point) => [name, `${dateText(point.x)}   ${point.y} mm`],
  }));
  if (!lines.some((line) => line.points.length > 1)) return null;
  const band = bandPoints(history("forecast"), "as_of", "final_low_mm", "final_high_mm");
  const include = band.slice(-1).flatMap((point) => [point.low, point.high]);
  const series = [{ name: words.band, kind: "band", colour: PENS.forecast.colour, loose: true, points: band }, ...lines];
  const panel = { label: words.final, down: true, height: 240, include, series };
  return chart(words.final_history, { x: { dates: true }, panels: [panel] });
}
