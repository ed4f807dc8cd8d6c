import re

import numpy as np
import pytest


def test_the_python_example_runs_as_printed(pytestconfig, tmp_path, monkeypatch, capsys):
    page = (pytestconfig.rootpath / "docs" / "python.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    time_s = np.arange(1400) / 20
    depth_mm = 1500 + 3 * np.sin(2 * np.pi * 0.3 * time_s) + np.random.default_rng(0).normal(0, 0.1, 1400)
    monkeypatch.chdir(tmp_path)
    np.savetxt("chest.csv", np.column_stack([time_s, depth_mm]), delimiter=",", header="time_s,depth_mm")
    exec(example, {})
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "1 warming_up None"
    assert [float(line.split()[2]) for line in lines[15:]] == pytest.approx([18] * 54, abs=0.5)


def test_every_link_between_pages_leads_somewhere(pytestconfig):
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = []
    for page in [pytestconfig.rootpath / "README.md", *(pytestconfig.rootpath / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken
