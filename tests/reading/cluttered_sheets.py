"""Made-up aging tables among the clutter of a lab's sheets, each with its true readings and its true layout.

``make`` writes the sheet of a seed, and ``judge`` compares what was read with the truth. The sheets follow the habits
of labs, and nothing here knows how agelife reads them. Every unit is stated somewhere.
"""

import csv
import math
import random
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import openpyxl
from reading.cluttered_tables import LANGUAGES, WORDS, Area, Grid, Lab, Table, cell

# The labels down and across. A turned layout is drawn so, and then has its rows made columns.
LAYOUTS = {
    "long": (["oven", "time"], []),
    "oven_columns": (["time"], ["oven"]),
    "time_columns": (["oven"], ["time"]),
    "conditions_down": (["condition"], []),
    "conditions_across": (["condition"], []),
    "turned": (["oven", "time"], []),
}
TURNED = {"conditions_across", "turned"}
# The unit, the decimals, a typical unaged value, and the share of it that long aging leaves.
PROPERTIES = {
    "tensile": ("MPa", 1, 18, 0.3),
    "elongation": ("%", 0, 420, 0.2),
    "tear": ("kN/m", 1, 38, 0.35),
    "modulus": ("MPa", 2, 3.6, 2.4),
}
COMPOUNDS = (["NBR", "HNBR", "EPDM"], ["N70", "N60", "E75"], ["K-101", "K-102", "K-205"], ["NBR 70", "CR 60", "FKM 75"])
OVENS = ([70, 85, 100], [80, 100, 120], [100, 125, 150], [60, 70, 80, 90], [90, 100, 110, 120], [135, 150, 165])
DAYS = ([3, 7, 14, 28], [1, 3, 7, 14, 21], [7, 14, 28, 42], [2, 4, 8, 16, 32], [7, 14, 21, 28, 42, 56])
SURROUNDINGS = ("offset", "title", "form", "side_notes", "footer")

DAY = date(2025, 3, 14)
PHRASES = {
    "title": (
        "Heat aging test report|Hot air aging to ISO 188|Accelerated aging, project 4711",
        "Prüfbericht Wärmealterung|Heißluftalterung nach DIN 53508|Alterungsversuch, Projekt 4711",
        "热空气老化试验报告|橡胶热老化试验记录（GB/T 3512-2014）|加速老化试验原始记录",
    ),
    "laboratory": ("Materials laboratory, form 12-03", "Werkstofflabor, Formblatt 12-03", "理化实验室 表12-03"),
    "aged_at": ("Aged at {}|Oven {}|{}", "Lagerung bei {}|Ofen {}|{}", "老化温度：{}|{}老化|{}"),
    "sheet": ("Sheet1|Results|Aging", "Tabelle1|Ergebnisse|Alterung", "Sheet1|试验数据|老化"),
    "colon": (":|", ":|", "：|"),
}
FIELDS = {
    "english": [
        [("Job no.", 25117)],
        [("Date", DAY)],
        [("Hardness (Shore A)", 68)],
        [("Cure temperature (°C)", 170), ("Cure time (min)", 12)],
        [("Cure", "170 °C × 12 min")],
        [("Operator", "XXX")],
        [("Test speed", "500 mm/min")],
    ],
    "german": [
        [("Auftrag Nr.", 25117)],
        [("Datum", DAY)],
        [("Härte (Shore A)", 68)],
        [("Vulkanisationstemperatur (°C)", 170), ("Heizzeit (min)", 12)],
        [("Vulkanisation", "12 min / 170 °C")],
        [("Prüfer", "XXX")],
        [("Prüfgeschwindigkeit", "200 mm/min")],
    ],
    "chinese": [
        [("委托单号", 25117)],
        [("试验日期", DAY)],
        [("硬度（邵尔A）", 68)],
        [("硫化温度/℃", 170), ("硫化时间/min", 12)],
        [("硫化条件", "170℃×12min")],
        [("试验员", "XXX")],
        [("拉伸速度", "500mm/min")],
    ],
}
NOTES = {
    "english": [
        ("Oven no.", 3),
        ("Air changes per hour", 10),
        ("Thickness (mm)", 2.05),
        ("Load cell (N)", 500),
        ("Tested at 23 °C, 50 % RH",),
        ("Conditioned for 16 h before testing",),
        ("Dumbbell type 2",),
    ],
    "german": [
        ("Ofen Nr.", 3),
        ("Luftwechsel pro Stunde", 10),
        ("Dicke (mm)", 2.05),
        ("Kraftaufnehmer (N)", 500),
        ("Prüfklima 23 °C, 50 % r. F.",),
        ("Vor der Prüfung 16 h konditioniert",),
        ("Normstab S2",),
    ],
    "chinese": [
        ("老化箱编号", 3),
        ("换气次数", 10),
        ("厚度/mm", 2.05),
        ("传感器量程/N", 500),
        ("室温23℃，湿度50%",),
        ("取出后停放16h测试",),
        ("哑铃状2型试样",),
    ],
}
FOOTERS = {
    "signatures": (
        ["Tested by:", "XXX", "Approved by:", "XXX"],
        ["Geprüft: XXX", None, "Freigabe: XXX"],
        ["试验：", "XXX", "审核：", "XXX"],
    ),
    "date": (["Date", DAY], ["Datum:", DAY], [2025, "年", 3, "月", 14, "日"]),
    "page_number": (["Page", 1, "of", 1], [None, "Seite 1 von 1"], [None, "第1页 共1页"]),
    "standard": (["Tested to ISO 37:2017"], ["Prüfnorm", "DIN 53504"], ["检验依据", "GB/T 528-2009"]),
    "limit": (["Spec. limit"], ["Grenzwert"], ["技术指标"]),
    "footnote": (
        ["1) Oven tolerance ±2 °C; specimens rested for 24 h."],
        ["*) Ofentoleranz ±2 °C; Proben 24 h abgekühlt."],
        ["注：1. 老化箱温度偏差±2℃；2. 本报告仅对来样负责。"],
    ),
}
RECIPE = (
    ["Ingredient", "Polymer", "Carbon black N550", "Plasticizer", "Zinc oxide", "Sulfur"],
    ["Rezeptur", "Kautschuk", "Ruß N550", "Weichmacher", "Zinkoxid", "Schwefel"],
    ["配方", "生胶", "炭黑N550", "增塑剂", "氧化锌", "硫黄"],
)


