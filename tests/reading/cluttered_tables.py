"""The tables in the sheets of cluttered_sheets.py: readings laid out in cells, with the blocks that describe them."""

from dataclasses import dataclass, field
from itertools import groupby
from statistics import mean, stdev
from typing import NamedTuple

from openpyxl.utils import get_column_letter

LANGUAGES = ("english", "german", "chinese")
# For each language, the ways in which labs write a word.
WORDS = {
    "oven": ("Temperature|Aging temperature|Oven temp.", "Temperatur|Lagertemperatur", "老化温度|温度|试验温度"),
    "time": ("Time|Aging time|Exposure time", "Zeit|Lagerdauer|Alterungsdauer", "老化时间|时间"),
    "condition": ("Condition|Aging condition", "Lagerung|Alterung", "老化条件|试验条件"),
    "compound": ("Compound|Material", "Mischung|Werkstoff", "胶料|材料"),
    "specimen": ("Specimen|No.", "Probe|Nr.", "试样|试样编号"),
    "unaged": ("Unaged|Original|Initial|As received", "ungealtert|Anlieferzustand|Ausgangswert", "老化前|未老化|初始"),
    "before": ("Before aging|Unaged", "vor Alterung|Ausgangswert", "老化前"),
    "after": ("After aging|Aged", "nach Alterung", "老化后"),
    "value": ("Value|Result", "Messwert|Wert", "实测值|测试值"),
    "mean": ("Mean|Average|Avg.", "Mittelwert|MW", "平均值|均值"),
    "sd": ("SD|Std. dev.", "Stabw.|s", "标准差"),
    "change": ("Change", "Änderung", "变化率"),
    "tensile": ("Tensile strength", "Zugfestigkeit|Reißfestigkeit", "拉伸强度"),
    "elongation": ("Elongation at break|Elongation", "Reißdehnung|Bruchdehnung", "拉断伸长率|断裂伸长率"),
    "tear": ("Tear strength", "Weiterreißwiderstand", "撕裂强度"),
    "modulus": ("Modulus M100", "Spannungswert S100", "100%定伸应力"),
    "C": ("°C", "°C", "℃|°C"),
    "h": ("h|hours", "h|Std.", "h|小时"),
    "d": ("d|days", "d|Tage", "d|天"),
    "with_unit": ("{} ({})|{} [{}]|{}, {}", "{} [{}]|{} in {}|{} ({})", "{}/{}|{}（{}）|{}({})"),
    "quantity": ("{} {}", "{} {}", "{}{}"),
    "oven_and_time": ("{0} × {1}|{1} at {0}|{0} / {1}", "{1} / {0}|{1} bei {0}|{0}, {1}", "{0}×{1}"),
    "no_reading": ("|-|n/a", "|-", "|-|/|—"),
    "continued": ("Continued on page 2", "Fortsetzung auf Seite 2", "续表"),
}


class Area(NamedTuple):
    """A rectangle of cells, counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self):
        first = f"{get_column_letter(self.left + 1)}{self.top + 1}"
        last = f"{get_column_letter(self.right + 1)}{self.bottom + 1}"
        return first if first == last else f"{first}:{last}"


def cell(row, column):
    """The area of one cell."""
    return Area(row, column, row, column)


@dataclass
class Grid:
    """Cells by (row, column), the merged areas, and the blocks that point at the cells."""

    cells: dict = field(default_factory=dict)
    merged: list = field(default_factory=list)
    blocks: list = field(default_factory=list)

    @classmethod
    def of(cls, rows):
        """A grid that holds rows of values."""
        return cls({(r, c): value for r, row in enumerate(rows) for c, value in enumerate(row) if value is not None})

    @property
    def height(self):
        return max((row + 1 for row, _ in self.cells), default=0)

    @property
    def width(self):
        return max((column + 1 for _, column in self.cells), default=0)

    def put(self, other, down, right):
        """Copy another grid into this one, with its corner so many rows down and columns to the right."""
        return self._copy(other, lambda row, column: (row + down, column + right))

    def turned(self):
        """The same grid with its rows as columns."""
        return Grid()._copy(self, lambda row, column: (column, row))

    def _copy(self, other, move):
        def moved(value):
            if isinstance(value, Area):
                return Area(*move(value.top, value.left), *move(value.bottom, value.right))
            return value

        cells = {move(*place): value for place, value in other.cells.items()}
        assert not cells.keys() & self.cells.keys()
        self.cells.update(cells)
        self.merged += map(moved, other.merged)
        self.blocks += [{key: moved(value) for key, value in block.items()} for block in other.blocks]
        return self


@dataclass
class Lab:
    """One lab's test, and its habits in writing it down."""

    traits: set
    words: dict
    quantity: str  # the name of the measured property
    unit: str
    digits: int
    time_unit: str
    aged: dict  # (compound, oven, days) gives a value for each specimen, or None where it is missing
    unaged: dict  # a compound gives a value for each specimen
    room: object  # what stands for the oven in a row at time 0

    def with_unit(self, name, unit):
        return self.words["with_unit"].format(name, unit)

    def amount(self, number, unit):
        return self.words["quantity"].format(number, self.words[unit])

    def unaged_value(self, compound):
        return round(mean(self.unaged[compound]), self.digits)

    @property
    def heading(self):
        return self.with_unit(self.quantity, self.unit)

    @property
    def specimens(self):
        return list(range(1, len(next(iter(self.unaged.values()))) + 1))


