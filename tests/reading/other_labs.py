"""One made-up test, as other labs would write it. The tables were written by a model, before they were tried.

Each lab is a function that gives its files: for each name, the text of the file or the rows of each sheet.
"""

from datetime import date, timedelta

import numpy as np

OVENS, DAYS = (80, 100, 120), (2, 7, 14, 28, 56)
CELLS = [(oven, days) for oven in OVENS for days in DAYS]
_RNG = np.random.default_rng(7)


def _specimens(start, oven, days):
    mean = start * np.exp(-((2.2 ** ((oven - 80) / 15) * days / 400) ** 0.7))
    return np.round(mean * (1 + 0.025 * _RNG.standard_normal(3)), 1).tolist()


# Three specimens at each oven and time, of two compounds. (0, 0) is unaged.
A, B = ({cell: _specimens(start, *cell) for cell in [(0, 0), *CELLS]} for start in (21.0, 15.0))
LABS = {}


def aged(test, specimens=3):
    return sorted((oven, days, value) for oven, days in CELLS for value in test[oven, days][:specimens])


def lab(*series):
    def declare(write):
        LABS[write.__name__] = write, series
        return write

    return declare


def text(rows, delimiter=",", decimal="."):
    def cell(value):
        return str(value).replace(".", decimal) if isinstance(value, float) else str(value)

    return "\n".join(delimiter.join(map(cell, row)) for row in rows)


def mean(values):
    return round(float(np.mean(values)), 1)


def sd(values):
    return round(float(np.std(values, ddof=1)), 2)


def change(value, start):
    return round(100 * (value / start - 1), 1)


@lab(aged(A))
def italian_with_statistics():
    rows = [["Prova di invecchiamento in aria"], ["Temperatura (°C)", "Durata (giorni)", "Provino", "Carico (MPa)"]]
    for (oven, days), values in A.items():
        labelled = [*enumerate(values, 1), ("Media", mean(values)), ("Scarto", sd(values))]
        rows += [[oven or "Tal quale", days or "", label, value] for label, value in labelled]
    return {"prove.csv": text(rows, ";", ",")}


@lab(aged(A))
def spanish_specimens_across():
    rows = [["Temperatura, °C", "Tiempo, h", "Probeta 1", "Probeta 2", "Probeta 3", "Promedio", "Desv.", "CV %"]]
    rows += [
        [oven or 23, 24 * days, *v, mean(v), sd(v), round(100 * sd(v) / mean(v), 1)] for (oven, days), v in A.items()
    ]
    return {"ensayo.xlsx": {"Hoja1": rows}}


@lab(aged(A, 1))
def polish_units():
    rows = [["Temp. starzenia [°C]", "Czas [doby]", "Wytrzymałość [MPa]"]]
    return {"starzenie.csv": text(rows + [[oven or 23, days, v[0]] for (oven, days), v in A.items()], ";", ",")}


@lab(aged(A))
def report_with_specimens_down():
    sheets = {"Cover": [["Acme Rubber"], ["Report no.", 4471], ["Cure", "170 °C, 10 min"]]}
    for oven in OVENS:
        columns = [A[0, 0], *(A[oven, days] for days in DAYS)]
        rows = [
            ["Tensile strength, MPa"],
            ["Air oven", f"{oven} °C"],
            [],
            ["Dumbbell", "Original", *(f"{24 * d} hrs" for d in DAYS)],
        ]
        rows += [[i + 1, *(v[i] for v in columns)] for i in range(3)]
        rows += [["Median", *(float(np.median(v)) for v in columns)]]
        rows += [["% Change", "", *(change(np.median(v), np.median(A[0, 0])) for v in columns[1:])]]
        sheets[f"Oven {OVENS.index(oven) + 1}"] = rows
    return {"report.xlsx": sheets}


