// The straight-line plots, which let an engineer check a fit by eye. Their points are worked out
// as in settlewatch/methods; the lines come from the stored parameters.

function fittedReadings(plate, fit) {
  return usedReadings(plate).filter((reading) => reading.date < fit.days[1] + 1);
}

// Settlement between readings, along an exponential of this rate.
function settlementAt(readings, day, betaPerDay) {
  const next = readings.findIndex((reading) => reading.date > day + 1e-9);
  const i = next < 0 ? readings.length - 1 : Math.max(next, 1);
  const [a, b] = [readings[i - 1], readings[i]];
  const share = Math.expm1(betaPerDay * (a.date - day)) / Math.expm1(betaPerDay * (a.date - b.date));
  return a.settlement_mm + share * (b.settlement_mm - a.settlement_mm);
}

function asaokaPoints(plate) {
  const fit = plate.lines.asaoka;
  const readings = fittedReadings(plate, fit);
  const end = readings[readings.length - 1].date;
  const steps = Math.floor((end - fit.days[0]) / fit.step_days + 1e-9);
  const rate = -Math.log(fit.beta1) / fit.step_days;
  const days = Array.from({ length: steps + 1 }, (_, j) => end - fit.step_days * (steps - j));
  const settled = days.map((day) => settlementAt(readings, day, rate));
  return settled.slice(1).map((y, j) => ({ x: settled[j], y, day: days[j + 1] }));
}

function asaokaPlot(plate) {
  const fit = plate.lines.asaoka;
  if (!fit) return null;
  const steps = asaokaPoints(plate);
  const final = fit.beta0_mm / (1 - fit.beta1);
  const ends = extent([...steps.map((point) => point.x), final]);
  const tip = (p) => [dateText(p.day), `s(j−1) = ${fixed(p.x, 1)} mm`, `s(j) = ${fixed(p.y, 1)} mm`];
  const series = [
    { name: "s(j) = s(j−1)", colour: "#9aa7b4", width: 1, points: ends.map((x) => ({ x, y: x })) },
    { name: words.fitted_line, ...PENS.asaoka, points: ends.map((x) => ({ x, y: fit.beta0_mm + fit.beta1 * x })) },
    { name: `${words.equal_steps}, Δt = ${fit.step_days} d`, kind: "dots", points: steps, tip },
    { name: `s∞ = ${fixed(final, 0)} mm`, kind: "rings", colour: PENS.asaoka.colour, points: [{ x: final, y: final }] },
  ];
  const panel = { label: "s(j) (mm)", height: 240, series };
  return chart(words.asaoka_plot, { x: { label: "s(j−1) (mm)" }, panels: [panel] });
}

function hyperbolicPoints(plate) {
  const fit = plate.lines.hyperbolic;
  const readings = fittedReadings(plate, fit).filter((reading) => reading.date >= fit.days[0]);
  // Of several readings on the first day, t0 is the one whose settlement is s0.
  const first = readings.find((r) => Math.abs(r.settlement_mm - fit.s0_mm) < 0.06) || readings[0];
  const later = readings.filter((r) => r.date > first.date && r.settlement_mm > fit.s0_mm + 0.05);
  return later.map((reading) => {
    const [days, gained] = [reading.date - first.date, reading.settlement_mm - fit.s0_mm];
    const [x, y] = fit.form === "reciprocal" ? [1 / days, 1 / gained] : [days, days / gained];
    return { x, y, day: reading.date, fitted: days >= fit.skip_days - 1e-3 };
  });
}

function hyperbolicPlot(plate) {
  const fit = plate.lines.hyperbolic;
  if (!fit) return null;
  const all = hyperbolicPoints(plate);
  const [alpha, beta, reciprocal] = [fit.alpha_days_per_mm, fit.beta_per_mm, fit.form === "reciprocal"];
  const fitted = all.filter((point) => point.fitted);
  const line = [0, extent(fitted.map((point) => point.x))[1]].map((x) => ({
    x, y: reciprocal ? beta + alpha * x : alpha + beta * x,
  }));
  const [across, up] = reciprocal
    ? ["1 / (t − t0) (/d)", "1 / (s − s0) (/mm)"]
    : ["t − t0 (d)", "(t − t0) / (s − s0) (d/mm)"];
  const tip = (p) => [dateText(p.day), `${across}: ${+p.x.toPrecision(4)}`, `${up}: ${p.y.toPrecision(4)}`];
  // Some early points lie far out, and would squeeze the rest into a corner.
  const most = 1.5 * extent(fitted.map((point) => point.y))[1];
  const early = all.filter((point) => !point.fitted && point.y <= most);
  const series = [
    { name: `${words.fitted_line}, s∞ = ${fixed(fit.s0_mm + 1 / beta, 0)} mm`, ...PENS.hyperbolic, points: line },
    { name: words.readings, kind: "dots", points: fitted, tip },
    { name: words.not_fitted, kind: "rings", points: early, tip },
  ];
  return chart(words.hyperbolic_plot, { x: { label: across }, panels: [{ label: up, height: 240, series }] });
}

// Guangdong's plot. t counts from the first reading, and the points are those under constant load.
function kneePlot(plate) {
  const fit = plate.lines.hyperbolic;
  if (!fit) return null;
  const readings = fittedReadings(plate, fit);
  const all = readings
    .filter((r) => r.date >= plate.constant_days[0] && r.date > readings[0].date && r.settlement_mm > 0)
    .map((r) => ({ x: 1000 / (r.date - readings[0].date), y: 1000 / r.settlement_mm, day: r.date }));
  if (all.length < 3) return null;
  const tip = (p) => [dateText(p.day), `1/t: ${p.x.toPrecision(4)}`, `1/s: ${p.y.toPrecision(4)}`];
  const start = all.filter((point) => point.day >= fit.days[0]).slice(0, 1);
  const series = [
    { name: words.readings, kind: "dots", points: all, tip },
    { name: words.start, kind: "crosses", colour: PENS.hyperbolic.colour, points: start, tip },
  ];
  const panel = { label: "1 / s (10⁻³/mm)", height: 240, series };
  return chart(words.knee_plot, { x: { label: "1 / t (10⁻³/d)" }, panels: [panel] });
}
