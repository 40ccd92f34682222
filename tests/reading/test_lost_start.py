import agelife


def test_unaged_readings_above_the_blocks_are_not_lost_in_silence(tmp_path):
    blocks = [f"\nOven at {c} °C\nHours,24,48,96\nNo. 1,{400 - c},300,250\nNo. 2,{390 - c},305,245\n" for c in (70, 85)]
    (tmp_path / "blocks.csv").write_text("Elongation (%)\nAs received,340,350\n" + "".join(blocks), encoding="utf-8")
    series = agelife.read_table(tmp_path / "blocks.csv")["all"]
    assert series.value[(series.temperature_c == 85) & (series.time_d == 1)].tolist() == [305, 315]
    (finding,) = series.findings
    assert (finding.code, finding.advice) == ("numbers_unread", "If it is, give --unaged 345.")
