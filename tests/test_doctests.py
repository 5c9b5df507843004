import doctest
import importlib
import pkgutil

import pytest

import routerisk.core

NAMES = [module.name for module in pkgutil.walk_packages(routerisk.core.__path__, "routerisk.core.")]


def has_examples(name):
    with open(importlib.util.find_spec(name).origin, encoding="utf-8") as file:
        return ">>> " in file.read()


@pytest.mark.parametrize("name", [name for name in [*NAMES, "routerisk.ui.documents.words"] if has_examples(name)])
def test_the_examples_in_docstrings_hold(name):
    outcome = doctest.testmod(importlib.import_module(name))
    assert outcome.attempted and not outcome.failed
