const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const [map, zoom, sheets, printOne] = ["map", "zoom", "sheets", "print-one"].map(id => document.getElementById(id));
const {width, height} = map.viewBox.baseVal;
const PAGE_HEIGHT = 940;  // pixels within the margins of Letter, which is shorter than A4

function choose(route) {
  const own = all("[data-route], [data-sheet]").filter(part => (part.dataset.route ?? part.dataset.sheet) === route);
  const names = own.filter(part => part.dataset.node).map(part => map.querySelector(`[data-name="${part.dataset.node}"]`));
  for (const part of all(".chosen")) part.classList.remove("chosen");
  for (const part of [...own, ...names]) part.classList.add("chosen");
  for (const button of all("nav button")) button.setAttribute("aria-pressed", button.dataset.route === route);
  map.append(...all("[data-node].chosen", map), ...names);  // on top of the others
  map.classList.toggle("focused", route !== null);
  document.getElementById("hint").hidden = route !== null;
  printOne.disabled = route === null;
  frame();
}

function frame() {
  const box = zoom.checked && map.querySelector(".chosen .reach")?.getBBox();
  const scale = box ? Math.min(1, Math.max(0.01, 1.4 * box.width / width, 1.2 * box.height / height)) : 1;
  const [x, y] = scale < 1 ? [box.x + box.width / 2, box.y + box.height / 2] : [width / 2, height / 2];
  map.setAttribute("viewBox", [x - width * scale / 2, y - height * scale / 2, width * scale, height * scale].join(" "));
  map.style.setProperty("--scale", scale);
}

addEventListener("click", event => {
  const route = event.target.closest("[data-route]")?.dataset.route;
  if (route || event.target === map) choose(route ?? null);
});
zoom.onchange = frame;
printOne.onclick = () => { document.body.classList.add("one"); print(); };
document.getElementById("print-all").onclick = () => { document.body.classList.remove("one"); print(); };

addEventListener("beforeprint", () => {
  document.body.classList.remove("scripted");
  sheets.classList.add("paper");
  for (let fit = 1, long = all("section"); long.length && fit > 0.2; fit *= 0.95) {
    for (const sheet of long) sheet.style.setProperty("--fit", fit);
    long = long.filter(sheet => sheet.offsetHeight * fit > PAGE_HEIGHT);
  }
});
addEventListener("afterprint", () => {
  document.body.className = "scripted";
  sheets.classList.remove("paper");
});

document.body.className = "scripted";
choose(document.querySelector("nav button")?.dataset.route ?? null);
map.classList.remove("focused");  // at first, the map shows all routes alike
