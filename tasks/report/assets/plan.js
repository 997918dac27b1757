// A zone's plates in plan. Shade gives U; shape gives whether the plate meets the criteria.

const SHADES = [[0, "#f1f6fb"], [60, "#cfe0f0"], [70, "#a3c6e3"], [80, "#68a3d0"], [90, "#2f76b3"], [95, "#123f73"]];

function shade(degreePct) {
  return degreePct === null ? "#fff" : SHADES.filter(([from]) => degreePct >= from).pop()[1];
}

function planMark(x, y, met, fill, r) {
  const pen = { fill, stroke: met === false ? "#a8261c" : INK, "stroke-width": met === false ? 1.6 : 1 };
  if (met === null) return svg("rect", { x: x - 0.8 * r, y: y - 0.8 * r, width: 1.6 * r, height: 1.6 * r, ...pen });
  if (met) return svg("circle", { cx: x, cy: y, r, ...pen });
  return svg("path", { d: `M${x} ${y - 1.1 * r}l${1.1 * r} ${2 * r}h${-2.2 * r}z`, ...pen });
}

function plan(plates) {
  const placed = plates.filter((plate) => plate.x_m !== null && plate.y_m !== null);
  if (!placed.length) return null;
  const [[west, east], [south, north]] = ["x_m", "y_m"].map((axis) => extent(placed.map((p) => p[axis])));
  return figure(words.plan, false, (width) => {
    const height = 308;
    // One scale for both axes, so that the plan keeps its shape.
    const perM = Math.min((width - 90) / (east - west || 1), (height - 104) / (north - south || 1));
    const spots = placed.map((plate) => ({
      plate,
      x: width / 2 + (plate.x_m - (west + east) / 2) * perM,
      y: height / 2 - 10 - (plate.y_m - (south + north) / 2) * perM,
    }));
    const crowded = (spot) =>
      spots.some((o) => o !== spot && Math.abs(o.x - spot.x) < 46 && Math.abs(o.y - spot.y) < 44);
    const marks = spots.map((spot) => {
      const { plate, x, y } = spot;
      return svg(
        "a",
        { href: `#plate-${plate.place}` },
        svg("title", {}, `${plate.name} ${plate.degree}\nx = ${plate.x_m} m, y = ${plate.y_m} m`),
        planMark(x, y, plate.met, shade(plate.degree_pct), spots.length > 60 ? 5 : 9),
        !crowded(spot) && [label(x, y - 14, plate.name, "middle"), label(x, y + 24, plate.degree, "middle", "label")],
      );
    });
    const frame = svg("rect", { x: 0.5, y: 8, width: width - 1, height: height - 9, class: "frame" });
    const bar = east > west || north > south ? scaleBar(perM, height - 12) : [];
    const unplaced = plates.filter((plate) => !placed.includes(plate)).map((plate) => plate.name);
    return [
      svg("svg", { viewBox: `0 0 ${width} ${height}` }, frame, bar, marks),
      planLegend(placed),
      unplaced.length > 0 && html("p", { class: "note" }, `${words.unplaced}: ${unplaced.join(", ")}`),
    ];
  });
}

function scaleBar(perM, y) {
  const [metres, text] = numberTicks([0, 120 / perM], 3)[1];
  return [
    svg("path", { d: `M12 ${y - 4}v4h${metres * perM}v-4`, fill: "none", stroke: INK }),
    label(18 + metres * perM, y + 1, `${text} m`, "start"),
  ];
}

function planLegend(plates) {
  const key = (mark, text) => html("span", {}, svg("svg", { width: 14, height: 14 }, mark), text);
  const shapes = [[true, words.all_met], [false, words.not_all_met], [null, words.not_judged]]
    .filter(([met]) => plates.some((plate) => plate.met === met))
    .map(([met, text]) => key(planMark(7, 7, met, "#fff", 5.5), text));
  const shades = SHADES.map(([from, fill]) =>
    key(svg("rect", { width: 14, height: 14, fill }), from ? `≥ ${from}%` : `< ${SHADES[1][0]}%`),
  );
  const known = plates.some((plate) => plate.degree_pct !== null);
  return [html("div", { class: "legend" }, shapes), known && html("div", { class: "legend" }, shades)];
}
