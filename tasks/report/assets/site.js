// The whole site on the overview: its plan by status, and when each zone is expected.

const MOST_DATED_ZONES = 30;
// A range may run to decades, and would squeeze the near dates into a corner.
const MOST_DAYS_PAST_EXPECTED = 365;

function fillSite(host) {
  if (host.childElementCount) return;
  const zones = data.zones.map((zone, place) => ({
    ...zone, ...data.series.nights(zone.name).pop(), place,
    sign: document.querySelector(`#zone-${place} h2 .badge i`).textContent,
    placed: platesOf(place).filter((plate) => plate.x_m !== null && plate.y_m !== null),
  }));
  const dated = zones.filter((zone) => zone.status === "ready" || zone.expected_ready_date || zone.earliest_ready_date);
  const hasPlan = zones.length > 1 || zones[0].placed.length > 1;
  const hasDates = dated.some((zone) => zone.status !== "ready");
  furnish(host, {}, [
    hasPlan && figure(host.dataset.plan, !hasDates, (width) => sitePlan(zones, width)),
    hasDates && figure(host.dataset.dates, !hasPlan, (width) => timeline(dated, width)),
  ]);
}

// Zones with no coordinates are tiles.
function sitePlan(zones, width) {
  const [mapped, others] = [true, false].map((has) => zones.filter((zone) => zone.placed.length > 0 === has));
  others.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const tile = (zone) => html(
    "a", { href: `#zone-${zone.place}`, class: zone.status, title: data.statuses[zone.status] },
    html("b", {}, `${zone.sign} ${zone.name}`),
    html("small", {}, data.statuses[zone.status]),
    Number.isFinite(zone.degree_pct) && html("small", {}, `U ${fixed(zone.degree_pct, 1)}%`),
  );
  const statuses = new Map(mapped.map((zone) => [zone.status, zone.sign]));
  const key = ([status, sign]) => html("span", { class: status, style: "color: var(--tone)" }, `${sign} ${data.statuses[status]}`);
  return [
    mapped.length > 0 && [siteMap(mapped, width), html("div", { class: "legend" }, [...statuses].map(key))],
    others.length > 0 && html("div", { class: others.length > 16 ? "tiles many" : "tiles" }, others.map(tile)),
  ];
}

function siteMap(zones, width) {
  const plates = zones.flatMap((zone) => zone.placed);
  const [[west, east], [south, north]] = ["x_m", "y_m"].map((axis) => extent(plates.map((p) => p[axis])));
  const perM = Math.min((width - 90) / (east - west || 1), 200 / (north - south || 1));
  const height = 110 + perM * (north - south);
  const at = (plate) => [width / 2 + (plate.x_m - (west + east) / 2) * perM, height / 2 + 4 - (plate.y_m - (south + north) / 2) * perM];
  const areas = zones.map((zone) => {
    const spots = zone.placed.map(at);
    const [[left, right], [top]] = [0, 1].map((axis) => extent(spots.map((spot) => spot[axis])));
    return svg(
      "a", { href: `#zone-${zone.place}`, class: zone.status },
      svg("title", {}, `${zone.name}: ${data.statuses[zone.status]}`),
      svg("path", { class: "ground", d: `M${hull(spots).join("L")}Z` }),
      spots.map(([cx, cy]) => svg("circle", { cx, cy, r: plates.length > 150 ? 1.5 : 3.5, class: "toned" })),
      zones.length <= 40 && label((left + right) / 2, top - 15, `${zone.sign} ${zone.name}`, "middle", "halo name"),
    );
  });
  const frame = svg("rect", { x: 0.5, y: 8, width: width - 1, height: height - 9, class: "frame" });
  return svg("svg", { viewBox: `0 0 ${width} ${height}` }, frame, areas, (east > west || north > south) && scaleBar(perM, height - 12));
}

