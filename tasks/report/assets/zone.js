// A zone's charts. Its tables are already in the page.

const MOST_TAGS = 16;

function platesOf(place) {
  return data.plates.filter((plate) => plate.zone === place);
}

function fillZone(section) {
  const host = section.querySelector(".figures");
  if (host.childElementCount) return;
  const place = +section.dataset.zone;
  const [zone, plates] = [data.zones[place], platesOf(place)];
  const map = plates.length > 1 && plan(plates);
  const nights = data.series.nights(zone.name);
  const tips = tipsOf(zone);
  const profile = excessProfile(tips);
  furnish(host, {}, [
    (judged || plates.length > 1) && platesChart(zone, plates, !map),
    map,
    excessHistory(zone, plates, tips, !profile),
    profile,
    residualByDate(zone, plates),
    afterUnloading(zone, plates),
    degreeHistory(zone, nights),
    dateHistory(nights),
    nights.length === 1 && nights[0].status !== "monitoring" && html("p", { class: "note hint" }, words.one_night),
  ]);
}

function showEveryPlate(section) {
  section.querySelector(".every-plate").hidden = true;
  section.querySelector(".plates").replaceChildren(...platesOf(+section.dataset.zone).map(platePage));
}

function platesChart(zone, plates, wide) {
  const longest = Math.max(...plates.map((plate) => plate.name.length));
  const tagged = plates.length <= MOST_TAGS && longest <= 14;
  const series = plates.map((plate) => {
    const governs = plate.name === zone.governing;
    return {
      governs,
      name: governs ? `${words.governing} ${plate.name}` : zone.governing && words.other_plates,
      colour: governs ? INK : "#7fa3c4",
      width: governs ? 2.4 : 1.2,
      tag: tagged && plate.name,
      href: `#plate-${plate.place}`,
      points: points(usedReadings(plate), "date", "settlement_mm"),
      tip: (point) => [plate.name, `${timeText(point.x)}   ${fixed(point.y, 1)} mm`],
    };
  });
  if (!series.some((line) => line.points.length > 1)) return null;
  series.sort((a, b) => a.governs - b.governs);
  const panel = { label: words.settlement, down: true, height: 276, series };
  const right = tagged ? 12 + 7.5 * longest : undefined;
  return chart(words.all_plates, { wide, right, x: { dates: true }, panels: [panel] });
}

// The plates that have one of the zone's creep curves, each with its rows.
function serviceCurves(zone, plates, curve) {
  const all = plates.map((plate) => ({ plate, rows: data.series.service(zone.name, plate.name, curve) }));
  return all.filter(({ rows }) => rows.length);
}

function residualByDate(zone, plates) {
  const [found] = serviceCurves(zone, plates, "residual");
  if (!found) return null;
  const middle = points(found.rows, "date", "settlement_mm");
  const limit = zone.service_limit_mm;
  const tip = ({ x, y, row }) => [dateText(x), `${fixed(y, 0)} mm (${fixed(row.low_mm, 0)}–${fixed(row.high_mm, 0)})`];
  const series = [
    { name: words.band, kind: "band", colour: PENS.forecast.colour, points: bandPoints(found.rows, "date", "low_mm", "high_mm") },
    { name: `${words.median}, ${found.plate.name}`, ...PENS.forecast, points: middle, tip },
    limit && { name: `${words.limit} ${limit} mm`, colour: "#6b7886", dash: "6 4", points: middle.map(({ x }) => ({ x, y: limit })) },
  ];
  const panel = { label: words.residual, height: 200, include: [0], series };
  return chart(words.residual_by_date, { x: { dates: true }, panels: [panel] });
}

// The plate that is furthest beyond its range, or nearest to an edge of it.
function afterUnloading(zone, plates) {
  const beyond = ({ rows }) => {
    const last = rows[rows.length - 1];
    return Math.max(last.settlement_mm - last.high_mm, last.low_mm - last.settlement_mm);
  };
  const [found] = serviceCurves(zone, plates, "movement").sort((a, b) => beyond(b) - beyond(a));
  if (!found) return null;
  const tip = ({ x, y }) => [dateText(x), `${fixed(y, 1)} mm`];
  const series = [
    { name: words.predicted_range, kind: "band", colour: PENS.forecast.colour, points: bandPoints(found.rows, "date", "low_mm", "high_mm") },
    { name: `${words.plate} ${found.plate.name}`, kind: "dots", points: points(found.rows, "date", "settlement_mm"), tip },
  ];
  const panel = { label: words.since_unloading, down: true, height: 200, series };
  return chart(words.after_unloading, { x: { dates: true }, panels: [panel] });
}

