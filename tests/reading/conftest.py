import openpyxl
import pytest

from agelife import read_table


@pytest.fixture
def read(tmp_path):
    """Read a table given as text, in which `` / `` ends a line."""

    def read(text, saved_as="utf-8", **options):
        path = tmp_path / "lab.csv"
        path.write_bytes(text.replace(" / ", "\n").encode(saved_as))
        return read_table(path, **options)

    return read


@pytest.fixture
def points():
    """The readings of a series as (°C, days, value), with None for an unaged row's temperature."""

    def points(data, name="all"):
        series = data[name]
        rows = zip(series.temperature_c.tolist(), series.time_d.tolist(), series.value.tolist(), strict=True)
        return [(oven if days else None, days, value) for oven, days, value in rows]

    return points


@pytest.fixture
def workbook(tmp_path):
    """Save sheets of rows, after ``edit`` has had the first sheet."""

    return lambda edit=None, **sheets: save_book(tmp_path / "lab.xlsx", sheets, edit)


def save_book(path, sheets, edit=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    book.save(path)
    return path


@pytest.fixture
def save(tmp_path):
    """Save files, each given as its text or as the rows of its sheets."""
    return lambda files: save_files(tmp_path, files)


def save_files(folder, files):
    for name, content in files.items():
        if isinstance(content, str):
            (folder / name).write_text(content if "\n" in content else content.replace(" / ", "\n"), encoding="utf-8")
        else:
            save_book(folder / name, content)
    return [folder / name for name in files]
