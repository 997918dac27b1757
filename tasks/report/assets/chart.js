// An SVG chart: panels stacked on one x axis, a legend, and values under the pointer.
//
// A series has `points` of {x, y} (a band: {x, low, high}) and a `kind`: line, area, band, dots,
// rings or crosses. With a `name` it is in the legend. `tip(point)` gives the text under the pointer.

const INK = "#1d2935";
// Okabe and Ito's colours, each with its own dashes for print in black and white.
const PENS = {
  forecast: { colour: "#0072b2", width: 2 },
  hyperbolic: { colour: "#d55e00", dash: "7 4" },
  three_point: { colour: "#009e73", dash: "2 3" },
  asaoka: { colour: "#b0569a", dash: "9 3 2 3" },
  design: { colour: "#7a8591", dash: "14 5" },
};
const MARGIN = { left: 62, right: 14, top: 8, gap: 12 };
const PRINT_WIDTH = { wide: 820, half: 400 };

// A figure that `draw(width)` fills once it is on the page, and again for a new width.
function figure(title, wide, draw) {
  const element = html("figure", { class: wide ? "wide" : "half" });
  element.paint = (printing) => {
    const width = printing ? PRINT_WIDTH[element.className] : element.clientWidth;
    if (!width || width === element.paintedWidth) return;
    element.paintedWidth = width;
    element.replaceChildren(html("figcaption", {}, title));
    furnish(element, {}, draw(width, element));
    const picture = element.querySelector("svg");
    if (picture) furnish(picture, { role: "img", "aria-label": title }, []);
  };
  return element;
}

function paintFigures(printing) {
  for (const element of document.querySelectorAll("figure")) element.paint(printing);
}

function chart(title, { wide, x, panels, marks = [], right = MARGIN.right }) {
  for (const panel of panels) panel.series = panel.series.filter((s) => s && s.points.length);
  const all = panels.flatMap((panel) => panel.series);
  return figure(title, wide, (width, element) => {
    const sides = [MARGIN.left + (panels[0].dates ? 12 : 0), width - right];
    const domain = padded(extent(all.flatMap((s) => s.points.map((point) => point.x))), 0.02);
    const toX = scale(domain, sides);
    const xTicks = (x.dates ? dateTicks : numberTicks)(domain, (sides[1] - sides[0]) / 78);
    const picture = svg("svg");
    const spots = [];
    let top = MARGIN.top;
    for (const panel of panels) {
      const tall = width < 500 ? Math.min(panel.height, 280) : panel.height;
      picture.append(drawPanel(panel, { sides, top, tall, toX, xTicks, spots }));
      top += tall + MARGIN.gap;
    }
    const bottom = top - MARGIN.gap;
    const under = xTicks.filter(([value, text]) => toX(value) + 3.4 * text.length < width);
    furnish(picture, { viewBox: `0 0 ${width} ${bottom + (x.label ? 42 : 24)}` }, [
      under.map(([value, text]) => label(toX(value), bottom + 17, text, "middle")),
      x.label && label((sides[0] + sides[1]) / 2, bottom + 36, x.label, "middle", "label"),
      marks
        .filter((mark) => mark.x !== null && mark.x >= domain[0] && mark.x <= domain[1])
        .map((mark, i) => drawMark(toX(mark.x), bottom, mark.label, i, sides)),
    ]);
    return [picture, legend(all), hover(element, picture, spots, width)];
  });
}

function label(x, y, text, anchor, style) {
  return svg("text", { x, y, "text-anchor": anchor, class: style }, text);
}

function drawMark(x, bottom, text, place, sides) {
  const leftward = x > sides[1] - 120;
  return [
    svg("line", { x1: x, x2: x, y1: MARGIN.top, y2: bottom, class: "mark" }),
    label(x + (leftward ? -5 : 5), bottom - 7 - 15 * place, text, leftward ? "end" : "start", "halo"),
  ];
}

function drawPanel(panel, { sides: [left, right], top, tall, toX, xTicks, spots }) {
  // A series that is `loose` may run off the panel, so that a wild value cannot flatten the rest.
  const firm = panel.series.filter((series) => !series.loose);
  const values = firm.flatMap((s) => s.points.flatMap((point) => [point.y, point.low, point.high]));
  const domain = padded(extent(values.concat(panel.include || [])), panel.height < 120 ? 0.1 : 0.05);
  const toY = scale(domain, panel.down ? [top, top + tall] : [top + tall, top]);
  const within = (value) => Math.min(top + tall, Math.max(top, toY(value)));
  const yTicks = (panel.dates ? dateTicks : numberTicks)(domain, Math.max(3, tall / 42));
  const group = svg("g", {}, [
    xTicks.map(([v]) => svg("line", { x1: toX(v), x2: toX(v), y1: top, y2: top + tall, class: "rule" })),
    yTicks.map(([value, text]) => [
      svg("line", { x1: left, x2: right, y1: toY(value), y2: toY(value), class: "rule" }),
      label(left - 6, toY(value) + 4, text, "end"),
    ]),
    svg("rect", { x: left, y: top, width: right - left, height: tall, class: "frame" }),
  ].flat());
  const title = label(0, 0, panel.label, "middle", "label");
  group.append(furnish(title, { transform: `translate(12 ${top + tall / 2}) rotate(-90)` }, []));
  const ends = [];
  for (const series of panel.series) {
    const placed = series.points.map((point) => ({
      x: toX(point.x), y: within(point.y), low: within(point.low), high: within(point.high),
      point, series,
    }));
    group.append(drawSeries(series, placed, within(0)));
    if (series.tip) for (const spot of placed) spots.push(spot);
    if (series.tag) ends.push(placed[placed.length - 1]);
  }
  return furnish(group, {}, endLabels(ends, right, top + tall));
}

