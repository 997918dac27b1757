// Read what chart_data.py and series.py packed.

let data = null;
let words = null;

async function loadData() {
  const text = atob(document.getElementById("data").textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const loaded = JSON.parse(await new Response(stream).text());
  loaded.plates.forEach((plate, place) => (plate.place = place));
  for (const name of Object.keys(loaded.series)) loaded.series[name] = unpack(loaded.series[name]);
  data = loaded;
  words = loaded.words;
}

// Gives a function from a key, such as (zone, plate), to the rows that have it.
function unpack({ runs, columns }) {
  const places = new Map(runs.map((run) => [JSON.stringify(run.slice(0, -2)), run.slice(-2)]));
  for (const { steps } of Object.values(columns)) {
    for (let i = 1; steps && i < steps.length; i++) steps[i] += steps[i - 1];
  }
  const read = ({ steps, labels, scale, missing }, i) => {
    if (!steps) return undefined;
    if (labels) return labels[steps[i]];
    return steps[i] === missing ? undefined : steps[i] / scale;
  };
  const named = Object.entries(columns);
  return (...key) => {
    const [first, count] = places.get(JSON.stringify(key)) || [0, 0];
    return Array.from({ length: count }, (_, i) => {
      const row = {};
      for (const [name, column] of named) row[name] = read(column, first + i);
      return row;
    });
  };
}

function usedReadings(plate) {
  return data.series.readings(plate.name).filter((r) => !r.flag && Number.isFinite(r.settlement_mm));
}
