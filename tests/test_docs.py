"""The docs' examples run, and their links resolve."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from command import BUILD, ROOT, run
from viewer import Viewer

import clearway

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
PAGES = [page for page in PAGES if page.parent.name != "headers"]  # Those are generated.
EXAMPLES = sorted((ROOT / "examples/python").glob("*.py"))


def get_relative_name(page):
    return str(page.relative_to(ROOT))


def find_code_blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


def parametrize_by_pages(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if find_code_blocks(p, language)], ids=get_relative_name
    )


@pytest.fixture(autouse=True)
def link_examples_directory():
    Path("examples").symlink_to(ROOT / "examples")


@parametrize_by_pages("python")
def test_python_examples_run(page):
    names = {"__name__": "__main__"}
    for block in find_code_blocks(page, "python"):
        exec(block, names)


@parametrize_by_pages("cpp")
def test_cpp_examples_are_compiled_files_that_run(page):
    sources = {file.read_text(): file for file in (ROOT / "examples/cpp").glob("*.cpp")}
    for block in find_code_blocks(page, "cpp"):
        assert subprocess.check_output([BUILD / f"tests/example_{sources[block].stem}"])


@pytest.mark.parametrize("example", EXAMPLES, ids=get_relative_name)
def test_a_numbered_example_is_in_the_tutorial_and_prints_the_same_in_both_languages(example):
    tutorials = (ROOT / "docs/tutorials").glob("*.md")
    assert any(example.read_text() in find_code_blocks(page, "python") for page in tutorials)
    search_path = {"PYTHONPATH": str(Path(clearway.__file__).parents[1])}
    output = subprocess.check_output([sys.executable, "-W", "error", example], env=search_path)
    assert output == subprocess.check_output([BUILD / f"tests/example_{example.stem}"])


def test_the_stages_page_names_every_stage_and_retry():
    code = "".join(file.read_text() for file in (ROOT / "src/planners").rglob("*.cpp"))
    names = set(re.findall(r'StageTimer \w+\(\w+, "(\w+)"', code))
    names |= set(re.findall(r'"(\w+)"', (ROOT / "src/planners/fallbacks.hpp").read_text()))
    page = (ROOT / "docs/reference/stages.md").read_text()
    assert len(names) > 35
    assert {name for name in names if f"`{name}`" not in page} == set()


@parametrize_by_pages("sh")
def test_commands_on_the_example_maps_succeed(page):
    for line in "".join(find_code_blocks(page, "sh")).replace("\\\n", "").splitlines():
        if re.match(r"(scripts/)?clearway view", line):
            with Viewer(*shlex.split(line, comments=True)[2:]) as viewer:
                assert viewer.ask("about")["name"]
        elif re.match(r"(scripts/)?clearway \w+ examples/", line):
            run(*shlex.split(line, comments=True)[1:])


def test_the_packages_docstring():
    assert doctest.testmod(clearway) == (0, 5)


def find_anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=get_relative_name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        assert not anchor or anchor in find_anchors(file), f"{target}#{anchor}"


def test_the_architecture_page_names_every_source_directory():
    page = (ROOT / "docs/design/architecture.md").read_text()
    planner_directories = {"pareto", "pilot"}  # "One file or directory per planner."
    directories = {directory.name for directory in (ROOT / "src").rglob("*") if directory.is_dir()}
    assert {name for name in directories - planner_directories if f"`{name}/`" not in page} == set()
