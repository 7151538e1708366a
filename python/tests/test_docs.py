"""The examples in the manual."""

import doctest
import re

import pytest

import stratree


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "python/README.md"])
def test_the_examples_of_a_page_run(root, page, monkeypatch):
    monkeypatch.chdir(root)
    examples = re.findall("```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})  # noqa: S102


def test_the_example_of_the_package_runs():
    assert doctest.testmod(stratree)[:2] == (0, 3)
