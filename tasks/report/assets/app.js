// Show one view at a time, chosen by the address after "#", so that Back and bookmarks work.

const MOST_PLATES_AT_ONCE = 12;
const home = document.querySelector(".view");
const judged = home.id === "overview";
const scrolls = new Map();
let address = null;

function showView() {
  if (address !== null) scrolls.set(address, window.scrollY);
  address = location.hash.slice(1);
  const plate = data && /^plate-\d+$/.test(address) && data.plates[+address.slice(6)];
  const named = address !== "plate" && document.getElementById(plate ? "plate" : address);
  const view = named && named.matches(".view") ? named : home;
  for (const other of document.querySelectorAll(".view")) other.classList.toggle("shown", other === view);
  document.body.classList.toggle("whole", judged && view === home);
  if (plate) {
    view.replaceChildren(plateSteps(plate), platePage(plate));
    // The app listens for this, to offer its answers.
    view.lastChild.dispatchEvent(new CustomEvent("plateshown", { bubbles: true, detail: plate }));
  }
  if (data && view.matches(".zone")) fillZone(view);
  if (data && judged) fillSite(document.getElementById("site"));
  paintFigures(false);
  window.scrollTo(0, (!plate && scrolls.get(address)) || 0);
}

function plateSteps(plate) {
  const link = (other, text) => other && other.zone === plate.zone && html("a", { href: `#plate-${other.place}` }, text);
  return html(
    "nav",
    { class: "steps" },
    html("a", { href: `#zone-${plate.zone}` }, `← ${data.zones[plate.zone].name}`),
    link(data.plates[plate.place - 1], `‹ ${words.previous}`),
    link(data.plates[plate.place + 1], `${words.next} ›`),
  );
}

// An old "ready", found in an inbox, must not pass for today's.
function warnIfOld() {
  const warning = document.getElementById("old");
  const now = new Date();
  const days = Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()) / DAY_MS - document.body.dataset.night;
  if (!warning || days < 2) return;
  warning.textContent = warning.textContent.replace("{days}", days);
  warning.hidden = false;
}

function beforePrint() {
  if (data && document.body.matches(".whole")) document.querySelectorAll(".zone").forEach(fillZone);
  paintFigures(true);
}

async function start() {
  history.scrollRestoration = "manual";
  warnIfOld();
  showView();
  window.addEventListener("hashchange", showView);
  document.getElementById("print").addEventListener("click", () => window.print());
  if (!window.DecompressionStream) {
    document.documentElement.className = "";
    return;
  }
  await loadData();
  window.addEventListener("resize", () => window.matchMedia("print").matches || paintFigures(false));
  window.addEventListener("beforeprint", beforePrint);
  window.addEventListener("afterprint", () => paintFigures(false));
  for (const button of document.querySelectorAll(".every-plate")) {
    button.addEventListener("click", () => {
      showEveryPlate(button.closest(".zone"));
      paintFigures(false);
    });
  }
  if (!judged && home.matches(".zone") && data.plates.length <= MOST_PLATES_AT_ONCE) showEveryPlate(home);
  showView();
  document.body.dataset.loaded = "";
}

start();