class Table:
    """A table with the labels ``down`` in its first columns, and the labels ``across`` in its first rows.

    A label is one of compound, oven, time, condition and item. An item is a specimen's number, or a word such as
    "mean". A line, which is a row or a column, is a dict of its labels. ``fixed`` holds those that a caption gives.
    """

    def __init__(self, lab, down, across, fixed):
        self.lab, self.traits, self.fixed = lab, lab.traits, fixed
        self.down, self.across = list(down), list(across)
        self.rows, self.columns = self.lines(down), self.lines(across)
        self.add_items()
        self.add_breaks()
        self.banner = self.banner_text()
        self.top = len(self.across) + (self.banner is not None) + ("units_row" in self.traits)
        self.left = len(self.down)
        self.grid = Grid()
        self.written = {}  # (label, number of the line) gives the cell in which that label stands

    def lines(self, labels):
        """A line for each combination of the labels that was tested, after those for the unaged specimens."""
        keys = [key for label in labels for key in (("oven", "time") if label == "condition" else (label,))]
        has_start = "time" in keys and self.traits & {"unaged_at_zero", "unaged_word"}
        lines = []
        for compound, oven, days in self.lab.aged:
            pull = {"compound": compound, "oven": oven, "time": days}
            if self.fixed.items() <= pull.items():
                for each in [pull | {"oven": None, "time": 0}, pull] if has_start else [pull]:
                    line = {key: each[key] for key in keys}
                    if line not in lines:
                        lines.append(line)
        return lines

    def add_items(self):
        """Give each specimen, statistic and change its row or column."""
        replicates = self.lab.specimens + [name for name in ("mean", "sd") if name in self.traits]
        items = replicates if "replicate_columns" in self.traits else ["value"]
        if "replicate_rows" in self.traits:
            self.down.append("item")
            self.rows = [row | {"item": item} for row in self.rows for item in replicates]
        if "unaged_column" in self.traits:
            items = ["before", *items]
        if "change" in self.traits:
            items = [*items, "change"]
        if items != ["value"] or not self.across:
            self.across.append("item")
        self.columns = [column | {"item": item} for column in self.columns for item in items]
        self.columns = [each for each in self.columns if (each.get("time"), each["item"]) != (0, "change")]

    def add_breaks(self):
        """Put blank rows between the ovens, and a second header between two ovens near the middle."""
        ovens = [list(rows) for _, rows in groupby(self.rows, lambda row: (row.get("compound"), row.get("oven")))]
        self.rows = ovens[0]
        for number, rows in enumerate(ovens[1:], 1):
            if "page_header" in self.traits and number == (len(ovens) + 1) // 2:
                self.rows += [{"break": "page"}, {"break": "blank"}, {"break": "header"}]
            elif "blank_rows" in self.traits:
                self.rows.append({"break": "blank"})
            self.rows += rows

    def banner_text(self):
        """The heading that spans all the columns of values, or None."""
        if self.is_bare(self.across[0]):
            return self.heading(self.across[0])
        if self.columns_name_the_property or "property_in_caption" in self.traits:
            return None
        return self.lab.quantity if "units_row" in self.traits else self.lab.heading

    @property
    def columns_name_the_property(self):
        return self.across[-1] == "item" and not self.traits & {"replicate_columns", "unaged_column"} and self.is_list

    @property
    def is_list(self):
        return not {"oven", "time"} & set(self.across)

    @property
    def names_the_property(self):
        """Whether the table says what was measured. Otherwise its caption must."""
        return self.columns_name_the_property or self.banner in (self.lab.quantity, self.lab.heading)

    def is_bare(self, label):
        """Whether the cells of an oven or a time hold numbers alone, with the unit in a heading."""
        if label not in ("oven", "time") or "units_in_cells" in self.traits:
            return False
        return label in self.down or (label == self.across[0] and "bare_headings" in self.traits)

    def unit(self, label):
        return self.lab.words["C" if label == "oven" else self.lab.time_unit]

    def heading(self, label):
        name = self.lab.words["specimen" if label == "item" else label]
        if self.is_bare(label) and "units_row" not in self.traits:
            return self.lab.with_unit(name, self.unit(label))
        return name

    def text(self, label, line):
        """What stands in the cell of one label."""
        lab = self.lab
        if label == "compound":
            return line["compound"]
        if label == "item":
            return self.item_text(line)
        if line.get("time") == 0 and label == "oven":
            if lab.room == 23 and not self.is_bare("oven"):
                return lab.amount(23, "C")
            return lab.room
        if line.get("time") == 0 and "unaged_word" in self.traits:
            return lab.words["unaged"]
        if label == "oven":
            return line["oven"] if self.is_bare("oven") else lab.amount(line["oven"], "C")
        time = line["time"] * 24 if lab.time_unit == "h" else line["time"]
        if label == "time":
            return time if self.is_bare("time") else lab.amount(time, lab.time_unit)
        return lab.words["oven_and_time"].format(lab.amount(line["oven"], "C"), lab.amount(time, lab.time_unit))

    def item_text(self, line):
        lab, item = self.lab, line["item"]
        has_units_row = "units_row" in self.traits
        if isinstance(item, int):
            return f"{lab.words['specimen']} {item}" if "replicate_columns" in self.traits else item
        if item == "change":
            return lab.words["change"] if has_units_row else lab.with_unit(lab.words["change"], "%")
        if item == "value" and self.columns_name_the_property:
            return lab.quantity if has_units_row else lab.heading
        if item == "value" and "unaged_column" in self.traits:
            return lab.words["after"]
        return lab.words[item]

    def value(self, row, column):
        """What stands where a row and a column cross."""
        lab, pull = self.lab, self.fixed | column | row
        compound = pull["compound"]
        values = lab.aged[compound, pull["oven"], pull["time"]] if pull["time"] else lab.unaged[compound]
        present = [value for value in values if value is not None]
        if pull["item"] == "sd":
            shown = round(stdev(present), lab.digits + 1)
        elif isinstance(pull["item"], int):
            shown = values[pull["item"] - 1]
        else:
            shown = round(mean(present), lab.digits) if present else None
        if column["item"] in ("before", "change") and (pull["item"] == "sd" or not pull["time"]):
            return None
        if column["item"] == "before":
            return lab.unaged_value(compound)
        if shown is None:
            return lab.words["no_reading"] or None
        if column["item"] == "change":
            return round(100 * (shown / lab.unaged_value(compound) - 1), 1)
        return shown

    def write(self, area, value):
        """Write a value in the corner of an area, which is merged if the lab merges cells."""
        if value is not None:
            self.grid.cells[area.top, area.left] = value
            if "merged" in self.traits and area != cell(area.top, area.left):
                self.grid.merged.append(area)

    def write_labels(self, labels, lines, area_of):
        """Write the labels of the rows or the columns. ``area_of`` places a label for a first and a last line."""
        texts = [[] if "break" in line else [self.text(label, line) for label in labels] for line in lines]
        for depth, label in enumerate(labels):
            outer_texts = [each[: depth + 1] for each in texts]
            for outer, group in groupby(range(len(lines)), outer_texts.__getitem__):
                if not outer:
                    continue
                numbers = list(group)
                spans = [numbers] if self.traits & {"merged", "typed_once"} else [[n] for n in numbers]
                for span in spans:
                    area = area_of(depth, span[0], span[-1])
                    self.write(area, outer[-1])
                    self.written |= {(label, n): cell(area.top, area.left) for n in span}

    def write_header(self, top):
        """Write the rows of headings, from row ``top`` on."""
        first = top + (self.banner is not None)
        last = first + len(self.across) - 1
        self.write(Area(top, self.left, top, self.left + len(self.columns) - 1), self.banner)
        self.write_labels(
            self.across,
            self.columns,
            lambda depth, a, b: Area(first + depth, self.left + a, first + depth, self.left + b),
        )
        for column, label in enumerate(self.down):
            self.write(Area(top if "merged" in self.traits else last, column, last, column), self.heading(label))
            if "units_row" in self.traits and self.is_bare(label):
                self.write(cell(last + 1, column), self.unit(label))
        if "units_row" in self.traits:
            for column, line in enumerate(self.columns, self.left):
                self.write(cell(last + 1, column), "%" if line["item"] == "change" else self.lab.unit)

    def drawn(self):
        """The grid of this table."""
        if {"break": "header"} in self.rows:
            at = self.rows.index({"break": "header"})
            self.rows[at:at] = [{"break": "header"}] * (self.top - 1)
            self.write(cell(self.top + at - 2, 0), self.lab.words["continued"])
            self.write_header(self.top + at)
        self.write_header(0)
        self.write_labels(self.down, self.rows, lambda depth, a, b: Area(self.top + a, depth, self.top + b, depth))
        for r, row in enumerate(self.rows, self.top):
            if "break" not in row:
                for c, column in enumerate(self.columns, self.left):
                    self.write(cell(r, c), self.value(row, column))
        for rows in self.runs(self.rows, self.down):
            self.grid.blocks += [self.block(rows, columns) for columns in self.runs(self.columns, self.across)]
        return self.grid

    def runs(self, lines, labels):
        """The numbers of the lines of aged readings, in runs that one block can describe.

        A run has one compound. If it begins below a label that was typed once, it ends with that label.
        """
        runs = []
        for n, line in enumerate(lines):
            if not is_reading(line) or line.get("time") == 0:
                continue
            continues = runs and runs[-1][-1] == n - 1 and lines[n - 1].get("compound") == line.get("compound")
            if continues and not any(self.leaves_label(label, runs[-1][0], n) for label in set(labels) - {"item"}):
                runs[-1].append(n)
            else:
                runs.append([n])
        return runs

    def leaves_label(self, label, first, number):
        """Whether line ``first`` takes its label from a line before it, and line ``number`` has another label."""
        return self.written[label, number] != self.written[label, first] == self.written.get((label, first - 1))

    def area(self, rows, columns):
        return Area(self.top + rows[0], self.left + columns[0], self.top + rows[-1], self.left + columns[-1])

    def label_area(self, label, rows, columns):
        """The cells that give one label to the readings of a block."""
        readings = self.area(rows, columns)
        run = rows if label in self.down else columns
        first = self.written[label, run[0]]
        if first == self.written[label, run[-1]]:
            return first
        return first._replace(bottom=readings.bottom) if label in self.down else first._replace(right=readings.right)

    def block(self, rows, columns):
        """The block of one run of rows and one run of columns."""
        compound = (self.fixed | self.rows[rows[0]] | self.columns[columns[0]])["compound"]
        block = {"readings": self.area(rows, columns)}
        for label, key, unit in (("oven", "temperature", "C"), ("time", "time", self.lab.time_unit)):
            if label in self.fixed:
                block[key] = f"{self.fixed[label]}{unit}"
            else:
                block[key] = self.label_area("condition" if "condition" in self.down else label, rows, columns)
                if "condition" not in self.down and self.is_bare(label):
                    block[f"{key}_unit"] = unit
        if "compound" not in self.fixed:
            block["series"] = self.label_area("compound", rows[:1], columns[:1])
        elif len(self.lab.unaged) > 1:
            block["name"] = compound
        if self.traits & {"unaged_at_zero", "unaged_word", "unaged_column"}:
            block["unaged"] = self.unaged_area(compound, rows)
        return block

    def unaged_area(self, compound, rows):
        """The first rectangle that holds the unaged values of a compound."""

        def first_run(lines, is_unaged):
            def fits(n):
                return is_unaged(lines[n]) and lines[n].get("compound", compound) == compound

            return next(list(run) for is_fit, run in groupby(range(len(lines)), fits) if is_fit)

        def is_start(line):
            return is_reading(line) and line.get("time", 0) == 0

        if "unaged_column" in self.traits:
            return self.area(rows, first_run(self.columns, lambda line: line["item"] == "before"))
        return self.area(first_run(self.rows, is_start), first_run(self.columns, is_start))


def is_reading(line):
    """Whether a row or a column holds measured values."""
    return "break" not in line and line.get("item") not in ("mean", "sd", "change", "before")
