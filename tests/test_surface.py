"""What an editor and `help()` show of the public functions and results."""

import ast
import dataclasses
import inspect
import re
import typing
from collections import Counter
from pathlib import Path

import pytest

import weakspot
from weakspot.measures.registry import MEASURES
from weakspot.options.questions import MethodName
from weakspot.options.shared import MeasureName
from weakspot.tasks.methods import METHODS

PUBLIC = {name: getattr(weakspot, name) for name in weakspot.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
CLASSES = [
    name
    for name, value in PUBLIC.items()
    if dataclasses.is_dataclass(value) or hasattr(value, "_asdict")
]


def described(thing, heading):
    """Return the names that a section of a docstring describes."""
    section = inspect.getdoc(thing).partition(f"{heading}:\n")[2].split("\n\n")[0]
    return {
        name
        for names in re.findall(r"^ {4}(\w[\w, ]*):", section, re.M)
        for name in names.split(", ")
    }


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_describes_each_keyword_and_no_other(name):
    assert described(PUBLIC[name], "Args") == {*inspect.signature(PUBLIC[name]).parameters}


@pytest.mark.parametrize("name", CLASSES)
def test_help_describes_each_field(name):
    assert described(PUBLIC[name], "Attributes") >= set(inspect.signature(PUBLIC[name]).parameters)


def test_the_types_that_results_hand_out_are_exported():
    fields = (inspect.get_annotations(base) for name in CLASSES for base in PUBLIC[name].__mro__)
    mentioned = {
        word for each in fields for kind in each.values() for word in re.findall(r"\w+", str(kind))
    }
    results = {
        name
        for path in Path(weakspot.__file__).with_name("results").glob("*.py")
        for name in classes_in(path)
    }
    assert "Explanation" in mentioned
    assert mentioned & results - {*PUBLIC} == {"Wording"}  # That one only serves the views.


def test_the_choices_are_those_of_the_tables():
    assert typing.get_args(MeasureName) == ("auto", *MEASURES)
    assert typing.get_args(MethodName) == tuple(METHODS)


def classes_in(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [node.name for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]


def test_no_class_name_means_two_things():
    counts = Counter(
        name for path in Path(weakspot.__file__).parent.rglob("*.py") for name in classes_in(path)
    )
    assert len(counts) > 200
    assert [name for name, count in counts.items() if count > 1] == []
