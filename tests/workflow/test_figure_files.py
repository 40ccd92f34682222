"""--figures, through the real workflow."""

import shutil

from commands import add_study, agelife, edit, jobs_run_by


def test_figure_files_follow_the_study_and_keep_what_the_user_put_among_them(tmp_path):
    # A study may have the name of the step.
    study = add_study(tmp_path, "figures", more="figures: [png, pdf]\n")
    folder = tmp_path / "reports/figures_figures"
    assert f"figures: {folder}" in agelife("run", "--dir", tmp_path).stdout
    pictures = sorted(folder.glob("*.png"))
    assert len(pictures) == (tmp_path / "reports/figures.html").read_text("utf-8").count("<figure>") > 3
    assert {path.read_bytes()[:4] for path in pictures} == {b"\x89PNG"}
    assert {path.with_suffix(".pdf").read_bytes()[:4] for path in pictures} == {b"%PDF"}

    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert not jobs_run_by(tmp_path, lambda: agelife("run", "--dir", tmp_path))
    shutil.rmtree(folder)
    assert jobs_run_by(tmp_path, lambda: agelife("run", "--dir", tmp_path)) == {"figures/figures"}
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before

    (folder / "notes.txt").write_text("mine")
    pictures[0].write_bytes(b"retouched")
    edit(study, "[png, pdf]", "[pdf]")
    assert "Kept" in agelife("run", "--dir", tmp_path).stdout
    assert not list(folder.glob("*.png"))
    kept = {path.name: path.read_bytes() for path in (tmp_path / "kept").rglob("*.*")}
    assert kept == {"notes.txt": b"mine", pictures[0].name: b"retouched"}


def test_the_flag_of_run_holds_for_one_run_and_clean_removes_its_files(tmp_path):
    add_study(tmp_path, "seal")
    folder = tmp_path / "reports/seal_figures"
    agelife("run", "--figures", "pdf", "--dir", tmp_path)
    assert (folder / "01_predicted_at_25_C.pdf").exists()
    assert f"Out of date: {folder.relative_to(tmp_path)}." in agelife("run", "--dir", tmp_path).stdout
    agelife("clean", "--dir", tmp_path)
    assert not folder.exists()
    assert not (tmp_path / "kept").exists()
    assert (tmp_path / "reports/seal.html").exists()