class TrueSeries(NamedTuple):
    """A series as it was measured. Its rows are (oven in °C, days, value)."""

    name: str
    rows: list
    unaged: float | None


@dataclass(frozen=True)
class Case:
    """A file, the series in it, its layout as blocks, and words for the clutter that it has."""

    path: Path
    series: list
    blocks: list
    traits: set


def make(seed, folder):
    """Write the sheet of one seed into a folder, and return it with its truth."""
    rng = random.Random(seed)
    traits = choose_traits(rng)
    lab = make_lab(rng, traits)
    form_seed = rng.random()  # the sheets of one workbook are copies of one form
    sheets = {name: surround(random.Random(form_seed), lab, grid) for name, grid in make_tables(rng, lab).items()}
    blocks = []
    for name, grid in sheets.items():
        for block in grid.blocks:
            plain = {key: str(value) if isinstance(value, Area) else value for key, value in block.items()}
            blocks.append(plain | {"sheet": name} if len(sheets) > 1 else plain)
    if "csv" in traits:
        path = save_csv(Path(folder) / f"lab_{seed:03}.csv", *sheets.values(), traits)
    else:
        path = save_workbook(Path(folder) / f"lab_{seed:03}.xlsx", sheets)
    return Case(path, [true_series(lab, compound) for compound in lab.unaged], blocks, traits)


def judge(case, data):
    """Return "" if the data are the series of the case, and otherwise a sentence on what differs."""
    found = [(rounded(aged_rows(series)), series.unaged) for series in data.series.values()]
    if len(found) != len(case.series):
        return f"{len(found)} series were read, and there are {len(case.series)}."
    for true in case.series:
        true_rows = rounded(true.rows)
        shared = [len(set(rows) & set(true_rows)) for rows, _ in found]
        rows, unaged = found[shared.index(max(shared))]
        if rows != true_rows:
            lost, added = sorted(set(true_rows) - set(rows)), sorted(set(rows) - set(true_rows))
            return f"{true.name} has {len(true_rows)} readings, not {len(rows)}: {lost[:3]} lost, {added[:3]} added."
        if not is_same_value(unaged, true.unaged):
            return f"The unaged value of {true.name} is {true.unaged}, and was read as {unaged}."
    return ""


def aged_rows(series):
    """The (°C, days, value) of each aged reading of a series that agelife has read."""
    return zip(series.temperature_c[series.aged], series.time_d[series.aged], series.value[series.aged], strict=True)