// The convex hull, by Andrew's monotone chain.
function hull(spots) {
  const sorted = [...spots].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const turnsLeft = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  return [sorted, [...sorted].reverse()].flatMap((run) => {
    const side = [];
    for (const spot of run) {
      while (side.length > 1 && !turnsLeft(side[side.length - 2], side[side.length - 1], spot)) side.pop();
      side.push(spot);
    }
    return side;
  });
}

// A dot for the expected date, on a bar from the earliest to the latest. An open end has an arrow.
function timeline(all, width) {
  const night = +document.body.dataset.night;
  const when = (zone) => (zone.status === "ready" ? night : zone.expected_ready_date || zone.earliest_ready_date);
  const ready = all.filter((zone) => zone.status === "ready");
  const waiting = all.filter((zone) => zone.status !== "ready").sort((a, b) => when(a) - when(b));
  const zones = [...(all.length > MOST_DATED_ZONES ? [] : ready), ...waiting].slice(0, MOST_DATED_ZONES);
  const last = extent(zones.map(when))[1];
  const end = Math.min(extent(zones.map((zone) => zone.latest_ready_date || when(zone) + 14))[1], last + MOST_DAYS_PAST_EXPECTED);
  const name = (zone) => `${zone.sign} ${zone.name.length > 14 ? `${zone.name.slice(0, 13)}…` : zone.name}`;
  const [left, right] = [20 + 8.5 * Math.max(...zones.map((zone) => name(zone).length)), width - 92];
  const domain = padded([night, Math.max(end, last)], 0.04);
  const toX = scale(domain, [left, right]);
  const tall = zones.length > 10 ? 20 : 36;
  const bottom = 8 + tall * zones.length;
  const rows = zones.map((zone, i) => {
    const y = 8 + tall * (i + 0.5);
    const isReady = zone.status === "ready";
    const from = toX(zone.earliest_ready_date || when(zone));
    const to = Math.min(toX(zone.latest_ready_date || Infinity), right);
    const range = [zone.earliest_ready_date, zone.latest_ready_date].map((day) => (day ? dateText(day) : "…"));
    const text = isReady ? data.statuses.ready : `${zone.expected_ready_date ? "" : "≥ "}${dateText(when(zone))}`;
    return svg(
      "a", { href: `#zone-${zone.place}`, class: zone.status },
      svg("title", {}, `${zone.name}: ${data.statuses[zone.status]}${isReady ? "" : `\n${range.join(" – ")}`}`),
      label(0, y + 4, name(zone), "start", "name"),
      !isReady && svg("rect", { x: from, y: y - 6, width: Math.max(to - from, 2), height: 12, rx: 3, class: "range" }),
      !isReady && to === right && svg("path", { d: `M${right} ${y - 6}l7 6l-7 6z`, class: "range" }),
      (isReady || zone.expected_ready_date) && svg("circle", { cx: toX(when(zone)), cy: y, r: 5, class: "toned" }),
      label(width, y + 4, text, "end", "label"),
    );
  });
  const ticks = dateTicks(domain, (right - left) / 90).map(([day, text]) => [
    svg("line", { x1: toX(day), x2: toX(day), y1: 8, y2: bottom, class: "rule" }),
    label(toX(day), bottom + 17, text, "middle"),
  ]);
  const tonight = svg("line", { x1: toX(night), x2: toX(night), y1: 8, y2: bottom, class: "mark" });
  const keys = [
    { name: words.expected, kind: "dots", colour: PENS.forecast.colour },
    { name: words.date_range, kind: "band", colour: PENS.forecast.colour },
    { name: dateText(night), colour: "#6b7886", dash: "2 3", width: 1 },
  ];
  const shown = zones.length < all.length && html("p", { class: "note" }, `${zones.length} / ${all.length}`);
  return [svg("svg", { viewBox: `0 0 ${width} ${bottom + 24}` }, ticks, tonight, rows), legend(keys), shown];
}