function degreeHistory(zone, nights) {
  const degrees = points(nights, "as_of", "degree_pct");
  if (degrees.length < 2) return null;
  const tip = ({ x, y, row }) => [`${dateText(x)}   ${fixed(y, 1)}%`, data.statuses[row.status]];
  const having = (status) => degrees.filter((point) => point.row.status === status);
  const ends = [degrees[0], degrees[degrees.length - 1]];
  const series = [
    zone.limit_pct && { name: `${words.limit} ${zone.limit_pct}%`, colour: "#6b7886", dash: "6 4", points: ends.map(({ x }) => ({ x, y: zone.limit_pct })) },
    { name: "U", ...PENS.forecast, points: degrees, tip },
    { name: data.statuses.ready, kind: "dots", colour: "#17693c", points: having("ready") },
    { name: data.statuses.blocked, kind: "crosses", colour: "#c0271c", points: having("blocked") },
  ];
  return chart(words.degree_history, { x: { dates: true }, panels: [{ label: "U (%)", height: 200, series }] });
}

function dateHistory(nights) {
  const expected = points(nights, "as_of", "expected_ready_date");
  if (expected.length < 2) return null;
  const band = bandPoints(nights, "as_of", "earliest_ready_date", "latest_ready_date");
  const tip = ({ x, y, row }) => [
    dateText(x),
    `${words.expected}: ${dateText(y)}`,
    row.earliest_ready_date && row.latest_ready_date &&
      `${dateText(row.earliest_ready_date)} – ${dateText(row.latest_ready_date)}`,
  ];
  const series = [
    { name: words.date_range, kind: "band", colour: PENS.forecast.colour, loose: true, points: band },
    { name: words.expected, ...PENS.forecast, points: expected, tip },
  ];
  // Early ranges run to years, so only those of the later nights are sure to fit.
  const include = band.slice(band.length >> 1).flatMap((point) => [point.low - 3, point.high + 3]);
  const panel = { label: "", dates: true, height: 200, include, series };
  return chart(words.date_history, { x: { dates: true }, panels: [panel] });
}

const TIP_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#b0569a", "#8a6a3b", "#56b4e9"];

// The zone's piezometers that have an excess pressure, each with its daily values.
function tipsOf(zone) {
  const all = zone.piezometers.map((tip) => ({ ...tip, points: points(data.series.pore(zone.name, tip.piezometer), "date", "excess_kpa") }));
  return all.filter((tip) => tip.points.length).sort((a, b) => a.depth_m - b.depth_m);
}

function excessHistory(zone, plates, tips, wide) {
  if (!tips.some((tip) => tip.points.length > 1)) return null;
  const above = plates.find((plate) => tips.some((tip) => tip.plate === plate.name)) || plates[0] || { name: null, constant_days: [] };
  const series = tips.map(({ piezometer, depth_m, status, points }, i) => {
    const name = depth_m === null ? piezometer : `${piezometer}, ${depth_m} m`;
    const tip = ({ x, y }) => [name, `${dateText(x)}   ${fixed(y, 1)} kPa`];
    const works = status === "ok";
    return { name: works ? name : `${name} (${words.in_doubt})`, colour: TIP_COLOURS[i % TIP_COLOURS.length], dash: works ? null : "2 3", points, tip };
  });
  const panel = { label: words.excess, height: 200, include: [0], series };
  return chart(words.excess_history, { wide, x: { dates: true }, panels: [...loadPanels(zone, above), panel] });
}

// Tonight's profile, two earlier ones since the peak, and the load that the excess began as.
function excessProfile(tips) {
  const placed = tips.filter((tip) => tip.depth_m !== null);
  const working = placed.filter((tip) => tip.status === "ok");
  if (!placed.length) return null;
  const at = (tip, kpa) => ({ x: kpa, y: tip.depth_m, name: tip.piezometer });
  const tip = ({ x, y, name }) => [name, `${y} m   ${fixed(x, 1)} kPa`];
  const now = (some) => some.map((one) => at(one, one.excess_kpa));
  const all = working.flatMap((one) => one.points);
  const last = extent(all.map((point) => point.x))[1];
  const peak = all.reduce((best, point) => (point.y > best.y ? point : best), { x: last, y: -Infinity }).x;
  const earlier = (last - peak < 10 ? [] : [0.1, 0.35]).map((share, i) => {
    const day = Math.round(peak + share * (last - peak));
    const read = working.map((one) => [one, one.points.filter((point) => point.x <= day).pop()]);
    return { name: dateText(day), colour: ["#b5cbe0", "#7fa3c4"][i], tip, points: read.filter(([, point]) => point).map(([one, point]) => at(one, point.y)) };
  });
  const series = [
    { name: words.load, colour: "#6b7886", dash: "6 4", points: placed.map((one) => at(one, one.load_kpa)) },
    { colour: "#b4bfca", points: placed.map((one) => at(one, 0)) },
    ...earlier,
    { name: dateText(last), ...PENS.forecast, points: now(working) },
    { kind: "dots", colour: PENS.forecast.colour, points: now(working), tip },
    { name: words.in_doubt, kind: "crosses", colour: "#c0271c", points: now(placed.filter((one) => one.status !== "ok")), tip },
  ];
  const panel = { label: words.depth, down: true, height: 278, include: [0], series };
  return chart(words.excess_profile, { x: { label: words.excess }, panels: [panel] });
}
