"use strict";
// The page is whole without this script, which adds hover, sorting and filtering.
// Users' text only ever goes into textContent.

const FIRST_ROWS = 25;
const REACH = 24; // pixels within which the pointer finds a dot or a box

function addHover(figure) {
  const plot = figure.querySelector(".plot");
  const spot = figure.querySelector(".spot");
  const tip = figure.querySelector(".tip");
  // Each mark is [left, top, width, height, text], in percent of the plot.
  const marks = JSON.parse(figure.querySelector("script").textContent).sort((a, b) => a[0] - b[0]);
  const isCurve = figure.classList.contains("curve");
  let shown = -1;

  function show(index) {
    shown = index;
    spot.hidden = tip.hidden = index < 0;
    if (index < 0) return;
    const [left, top, width, height, text] = marks[index];
    Object.assign(spot.style, { left: `${left}%`, top: `${top}%`, width: `${width}%`, height: `${height}%` });
    tip.textContent = text;
    const x = ((left + width / 2) / 100) * plot.clientWidth - tip.offsetWidth / 2;
    tip.style.left = `${Math.max(0, Math.min(x, plot.clientWidth - tip.offsetWidth))}px`;
    tip.style.top = `${(top / 100) * plot.clientHeight - tip.offsetHeight - 12}px`;
  }

  function showNearest(event) {
    const box = plot.getBoundingClientRect();
    const x = (100 * (event.clientX - box.left)) / box.width;
    const y = (100 * (event.clientY - box.top)) / box.height;
    let nearest = -1;
    let least = isCurve ? Infinity : REACH;
    marks.forEach(([left, top, width, height], index) => {
      const across = (Math.max(left - x, 0, x - left - width) * box.width) / 100;
      const down = (Math.max(top - y, 0, y - top - height) * box.height) / 100;
      const distance = Math.hypot(across, isCurve ? 0 : down);
      if (distance < least) [nearest, least] = [index, distance];
    });
    show(nearest);
  }

  plot.addEventListener("pointermove", showNearest);
  plot.addEventListener("pointerdown", showNearest);
  // A finger leaves as soon as it lifts, so its tip stays until the next touch elsewhere.
  plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || show(-1));
  plot.addEventListener("blur", () => show(-1));
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) show(Math.max(0, Math.min(shown + step, marks.length - 1)));
  });
}

function addControls(listing) {
  const [search, which, count, more, body] = ["input", "select", "[role=status]", ".more", "tbody"].map(
    (selector) => listing.querySelector(selector),
  );
  const headings = [...listing.querySelectorAll("th")];
  const rows = [...body.rows];
  const collator = new Intl.Collator(undefined, { numeric: true });
  const textOf = (row) => [...row.querySelectorAll("td:not([data-number])")].map((cell) => cell.textContent);
  const searchable = new Map(rows.map((row) => [row, textOf(row).join("\n").toLowerCase()]));
  let most = FIRST_ROWS;

  function filter() {
    const wanted = search.value.trim().toLowerCase();
    let found = 0;
    let elsewhere = 0;
    for (const row of rows) {
      const matches = searchable.get(row).includes(wanted);
      const listed = which.value === "all" || row.classList.contains(which.value);
      found += matches && listed;
      elsewhere += matches && !listed;
      row.hidden = !(matches && listed && found <= most);
    }
    const number = (value) => value.toLocaleString("en");
    const hint = wanted && elsewhere ? ` Choose “All” for ${number(elsewhere)} more.` : "";
    count.textContent = `Showing ${number(Math.min(found, most))} of ${number(found)}.${hint}`;
    more.hidden = found <= most;
  }

  function sort(heading) {
    const numeric = heading.classList.contains("number");
    const was = heading.getAttribute("aria-sort");
    const ascending = was ? was === "descending" : !numeric;
    const cellOf = (row) => row.cells[heading.cellIndex];
    const order = numeric
      ? (a, b) => cellOf(a).dataset.number - cellOf(b).dataset.number || 0
      : (a, b) => collator.compare(cellOf(a).textContent, cellOf(b).textContent);
    rows.sort((a, b) => (ascending ? order(a, b) : order(b, a)));
    body.replaceChildren(...rows);
    for (const other of headings) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    filter();
  }

  function showAll() {
    most = Infinity;
    filter();
  }

  search.addEventListener("input", filter);
  which.addEventListener("change", filter);
  more.addEventListener("click", showAll);
  window.addEventListener("beforeprint", showAll);
  for (const heading of headings) heading.addEventListener("click", () => sort(heading));
  listing.querySelector(".controls").hidden = false;
  filter();
}

document.querySelectorAll("figure").forEach(addHover);
document.querySelectorAll(".listing").forEach(addControls);