def rounded(rows):
    """Rows in a form that can be compared."""
    return sorted(tuple(round(float(number), 6) for number in row) for row in rows)


def is_same_value(found, true):
    """Whether two unaged values agree. Either may be None."""
    if found is None or true is None:
        return found is true
    return math.isclose(found, true, rel_tol=1e-6)


def true_series(lab, compound):
    """The readings of one compound, and its unaged value as far as the sheet gives it."""
    rows = [
        (oven, days, value)
        for (name, oven, days), values in lab.aged.items()
        for value in values
        if name == compound and value is not None
    ]
    if "unaged_absent" in lab.traits:
        return TrueSeries(compound, rows, None)
    if lab.traits & {"unaged_field", "unaged_column"}:
        return TrueSeries(compound, rows, lab.unaged_value(compound))
    return TrueSeries(compound, rows, mean(lab.unaged[compound]))


def choose_traits(rng):
    """Draw the traits of a sheet. Each is independent of the others, wherever the two can go together."""
    traits = set(rng.sample(SURROUNDINGS, rng.randint(2, 4)))

    def one_of(**weights):
        traits.update(set(rng.choices(list(weights), list(weights.values()))) - {"none"})

    def maybe(trait, chance, is_possible=True):
        if rng.random() < chance and is_possible:
            traits.add(trait)

    traits.add(rng.choice(LANGUAGES))
    one_of(long=5, oven_columns=4, time_columns=3, conditions_down=2, conditions_across=1.5, turned=1.5)
    is_turned = bool(traits & TURNED)
    is_list = not traits & {"oven_columns", "time_columns"}
    has_conditions = bool(traits & {"conditions_down", "conditions_across"})
    one_of(none=5, replicate_columns=2.5, replicate_rows=0 if is_turned else 2.5)
    maybe("mean", 0.6, traits & {"replicate_columns", "replicate_rows"})
    maybe("sd", 0.5, "mean" in traits)
    one_of(none=13, compound_blocks=3, compound_sheets=1, compound_columns=1.5, compound_rows=1.5)
    if traits & {"long", "turned"} and not traits & {"compound_blocks", "compound_sheets"}:
        one_of(none=5, oven_blocks=3, oven_sheets=1.5)
    if traits & {"oven_blocks", "compound_blocks"}:
        one_of(stacked=3, side_by_side=0 if is_turned else 2)
    one_of(
        unaged_at_zero=0 if has_conditions else 3,
        unaged_word=3,
        unaged_column=2 if is_list else 0,
        unaged_field=2,
        unaged_absent=1,
    )
    maybe("csv", 0.2, not traits & {"oven_sheets", "compound_sheets"})
    one_of(none=3, typed_once=3, merged=0 if "csv" in traits else 4)
    is_long = traits & {"long", "conditions_down"} and not traits & {"oven_blocks", "oven_sheets"}
    maybe("blank_rows", 0.3, is_long)
    maybe("page_header", 0.25, is_long and "side_by_side" not in traits)
    maybe("change", 0.25, "unaged_absent" not in traits)
    maybe("units_row", 0.25, is_list)
    maybe("units_in_cells", 0.2, "units_row" not in traits and not has_conditions)
    maybe("bare_headings", 0.3, not is_list and not traits & {"units_in_cells", "compound_columns"})
    maybe("property_in_caption", 0.4, not is_list)
    maybe("unequal_times", 0.35, is_list or "compound_blocks" in traits)
    maybe("missing", 0.25)
    maybe("recipe", 0.15)
    return traits


def language_of(traits):
    """The number of the sheet's language."""
    return next(number for number, language in enumerate(LANGUAGES) if language in traits)


