"""Runs the examples of the README and of each page under docs/.

A page's blocks run in order, in one fresh database and one scratch folder that holds a copy of examples/.

    ```sql              runs in psql and must succeed
    ```sql fails        must raise an error
    ```sh               runs in bash and must succeed
    ```output           must equal what the block before it printed, apart from spacing
    ```LANG file=NAME   is saved under that name
    ```sh tested-by=F   is left to the file F of this project, which must contain each of its commands

Other blocks are not examples. <!-- setup: examples/FILE.sql --> loads that file without showing it.
"""
import re
import shutil

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*) *([^\n]*)\n(.*?)^```$|^<!-- setup: (\S+) -->$", re.M | re.S)


def words(text):
    return [line.split() for line in re.sub(r"-{2,}", "--", text).splitlines() if line.strip()]


def has_examples(page):
    return any(language in ("sql", "sh") for language, *_ in BLOCK.findall(page.read_text()))


@pytest.mark.parametrize("page", filter(has_examples, PAGES), ids=lambda page: page.name)
def test_examples_run(page, db, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    printed = None
    for language, option, body, setup in BLOCK.findall(page.read_text()):
        if setup:
            db.psql("-f", setup, cwd=tmp_path)
        elif option.startswith("file="):
            (tmp_path / option.removeprefix("file=")).write_text(body)
        elif option.startswith("tested-by="):
            tester = (ROOT / option.removeprefix("tested-by=")).read_text()
            for line in body.splitlines():
                assert line.split("#")[0].strip() in tester
        elif language == "sql":
            done = db.psql(input=body, cwd=tmp_path, status=3 if option == "fails" else 0)
            printed = done.stderr if option == "fails" else done.stdout
        elif language == "sh":
            printed = db.run("bash", "-euo", "pipefail", "-c", body, cwd=tmp_path).stdout
        elif language == "output":
            assert words(printed) == words(body), printed


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, section in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", BLOCK.sub("", page.read_text())):
        target = page.parent / file if file else page
        assert target.exists()
        assert not section or section in anchors(target), f"{file}#{section}"
