// Ranges and ticks.

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low > high ? [0, 1] : [low, high];
}

function padded([low, high], share) {
  const margin = (high - low) * share || 1;
  return [low - margin, high + margin];
}

function scale([low, high], [from, to]) {
  return (value) => from + ((value - low) / (high - low)) * (to - from);
}

function numberTicks([low, high], most) {
  const rough = (high - low) / Math.max(most, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const digits = Math.min(12, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high && ticks.length < 50; n++) {
    ticks.push([n * step, (n * step + 0).toFixed(digits)]);
  }
  return ticks;
}

function dateTicks([low, high], most) {
  const rough = (high - low) / Math.max(most, 2);
  const ticks = [];
  const days = [1, 2, 7, 14].find((step) => step >= rough);
  if (days) {
    for (let day = Math.ceil(low / days) * days; day <= high; day += days) {
      ticks.push([day, dateText(day)]);
    }
    return ticks;
  }
  const months = [1, 2, 3, 6, 12, 24, 60, 120, 240].find((step) => step * 30.5 >= rough) || 600;
  const year = new Date(low * DAY_MS).getUTCFullYear();
  for (let month = 0; ; month += months) {
    const day = Date.UTC(year, month, 1) / DAY_MS;
    if (!(day <= high)) return ticks;
    if (day >= low) ticks.push([day, dateText(day).slice(0, months < 12 ? 7 : 4)]);
  }
}