def make_lab(rng, traits):
    """Draw a lab's words, and simulate its test with an activation energy of 85 kJ/mol and 2 % scatter."""
    words = {key: rng.choice(ways[language_of(traits)].split("|")) for key, ways in (WORDS | PHRASES).items()}
    quantity = rng.choice(list(PROPERTIES))
    unit, digits, typical, end_share = PROPERTIES[quantity]
    has_compounds = any(trait.startswith("compound_") for trait in traits)
    compounds = rng.choice(COMPOUNDS)[: rng.randint(2, 3) if has_compounds else 1]
    specimens = rng.choice([3, 3, 5]) if traits & {"replicate_rows", "replicate_columns"} else 1
    ovens, days = rng.choice(OVENS), rng.choice(DAYS)

    def measured(true):
        return [round(true * rng.gauss(1, 0.02), digits) for _ in range(specimens)]

    aged, unaged = {}, {}
    for compound in compounds:
        start, life_d = typical * rng.uniform(0.7, 1.3), days[-1] * rng.uniform(0.5, 1)
        unaged[compound] = measured(start)
        for oven in ovens:
            rate = math.exp(85_000 / 8.314 * (1 / (ovens[-1] + 273.15) - 1 / (oven + 273.15))) / life_d
            for day in pulls(traits, days, compound == compounds[0], oven == ovens[0]):
                share = end_share + (1 - end_share) * math.exp(-((rate * day) ** 0.8))
                aged[compound, oven, day] = measured(start * share)
    if "missing" in traits:
        for pull in rng.sample(list(aged), rng.randint(1, 2)):
            aged[pull][rng.randrange(specimens)] = None
    room = rng.choice([23, None, "-"]) if "unaged_at_zero" in traits else rng.choice([None, "-"])
    return Lab(traits, words, words[quantity], unit, digits, rng.choice("hd"), aged, unaged, room)


def pulls(traits, days, is_first_compound, is_coolest_oven):
    """The days on which specimens left an oven. The first compound or the coolest oven may have run longer."""
    ran_longer = is_first_compound if "compound_blocks" in traits else is_coolest_oven
    if "unequal_times" in traits and ran_longer:
        return [*days, 2 * days[-1]]
    return days


def make_tables(rng, lab):
    """For each sheet's name, its tables with their captions, as one grid."""
    traits, compounds = lab.traits, list(lab.unaged)
    down, across = next(LAYOUTS[layout] for layout in LAYOUTS if layout in traits)
    parts = [{"compound": compound} for compound in compounds]
    if "compound_rows" in traits:
        down, parts = ["compound", *down], [{}]
    if "compound_columns" in traits:
        across, parts = ["compound", *across], [{}]
    if traits & {"oven_blocks", "oven_sheets"}:
        down = [label for label in down if label != "oven"]
        parts = [parts[0] | {"oven": oven} for oven in sorted({oven for _, oven, _ in lab.aged})]
    tables = [captioned(lab, Table(lab, down, across, fixed)) for fixed in parts]
    if "oven_sheets" in traits:
        return {lab.amount(fixed["oven"], "C"): table for fixed, table in zip(parts, tables, strict=True)}
    if "compound_sheets" in traits:
        return dict(zip(compounds, tables, strict=True))
    grid, gap = tables[0], rng.randint(1, 2)
    for table in tables[1:]:
        if "side_by_side" in traits:
            grid.put(table, 0, grid.width + gap)
        else:
            grid.put(table, grid.height + gap, 0)
    return {lab.words["sheet"]: grid}


def captioned(lab, table):
    """A table under lines that say what it does not say itself: its oven, its compound or its property."""
    grid = table.drawn().turned() if lab.traits & TURNED else table.drawn()
    lines = []
    if "oven_blocks" in lab.traits:
        lines.append([lab.words["aged_at"].format(lab.amount(table.fixed["oven"], "C"))])
    if "compound_blocks" in lab.traits:
        lines.append([f"{lab.words['compound']}{lab.words['colon']} {table.fixed['compound']}"])
    if not table.names_the_property:
        lines.append([lab.heading])
    return Grid.of(lines).put(grid, len(lines), 0)


def surround(rng, lab, tables):
    """A whole sheet: the tables with everything that stands above, beside and beneath them."""
    traits = lab.traits
    sheet = heading_of_sheet(rng, lab, tables.width)
    top = sheet.height + rng.randint(0, 1) if sheet.cells else 0
    left = 0
    if "side_notes" in traits:
        left = add_side_notes(rng, lab, sheet, tables, top)
    sheet.put(tables, top, left)
    if "unaged_field" in traits:
        point_at_unaged_fields(lab, sheet)
    if "footer" in traits:
        gap = rng.randint(0, 1)
        traits.add("footer_after_blank" if gap else "footer_touching")
        sheet.put(footer(rng, lab), max(top + tables.height + gap, sheet.height), left)
    if "recipe" in traits:
        recipe = Grid.of(zip(RECIPE[language_of(traits)], ["phr", 100, 55, 10, 5, 1.5], strict=True))
        sheet.put(recipe, *rng.choice([(top, sheet.width + 1), (sheet.height + 1, left)]))
    if "offset" in traits:
        return Grid().put(sheet, rng.randint(1, 4), rng.randint(0, 3))
    return sheet


