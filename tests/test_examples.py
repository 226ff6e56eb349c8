"""Every example, and every code block of the README and the manual, runs as printed."""

import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import certres
from certres.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def named(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(ROOT)))


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    for folder in "examples", "proofs":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@named(sorted(ROOT.glob("examples/*.toml")))
def test_problem_files_are_certified_completely(path):
    certificate = certres.certify(path, jobs=1)
    assert certificate.complete and certificate.poles
    if certificate.problem.method == "resolvent":
        (wide,), (sharp,) = certificate.poles, certres.certify(path, jobs=1, method="spectral", digits=3).poles
        assert wide.disc.contains(sharp.disc) and wide.disc.bounds().high < 0


@named(sorted(ROOT.glob("examples/*.py")))
def test_scripts_run_and_show_something(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(path), run_name="__main__")
    assert capsys.readouterr().out or list(tmp_path.iterdir())


@named(sorted(ROOT.glob("examples/*.ipynb")))
def test_notebooks_run_and_store_no_output(path, workplace):
    cells = [cell for cell in json.loads(path.read_text(encoding="utf-8"))["cells"] if cell["cell_type"] == "code"]
    assert cells and not any(cell["outputs"] for cell in cells)
    names = {}
    for cell in cells:
        exec(compile("".join(cell["source"]), str(path), "exec"), names)


@named([page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))])
def test_code_blocks_run(path, workplace):
    names = {}
    for language, code in BLOCK.findall(path.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(code, str(path), "exec"), names)
            continue
        for line in code.replace("\\\n", " ").splitlines():
            if line.startswith("$ certres "):
                assert main(shlex.split(line, comments=True)[2:]) in (0, 1, 3), line


@named([*PAGES, *sorted(ROOT.glob("proofs/*.md"))])
def test_links_and_named_files_exist(path):
    text = path.read_text(encoding="utf-8")
    linked = [path.parent / target for target in re.findall(r"\]\(([\w./-]+\.\w+|[\w./-]+/)(?:#[^)]*)?\)", text)]
    mentioned = [ROOT / name for name in re.findall(r"`((?:tests|examples|benchmarks|certres|proofs)/[\w./-]+)`", text)]
    assert [file for file in linked + mentioned if not file.exists()] == []


@named(PAGES)
def test_linked_headings_of_the_manual_exist(path):
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    links = re.findall(r"\]\(((?:docs/)?[\w-]+\.md)?#([^)]+)\)", path.read_text(encoding="utf-8"))
    assert [link for link in links if link[1] not in anchors(path.parent / (link[0] or path.name))] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_readme_shows_what_its_first_command_prints(capsys):
    command, *shown = BLOCK.search(PAGES[0].read_text(encoding="utf-8"))[2].splitlines()
    assert main(shlex.split(command)[2:]) == 0
    assert shown and set(shown) <= set(capsys.readouterr().out.splitlines())
