from datetime import datetime, timedelta

import numpy as np
import pytest

from agelife import read_table
from agelife.files.dates import kind_of_moment, read_moments
from agelife.files.headings import read_heading
from agelife.units import parse_date_order


@pytest.mark.parametrize(
    ("header", "unaged", "days"),
    [
        ("Lagertemperatur (°C);Dauer (Tage);Reißdehnung", "Anlieferzustand", 48),
        ("Temperatur [°C];Alterungszeit [Std.];Härte", "ungealtert", 2),
        ("Température (°C);Temps (j);Résilience (J)", "État initial", 48),
        ("Température de l'étuve (°C);Durée (heures);Dureté", "non vieilli", 2),
        ("試験温度（℃）;老化時間（h）;引張強さ", "常態", 2),
        ("Температура, °С;Время, сут;Прочность, МПа", "исходный", 48),
        ("Температура старения, °С;Продолжительность, ч;Твёрдость", "до старения", 2),
        ("Temps (°C);Hours;Impact (J)", "as received", 2),
    ],
)
def test_headings_in_other_languages(tmp_path, header, unaged, days):
    (tmp_path / "lab.csv").write_text(f"{header}\n{unaged};;18\n70;48;17\n80;48;16", encoding="utf-8")
    series = read_table(tmp_path / "lab.csv")["all"]
    assert (series.unaged, series.ovens_c.tolist(), series.time_d.max()) == (18, [70, 80], days)


@pytest.mark.parametrize(
    ("text", "oven", "age"), [("70 °С", "70 C", ""), ("7 сут", "", "7 d"), ("72時間", "", "72 h"), ("5 J", "", "")]
)
def test_amounts_in_headings(text, oven, age):
    assert (read_heading([text]).oven, read_heading([text]).age) == (oven, age)


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("2023-06-01T15:04:00.000Z", "dmy"),
        ("2023-06-01 17:04:00+02:00", "mdy"),
        ("1.6.2023 15.04", "dmy"),
        ("06/01/23 03:04:00 PM", "mdy"),
        ("23-06-01 15:04", "ymd"),
        ("Thu Jun 01 15:04:00 UTC 2023", "ymd"),
        ("June 1, 2023 3:04 p.m.", "dmy"),
        ("1 juin 2023 15h04", "mdy"),
        ("1 июня 2023 г. 15:04", "mdy"),
        ("２０２３年6月1日 下午3:04", "dmy"),
        ("15:04 01/06/2023", "dmy"),
        ("202306011504", "dmy"),
    ],
)
def test_one_moment_in_many_spellings(text, order):
    moments = read_moments([text, "no date", "2023-02-30"])
    days = moments.dates_d[order] + moments.time_d
    assert days[0] == pytest.approx((datetime(2023, 6, 1, 15, 4) - datetime(1970, 1, 1)) / timedelta(1), abs=1e-7)
    assert np.isnan(moments.dates_d[order]).tolist() == [False, True, True]


@pytest.mark.parametrize("text", ["12.5", "8-9", "1.234.567", "20230601", "1/2", "May", "12,3 ± 0,4", "v1.2.3456789"])
def test_what_is_no_date(text):
    assert not kind_of_moment(text)


def test_what_is_a_date_or_a_time():
    assert [kind_of_moment(text) for text in ("2023-06-01", "1.6.2023 15:04", "15:04")] == ["date", "date", "time"]


def test_date_formats():
    formats = ["DD.MM.YYYY hh:mm", "%H:%M %m/%d/%y", "ymd", "%d-%b-%Y", "dd/mm"]
    assert list(map(parse_date_order, formats)) == ["dmy", "mdy", "ymd", "dmy", "dmy"]
