import re
import runpy
from pathlib import Path

import numpy as np

import locomanip

DOCS = Path(__file__).parents[2] / "docs"


def test_the_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (DOCS / "python.md").read_text(), re.DOTALL)
    Path("examples.py").write_text("\n".join(examples))
    runpy.run_path("examples.py")
    assert "largest force on the door" in capsys.readouterr().out
    assert np.load("door.npz")["base_pose"][-1, 0] > 2.8


def test_every_public_name_exists_and_is_documented():
    manual = "".join(page.read_text() for page in DOCS.glob("*.md"))
    for name in locomanip.__all__:
        assert getattr(locomanip, name).__name__ == name
        assert re.search(rf"`(locomanip\.)?{name}\b", manual), name


def test_every_exported_array_is_documented(door_plan, tmp_path):
    door_plan.export(tmp_path / "door.npz")
    page = (DOCS / "formats.md").read_text()
    assert [name for name in np.load(tmp_path / "door.npz") if f"`{name}`" not in page] == []


def test_the_readme_example_runs(tmp_path, capsys):
    (example,) = re.findall(r"```python\n(.*?)```", (DOCS.parent / "README.md").read_text(), re.DOTALL)
    (tmp_path / "example.py").write_text(example)
    runpy.run_path(str(tmp_path / "example.py"))
    assert " from " in capsys.readouterr().out


def test_links_lead_somewhere():
    for page in [DOCS.parent / "README.md", *DOCS.glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_method_page_names_real_files():
    for name in re.findall(r"`(\S+\.(?:py|cpp))`", (DOCS / "method.md").read_text()):
        folder = "python/locomanip" if name.endswith(".py") else "ocs2_locomanip/src"
        assert (DOCS.parent / folder / name).exists(), name
