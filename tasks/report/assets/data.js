// Read what chart_data.py and series.py packed.

let data = null;
let words = null;

async function loadData() {
  const text = atob(document.getElementById("data").textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const content = new Uint8Array(await new Response(stream).arrayBuffer());
  const end = content.indexOf(10);
  const loaded = JSON.parse(new TextDecoder().decode(content.subarray(0, end)));
  const arrays = content.subarray(end + 1);
  loaded.plates.forEach((plate, place) => (plate.place = place));
  for (const [name, packed] of Object.entries(loaded.series)) loaded.series[name] = unpack(packed, arrays);
  data = loaded;
  words = loaded.words;
}

function wholeNumbers([offset, count], arrays) {
  const numbers = new Int32Array(count);
  for (let i = 0, sum = 0; i < count; i++) {
    let step = 0;
    for (let byte = 0; byte < 4; byte++) step |= arrays[offset + byte * count + i] << (8 * byte);
    numbers[i] = sum = (sum + ((step >>> 1) ^ -(step & 1))) | 0;
  }
  return numbers;
}

// Gives a function from a key, such as (zone, plate), to the rows that have it.
function unpack({ runs, columns }, arrays) {
  const places = new Map(runs.map((run) => [JSON.stringify(run.slice(0, -2)), run.slice(-2)]));
  for (const column of Object.values(columns)) {
    column.numbers = column.steps && wholeNumbers(column.steps, arrays);
  }
  const read = ({ numbers, labels, scale, missing }, i) => {
    if (!numbers || numbers[i] === missing) return undefined;
    return labels ? labels[numbers[i]] : numbers[i] / scale;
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
