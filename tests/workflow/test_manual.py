"""The tutorial does what it says, and the manual's links lead somewhere."""

import re
import shlex
import shutil

from commands import agelife, result
from truth import ROOT

PAGES = [ROOT / "README.md", ROOT / "config/README.md", ROOT / "data/raw/README.md", *ROOT.glob("docs/*.md")]


def test_the_tutorial_prints_what_it_shows_and_leaves_the_files_that_it_names(tmp_path):
    shutil.copytree(ROOT / "docs/tutorial", tmp_path / "docs/tutorial")
    page = (ROOT / "docs/tutorial.md").read_text("utf-8")
    study = tmp_path / "seal_study/config/studies/seal.yaml"
    printed = []
    lines_checked = 0
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "sh":
            printed.append(agelife(*shlex.split(block)[1:], cwd=tmp_path).stdout)
        elif language == "yaml":
            study.write_text(study.read_text("utf-8") + block, "utf-8")
        else:
            for line in block.splitlines():
                assert line in printed[-1]
                lines_checked += 1
    assert (len(printed), lines_checked) == (2, 9)

    lives = dict(re.findall(r"\| (Best estimate|Lower bound|Design life) \| (\d+ years)", page))
    assert "{Best estimate} (lower bound {Lower bound}, design life {Design life})".format_map(lives) in printed[0]
    assert "(outlier)" not in printed[1]
    assert result(tmp_path / "seal_study", "seal", "tidy").left_out.count() == 1
    files = re.findall(r"\| `(seal_study/.*?)`", page)
    assert [(tmp_path / file).exists() for file in files] == [True] * 3


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8"))]
    assert len(links) > 60
    broken = []
    for page, link in links:
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(f"{page.name}: {link}")
    assert broken == []