@lab(aged(A, 1), aged(B, 1))
def compounds_side_by_side():
    head = ["Days", *(f"{oven}°C" for oven in OVENS)]
    rows = [["NBR 70", "", "", "", "", "HNBR 70"], [*head, "", *head]]
    for days in (0, *DAYS):
        left, right = ([days, *(test[oven * bool(days), days][0] for oven in OVENS)] for test in (A, B))
        rows.append([*left, "", *right])
    return {"two.xlsx": {"Tensile": rows}}


@lab(aged(A, 1), aged(B, 1))
def data_sheet_with_sections():
    rows = [
        ["", "Unit", "K-101", "K-102"],
        ["Original properties"],
        ["Tensile strength", "MPa", A[0, 0][0], B[0, 0][0]],
    ]
    for oven, days in CELLS:
        rows += [
            [f"Heat aged {24 * days} h at {oven} °C"],
            ["Tensile strength", "MPa", A[oven, days][0], B[oven, days][0]],
        ]
    return {"datasheet.xlsx": {"TDS": rows}}


@lab(aged(A))
def sample_codes():
    rows = [["Sample ID", "Width (mm)", "Stress at break (MPa)"]]
    for (oven, days), values in A.items():
        code = f"EP-{oven}C-{days}d" if days else "EP-unaged"
        rows += [[f"{code}-{i + 1}", 4.0 + i / 100, value] for i, value in enumerate(values)]
    return {"instron.csv": text(rows)}


@lab(aged(A))
def chinese_blocks():
    rows = [["丁腈橡胶热空气老化试验记录"]]
    for oven in OVENS:
        rows += [[], [f"老化温度：{oven}℃"], ["老化时间/d", "1#", "2#", "3#", "中值", "保持率/%"]]
        for days in (0, *DAYS):
            v = A[oven * bool(days), days]
            rows.append([days, *v, float(np.median(v)), round(100 * np.median(v) / np.median(A[0, 0]), 1)])
    return {"记录.xlsx": {"Sheet1": rows}}


@lab(aged(A, 1))
def french_dates():
    first = date(2025, 11, 3)
    rows = [["Étuve (°C)", "Entrée", "Sortie", "Rupture (MPa)"], ["Témoin", "", "", A[0, 0][0]]]
    rows += [
        [oven, f"{first:%d/%m/%Y}", f"{first + timedelta(days):%d/%m/%Y}", A[oven, days][0]] for oven, days in CELLS
    ]
    return {"vieillissement.csv": text(rows, ";", ",")}


@lab(aged(A, 1))
def german_conditions_with_change():
    rows = [["Lagerung", "Zugfestigkeit N/mm²", "Änderung %"], ["Anlieferung", A[0, 0][0], "-"]]
    rows += [
        [f"{24 * days} h / {oven} °C", A[oven, days][0], change(A[oven, days][0], A[0, 0][0])] for oven, days in CELLS
    ]
    return {"pruefbericht.csv": text(rows, ";", ",")}


@lab(aged(A))
def a_file_for_each_pull():
    def pull(oven, days):
        rows = [["Specimen", "Fmax (MPa)"], *([i + 1, v] for i, v in enumerate(A[oven, days]))]
        return text([*rows, ["Mean", mean(A[oven, days])]])

    return {f"EPDM_{oven}C_{days}d.csv" if days else "EPDM_unaged.csv": pull(oven, days) for oven, days in A}


@lab(aged(A, 1))
def japanese_times_across():
    rows = [["引張強さ (MPa)"], ["", "常態", *(f"{24 * days}時間後" for days in DAYS)]]
    for oven in OVENS:
        values = [A[oven, days][0] for days in DAYS]
        rows += [
            [f"{oven}℃", A[0, 0][0], *values],
            ["変化率(%)", "－", *(round(change(v, A[0, 0][0])) for v in values)],
        ]
    return {"耐熱.xlsx": {"結果": rows}}


