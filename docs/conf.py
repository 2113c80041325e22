"""Sphinx's settings. scripts/docs runs Doxygen and builds the Python package first."""

from pathlib import Path
from xml.etree import ElementTree

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import clearway

HEADERS = Path(__file__).parents[1] / "include"
DOXYGEN_XML = Path(__file__).parents[1] / "build/doxygen/xml"

SECTIONS = (
    "briefdescription detaileddescription innernamespace innerclass public-type public-attrib "
    "public-static-attrib public-func public-static-func enum typedef var func"
)

project = "Clearway"
release = clearway.__version__
extensions = ["breathe", "myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
# Every header opens the namespace again.
suppress_warnings = ["duplicate_declaration.cpp"]
autodoc_typehints = "none"  # NumPy's ArrayLike would fill three lines for each argument.
breathe_projects = {"clearway": str(DOXYGEN_XML)}
breathe_default_project = "clearway"


class OptionTable(SphinxDirective):
    """The library's options, in one table for each scope."""

    def run(self) -> list[nodes.Node]:
        tables: dict[str, str] = {}
        for option in clearway._core.option_schema():
            name, scope = option["name"], option["scope"]
            names = f"`{name}`, `{option['alias']}`" if option["alias"] else f"`{name}`"
            unit = "" if option["unit"] == "none" else f" ({option['unit'].replace('_', ' ')})"
            meaning = option["help"] + (". Only for `pilot`" if option["pilot_only"] else "")
            tables.setdefault(scope, f"## {scope}\n\n| Name | Default | Meaning |\n|---|---|---|\n")
            tables[scope] += f"| {names}{unit} | {option['default']} | {meaning} |\n"
        return self.parse_text_to_nodes("\n".join(tables.values()), allow_section_headings=True)


def qualify_header_names(_app: Sphinx) -> None:
    """Breathe looks a header up in Doxygen's index, whose file names omit the directory."""
    index = ElementTree.parse(DOXYGEN_XML / "index.xml")
    for compound in index.iterfind("compound[@kind='file']"):
        header = ElementTree.parse(DOXYGEN_XML / f"{compound.attrib['refid']}.xml")
        (name,), (location,) = compound.findall("name"), header.findall("compounddef/location")
        name.text = location.attrib["file"]
    index.write(DOXYGEN_XML / "index.xml")


def write_header_pages(app: Sphinx) -> None:
    """One page for each directory of public headers. Git ignores them."""
    pages = Path(app.srcdir) / "reference/headers"
    pages.mkdir(exist_ok=True)
    for directory in filter(Path.is_dir, (HEADERS / "clearway").iterdir()):
        text = f"# clearway/{directory.name}/\n"
        for header in sorted(directory.glob("*.hpp")):
            text += f"\n## {header.name}\n\n```{{eval-rst}}\n"
            text += f".. doxygenfile:: {directory.name}/{header.name}\n"
            text += f"   :sections: {SECTIONS}\n```\n"
        (pages / f"{directory.name}.md").write_text(text)


def setup(app: Sphinx) -> None:
    app.add_directive("option-table", OptionTable)
    app.connect("builder-inited", qualify_header_names)
    app.connect("builder-inited", write_header_pages)
