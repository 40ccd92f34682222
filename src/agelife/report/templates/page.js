"use strict";
document.documentElement.classList.add("js");

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const order = (a, b) => {
    if (!("sort" in a.dataset)) return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
    const [x, y] = [a, b].map((cell) => parseFloat(cell.dataset.sort));
    return isNaN(x) - isNaN(y) || sign * (x - y) || 0; // rows with no number stay last
  };
  body.append(...[...body.rows].sort((a, b) => order(a.cells[heading.cellIndex], b.cells[heading.cellIndex])));
}

for (const heading of document.querySelectorAll(".sortable th")) {
  heading.tabIndex = 0;
  heading.onclick = () => sortBy(heading);
  heading.onkeydown = (event) => event.key === "Enter" && sortBy(heading);
}
for (const link of document.querySelectorAll("a[href^='#series-']")) {
  link.onclick = () => { document.querySelector(link.hash).parentNode.open = true; };
}

// A signed page should carry its readings.
addEventListener("beforeprint", () => document.querySelectorAll("#data details, .findings details").forEach((each) => { each.open = true; }));

// The pipeline computed ln(days) on a grid of temperatures. Between nodes it is a straight line in 1/T.
function interpolate(grid, logs, celsius) {
  const after = grid.findIndex((node) => node >= celsius - 1e-9);
  const before = grid[after] - celsius < 1e-9 ? after : after - 1;
  if (logs[before] == null || logs[after] == null) return NaN;
  const [x, x0, x1] = [celsius, grid[before], grid[after]].map((c) => 1 / (c + 273.15));
  return Math.exp(before === after ? logs[after] : logs[before] + ((logs[after] - logs[before]) * (x - x0)) / (x1 - x0));
}

function inWords(days, isBound) {
  if (isNaN(days)) return "–";
  if (days < 1 / 1440) return "under a minute";
  if (days > 365250) return "over 1,000 years";
  const [unit, length] = days < 1 / 12 ? ["minutes", 1 / 1440] : days < 2 ? ["hours", 1 / 24] : days < 730.5 ? ["days", 1] : ["years", 365.25];
  const step = 10 ** (Math.floor(Math.log10(days / length)) - 1);
  const amount = (isBound ? Math.floor : Math.round)(days / length / step + 1e-9) * step;
  return `${amount.toLocaleString("en", { maximumSignificantDigits: 2 })} ${unit}`;
}

function startCalculator(section) {
  const { data, start } = JSON.parse(document.getElementById("calculator-data").textContent);
  const form = section.querySelector("form");
  const field = (name) => form.elements[name];
  const choose = (name, items) => {
    const select = field(name), kept = select.value || start[name];
    const options = items.map(({ value, text }) => new Option(text ?? value, value, false, value === kept));
    const listing = (each) => [...each].map((option) => option.value + option.text).join("\n");
    if (listing(options) !== listing(select.options)) select.replaceChildren(...options);
    return items[select.selectedIndex];
  };
  const update = () => {
    const method = choose("method", choose("series", data).methods);
    const limit = choose("limit", method.limits);
    const celsius = field("temperature").valueAsNumber, [low, high] = [method.t[0], method.t.at(-1)];
    const inside = celsius >= low && celsius <= high;
    for (const name of ["days", "lower", "design"]) {
      const days = inside ? interpolate(method.t, limit[name], celsius) : NaN;
      const output = document.getElementById(`calculated-${name}`);
      output.value = inWords(days, name !== "days");
      output.dataset.days = days;
    }
    section.classList.toggle("doubted", !method.trusted || limit.beyond);
    section.querySelector("h4").textContent = method.of;
    const below = Math.round(method.coolest - celsius);
    document.getElementById("calculator-note").textContent = !inside
      ? `Choose from ${low} to ${high} °C. For any other, add it to the study and run it again.`
      : (method.trusted ? "" : "Not to be used: a critical finding stands against this method's lives. ") +
        "At a constant temperature, from new. The study's findings apply." +
        (below > 0 ? ` This is ${below} K below the coolest oven.` : "") +
        (limit.beyond ? " No reading reaches this limit." : "");
  };
  field("temperature").value = start.temperature;
  form.oninput = update;
  form.onsubmit = (event) => event.preventDefault();
  update();
}

if (document.getElementById("calculator")) startCalculator(document.getElementById("calculator"));