@lab(aged(A, 1))
def fahrenheit_and_weeks_in_a_pivot():
    rows = [
        ["Average of Tensile", "Column Labels"],
        ["Row Labels", *(f"{oven * 9 // 5 + 32} F" for oven in OVENS), "Grand Total"],
    ]
    for days in DAYS:
        values = [A[oven, days][0] for oven in OVENS]
        rows.append([f"{days} days", *values, float(np.mean(values))])
    rows.append(["Grand Total", *(float(np.mean([row[i] for row in rows[2:]])) for i in range(1, 5))])
    return {"pivot.xlsx": {"Sheet4": rows}}


@lab(aged(A, 1), aged(B, 1))
def dutch_recipes():
    rows = [["Temperatuur (°C)", "Tijd (dagen)", "Recept 1", "Recept 2"]]
    return {
        "veroudering.csv": text(
            rows + [[oven or 23, days, A[oven, days][0], B[oven, days][0]] for oven, days in A], ";", ","
        )
    }


@lab(aged(A))
def two_header_rows_with_means():
    top, under = ["Aging time"], ["(days)"]
    for oven in OVENS:
        top, under = [*top, f"{oven} °C", "", "", "", ""], [*under, "a", "b", "c", "Ø", "±"]
    rows = [top, under]
    for days in (0, *DAYS):
        rows.append([days, *(x for oven in OVENS for v in [A[oven * bool(days), days]] for x in (*v, mean(v), sd(v)))])
    return {"wide.xlsx": {"TS": rows}}


@lab(aged(A, 1))
def with_a_specification():
    rows = [["Time (h)", *(f"{oven} °C" for oven in OVENS), "Min. spec"]]
    rows += [[24 * days, *(A[oven * bool(days), days][0] for oven in OVENS), 10.5] for days in (0, *DAYS)]
    rows += [[], ["Oven", "Time to 50 % (h)"], ["80 °C", 5600], ["100 °C", 1980], ["120 °C", 690]]
    return {"spec.xlsx": {"Aging": rows}}


@lab(aged(A))
def russian_protocol():
    rows = [["Протокол испытаний № 14"], ["Режим старения", "№ образца", "Прочность, МПа"]]
    for (oven, days), values in A.items():
        labelled = [*enumerate(values, 1), ("Ср. знач.", mean(values))]
        name = f"{oven} °С, {days} сут" if days else "До старения"
        rows += [[name if label == 1 else "", label, value] for label, value in labelled]
    return {"протокол.xlsx": {"Лист1": rows}}


@lab(aged(A, 1))
def set_and_actual():
    rows = [["Oven set (°C)", "Oven actual (°C)", "Planned (d)", "Actual (h)", "Tensile (MPa)", "Tested by"]]
    rows += [
        [oven, oven + (i % 3 - 1) / 5, days, 24 * days, A[oven, days][0], "JK"] for i, (oven, days) in enumerate(CELLS)
    ]
    return {"log.csv": text(rows)}


@lab(aged(A))
def lims_export():
    rows = [["Order", "Condition temp", "Condition duration", "Parameter", "Replicate", "Result", "Unit"]]
    for (oven, days), values in A.items():
        for name, label, value in [
            *(("Tensile", i + 1, v) for i, v in enumerate(values)),
            ("Tensile", "AVG", mean(values)),
        ]:
            rows.append(["Q-2291", f"{oven or 23} °C", f"{24 * days} h", name, label, value, "MPa"])
    return {"export.txt": text(rows, "\t")}


@lab(aged(A, 1))
def korean_on_its_side():
    rows = [["열노화 시험"], ["온도(℃)", "", *(oven if days == DAYS[0] else "" for oven, days in CELLS)]]
    rows += [["시간(일)", 0, *(days for _, days in CELLS)], ["인장강도(MPa)", *(v[0] for v in A.values())]]
    rows += [["유지율(%)", *(round(100 * v[0] / A[0, 0][0]) for v in A.values())]]
    return {"시험.xlsx": {"Sheet1": rows}}