def heading_of_sheet(rng, lab, width):
    """The titles, and the form with one or two fields in each row."""
    titles, fields = [], []
    if "title" in lab.traits:
        titles = rng.choice([[lab.words["title"]], [lab.words["laboratory"], lab.words["title"]]])
    if "form" in lab.traits:
        groups = rng.sample(FIELDS[LANGUAGES[language_of(lab.traits)]], rng.randint(2, 5))
        fields = [each for group in groups for each in group]
    if "unaged_field" in lab.traits:
        at = rng.choice([0, len(fields)])
        fields[at:at] = [(unaged_label(lab, compound), lab.unaged_value(compound)) for compound in lab.unaged]
    per_row, pitch = rng.randint(1, 2), rng.randint(2, 3)
    grid = Grid.of([title] for title in titles)
    if "merged" in lab.traits and width > 1:
        grid.merged += [Area(row, 0, row, width - 1) for row in range(len(titles))]
    for number, (label, value) in enumerate(fields):
        row, place = divmod(number, per_row)
        grid.put(Grid.of([[label + lab.words["colon"], value]]), len(titles) + row, place * pitch)
    return grid


def unaged_label(lab, compound):
    """The label of the form's field for an unaged value."""
    wording = ("{0}, {1}", "{0}, {1}", "{1}{0}")[language_of(lab.traits)]
    label = lab.with_unit(wording.format(lab.quantity, lab.words["unaged"]), lab.unit)
    return f"{compound} {label}" if len(lab.unaged) > 1 else label


def point_at_unaged_fields(lab, sheet):
    """Give each block the cell of the form that holds its unaged value."""
    places = {value: place for place, value in sheet.cells.items()}
    for block in sheet.blocks:
        compound = block.get("name", next(iter(lab.unaged)))
        if "series" in block:
            compound = sheet.cells[block["series"].top, block["series"].left]
        row, column = places[unaged_label(lab, compound) + lab.words["colon"]]
        block["unaged"] = cell(row, column + 1)


def add_side_notes(rng, lab, sheet, tables, top):
    """Write notes to the right or the left of the tables, and return the column at which the tables begin."""
    notes = rng.sample(NOTES[LANGUAGES[language_of(lab.traits)]], rng.randint(2, 3))
    gap, is_left = rng.randint(0, 1), rng.random() < 0.3
    lab.traits |= {"notes_left" if is_left else "notes_right", "notes_after_blank" if gap else "notes_touching"}
    if rng.random() < 0.4 or (is_left and not gap):
        notes = [[": ".join(as_text(part, lab.traits) for part in note)] for note in notes]
    grid, row = Grid.of(notes), top + rng.randint(0, min(3, max(0, tables.height - len(notes))))
    sheet.put(grid, row, 0 if is_left else tables.width + gap)
    return grid.width + gap if is_left else 0


def footer(rng, lab):
    """One to three of the lines that end a report."""
    rows = []
    for kind in rng.sample(list(FOOTERS), rng.randint(1, 3)):
        lab.traits.add(f"footer_{kind}")
        row = FOOTERS[kind][language_of(lab.traits)]
        if kind == "limit":
            is_rising = lab.quantity == lab.words["modulus"]
            limit = round(mean(next(iter(lab.unaged.values()))) * (2 if is_rising else 0.5))
            row = [*row, rng.choice([limit, f"{'≤' if is_rising else '≥'} {limit} {lab.unit}"])]
        rows.append(row)
    return Grid.of(rows)


def as_text(value, traits):
    """A cell as a spreadsheet in the sheet's language shows it."""
    if isinstance(value, date):
        return f"{value:%d.%m.%Y}" if "german" in traits else value.isoformat()
    if isinstance(value, float):
        return f"{value:g}".replace(".", "," if "german" in traits else ".")
    return str(value)


def save_csv(path, grid, traits):
    """Save a grid as Excel exports it in the sheet's language."""
    encoding = ("utf-8-sig", "utf-8-sig", "gbk")[language_of(traits)]
    columns = range(grid.width)
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=";" if "german" in traits else ",")
        for row in range(grid.height):
            writer.writerow(as_text(grid.cells.get((row, column), ""), traits) for column in columns)
    return path


def save_workbook(path, sheets):
    """Save grids as the sheets of a workbook."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, grid in sheets.items():
        sheet = book.create_sheet(name)
        for (row, column), value in grid.cells.items():
            sheet.cell(row + 1, column + 1, value)
        for area in grid.merged:
            sheet.merge_cells(str(area))
    book.save(path)
    return path
