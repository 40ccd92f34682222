// What a report does in the browser: it sorts the table of lives, opens folds, and runs the calculator.
// The report can be read without it. Its texts come from calculator.py, where they are marked for translation.
"use strict";

const KELVIN_OFFSET = 273.15;
const ROUNDING_ERROR = 1e-9;
const DAYS_PER = { min: 1 / 1440, h: 1 / 24, d: 1, y: 365.25 };
const LONGEST_DAYS = 1000 * DAYS_PER.y;
const LANGUAGE = document.documentElement.lang;

// Compare two cells of a column: by the number in data-sort if they have that, and else by their text.
// direction is 1 to sort upwards and -1 to sort downwards. A cell with no number comes last either way.
function compareCells(first, second, direction) {
  if (!("sort" in first.dataset)) {
    return direction * first.textContent.localeCompare(second.textContent, LANGUAGE, { numeric: true });
  }
  const firstNumber = parseFloat(first.dataset.sort);
  const secondNumber = parseFloat(second.dataset.sort);
  if (isNaN(firstNumber) && isNaN(secondNumber)) return 0;
  if (isNaN(firstNumber)) return 1;
  if (isNaN(secondNumber)) return -1;
  return direction * (firstNumber - secondNumber);
}

// Sort a table by the column under this heading: upwards at the first click, and downwards at the next.
function sortBy(heading) {
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = direction > 0 ? "ascending" : "descending";

  const body = heading.closest("table").tBodies[0];
  const column = heading.cellIndex;
  const rows = [...body.rows];
  rows.sort((first, second) => compareCells(first.cells[column], second.cells[column], direction));
  body.append(...rows);
}

// Let a click on a heading, or the Enter key, sort the table of lives.
function makeTablesSortable() {
  for (const heading of document.querySelectorAll(".sortable th")) {
    heading.tabIndex = 0;
    heading.onclick = () => sortBy(heading);
    heading.onkeydown = (event) => {
      if (event.key === "Enter") sortBy(heading);
    };
  }
}

// Open the fold of a series when a link to it is followed.
function openSeriesFromLinks() {
  for (const link of document.querySelectorAll("a[href^='#series-']")) {
    link.onclick = () => {
      document.querySelector(link.hash).parentNode.open = true;
    };
  }
}

// Open the folds of the data and the findings, since a printed and signed report should carry them.
function openFoldsForPrinting() {
  for (const fold of document.querySelectorAll("#data details, .findings details")) fold.open = true;
}

// Return the life in days at a temperature within the grid, or NaN where the grid has no life.
// logDays holds ln(days) at each temperature of gridC. Between two of them, ln(days) is a straight line in 1/T.
function interpolateDays(gridC, logDays, temperatureC) {
  const above = gridC.findIndex((nodeC) => nodeC >= temperatureC - ROUNDING_ERROR);
  const isOnNode = gridC[above] - temperatureC < ROUNDING_ERROR;
  const below = isOnNode ? above : above - 1;
  if (logDays[below] == null || logDays[above] == null) return NaN;
  if (isOnNode) return Math.exp(logDays[above]);

  const inverseKelvin = (celsius) => 1 / (celsius + KELVIN_OFFSET);
  const offset = inverseKelvin(temperatureC) - inverseKelvin(gridC[below]);
  const width = inverseKelvin(gridC[above]) - inverseKelvin(gridC[below]);
  return Math.exp(logDays[below] + ((logDays[above] - logDays[below]) * offset) / width);
}

// Put values in the place of a text's named placeholders, as Python's str.format does.
function fillIn(text, values) {
  return text.replace(/\{(\w+)\}/g, (placeholder, name) => values[name]);
}