// Names at the ends of lines, pushed apart where they would overlap.
function endLabels(ends, right, bottom) {
  ends.sort((a, b) => a.y - b.y);
  const heights = [];
  ends.forEach((end, i) => heights.push(Math.max(end.y + 4, i ? heights[i - 1] + 13 : 0)));
  return ends.map((end, i) => {
    const y = Math.min(heights[i], bottom - 13 * (ends.length - 1 - i));
    const x = (right - end.x < 40 ? right : end.x) + 4;
    return svg("a", { href: end.series.href }, label(x, y, end.series.tag, "start", "halo label"));
  });
}

function drawSeries(series, placed, zero) {
  const { kind = "line", colour = INK, dash, width = 1.5 } = series;
  const at = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const through = (key, points = placed) => points.map((p) => at(p.x, p[key])).join("L");
  const each = (shape) => placed.map((p) => `M${at(p.x, p.y)}${shape}`).join("");
  const apart = (placed[placed.length - 1].x - placed[0].x) / placed.length;
  const r = placed.length > 20 && apart < 5 ? 1.6 : 2.5;
  const circle = `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
  const stroke = { fill: "none", stroke: colour, "stroke-width": width, "stroke-linejoin": "round" };
  const wash = { fill: colour, "fill-opacity": 0.16 };
  const last = placed[placed.length - 1];
  const shapes = {
    line: () => ({ ...stroke, "stroke-dasharray": dash, d: `M${through("y")}` }),
    area: () => ({ ...wash, d: `M${at(placed[0].x, zero)}L${through("y")}L${at(last.x, zero)}` }),
    band: () => ({ ...wash, d: `M${through("low")}L${through("high", [...placed].reverse())}Z` }),
    dots: () => ({ fill: colour, d: each(circle) }),
    rings: () => ({ ...stroke, "stroke-width": 1, d: each(circle) }),
    crosses: () => ({ ...stroke, "stroke-width": 2, d: each("m-4 -4l8 8m0 -8l-8 8") }),
  };
  return svg("path", { ...shapes[kind](), "data-series": series.name });
}

function legend(all) {
  const named = new Map(all.filter((series) => series.name).map((series) => [series.name, series]));
  const keys = [...named.values()].map((series) => {
    const spread = [undefined, "line", "band"].includes(series.kind);
    const placed = (spread ? [1, 27] : [7]).map((x) => ({ x, y: 7, low: 1, high: 13 }));
    const key = drawSeries({ ...series, name: null }, placed, 13);
    return html("span", {}, svg("svg", { width: spread ? 28 : 14, height: 14 }, key), series.name);
  });
  return html("div", { class: "legend" }, keys);
}

function hover(element, picture, spots, width) {
  const tip = html("div", { class: "tip", hidden: "" });
  const cursor = svg("circle", { r: 5, fill: "none", stroke: INK, class: "cursor", hidden: "" });
  picture.append(cursor);
  let nearest = null;
  const show = (event) => {
    const box = picture.getBoundingClientRect();
    const zoom = box.width / width;
    const [x, y] = [(event.clientX - box.left) / zoom, (event.clientY - box.top) / zoom];
    let least = 40;
    nearest = null;
    for (const spot of spots) {
      // A reading wins over the curves that pass through it.
      const distance = Math.hypot(spot.x - x, spot.y - y) + (spot.series.kind ? 0 : 5);
      if (distance < least) [nearest, least] = [spot, distance];
    }
    tip.hidden = !nearest;
    cursor.toggleAttribute("hidden", !nearest);
    if (!nearest) return;
    furnish(cursor, { cx: nearest.x, cy: nearest.y }, []);
    tip.textContent = nearest.series.tip(nearest.point).filter(Boolean).join("\n");
    const above = box.top - element.getBoundingClientRect().top;
    tip.style.left = `${Math.max(0, Math.min(nearest.x * zoom + 12, box.width - tip.offsetWidth))}px`;
    tip.style.top = `${above + nearest.y * zoom + 14}px`;
  };
  picture.addEventListener("pointermove", show);
  picture.addEventListener("pointerdown", show);
  // The app listens for this, to exclude or restore the reading.
  picture.addEventListener("click", () => {
    if (nearest) element.dispatchEvent(new CustomEvent("pick", { bubbles: true, detail: nearest.point }));
  });
  picture.addEventListener("mouseleave", () => {
    tip.hidden = true;
    cursor.setAttribute("hidden", "");
  });
  return tip;
}

// Rows as points, without those that lack a value.
function points(rows, x, y) {
  return rows.map((row) => ({ x: row[x], y: row[y], row })).filter((p) => Number.isFinite(p.x + p.y));
}

function bandPoints(rows, x, low, high) {
  const all = rows.map((row) => ({ x: row[x], low: row[low], high: row[high] }));
  return all.filter((p) => Number.isFinite(p.x + p.low + p.high));
}