// Write a time with two digits, as duration in wording.py does. A bound or a design life is rounded down.
function writeDuration(days, roundDown, texts) {
  if (isNaN(days)) return texts.none;
  if (days < DAYS_PER.min) return texts.too_short;
  if (days > LONGEST_DAYS) return texts.too_long;

  const unit = ["y", "d", "h"].find((key) => days >= 2 * DAYS_PER[key]) ?? "min";
  const exact = days / DAYS_PER[unit];
  const lastDigit = 10 ** (Math.floor(Math.log10(exact)) - 1);
  const round = roundDown ? Math.floor : Math.round;
  const amount = round(exact / lastDigit + ROUNDING_ERROR) * lastDigit;
  const forms = texts.units[unit];
  const pattern = amount === 1 ? forms.one : forms.other;
  return fillIn(pattern, { amount: amount.toLocaleString("en", { maximumSignificantDigits: 2 }) });
}

// Offer these items in a drop-down list, and return the one that is chosen.
// The list keeps its choice if it still has it. A list that is still empty takes startValue.
function offer(select, items, startValue) {
  const chosen = select.value || startValue;
  const options = items.map((item) => new Option(item.text ?? item.value, item.value, false, item.value === chosen));
  const describe = (list) => [...list].map((option) => option.value + option.text).join("\n");
  // A list that has not changed is left alone, since the user may be choosing from it.
  if (describe(options) !== describe(select.options)) select.replaceChildren(...options);
  return items[select.selectedIndex];
}

// Return whether the method's grid covers this temperature. The calculator does not extrapolate.
function isInGrid(method, temperatureC) {
  return temperatureC >= method.temperatures_c[0] && temperatureC <= method.temperatures_c.at(-1);
}

// Return the sentences under the calculator's cards.
function calculatorNote(method, limit, temperatureC, texts) {
  if (!isInGrid(method, temperatureC)) {
    return fillIn(texts.outside_grid, { lowest: method.temperatures_c[0], highest: method.temperatures_c.at(-1) });
  }
  const sentences = [];
  if (!method.is_trusted) sentences.push(texts.untrusted);
  sentences.push(texts.assumptions);
  const belowOvensK = Math.round(method.coolest_oven_c - temperatureC);
  if (belowOvensK > 0) sentences.push(fillIn(texts.below_ovens, { kelvin: belowOvensK }));
  if (limit.is_beyond_readings) sentences.push(texts.beyond_readings);
  return sentences.join(" ");
}

// Show the lives for what the calculator's form now holds. data is what calculator_data in calculator.py returns.
function updateCalculator(section, data) {
  const fields = section.querySelector("form").elements;
  const series = offer(fields.series, data.series, data.start.series);
  const method = offer(fields.method, series.methods);
  const limit = offer(fields.limit, method.limits, data.start.limit);
  const temperatureC = fields.temperature.valueAsNumber;

  for (const [name, logDays] of Object.entries(limit.log_days)) {
    const days = isInGrid(method, temperatureC) ? interpolateDays(method.temperatures_c, logDays, temperatureC) : NaN;
    const isBestEstimate = name === "days";
    const output = document.getElementById(`calculated-${name}`);
    output.value = writeDuration(days, !isBestEstimate, data.texts);
    output.dataset.days = days;
  }
  section.classList.toggle("untrusted", !method.is_trusted || limit.is_beyond_readings);
  document.getElementById("calculator-parts").textContent = method.parts;
  document.getElementById("calculator-note").textContent = calculatorNote(method, limit, temperatureC, data.texts);
}

// Start the calculator at the life of the headline, if the report has a calculator.
function startCalculator() {
  const section = document.getElementById("calculator");
  if (!section) return;
  const data = JSON.parse(document.getElementById("calculator-data").textContent);
  const form = section.querySelector("form");
  form.elements.temperature.value = data.start.temperature;
  form.oninput = () => updateCalculator(section, data);
  form.onsubmit = (event) => event.preventDefault();
  updateCalculator(section, data);
}

// The style sheet hides what needs this script until the page has this class.
document.documentElement.classList.add("js");
makeTablesSortable();
openSeriesFromLinks();
addEventListener("beforeprint", openFoldsForPrinting);
startCalculator();
