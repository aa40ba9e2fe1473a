"""help() explains every argument and field of all that is public, and its examples are true."""

import dataclasses
import doctest
import inspect
import re

import pytest

import taktline as tl
from support.lines import some
from support.surface import EXPORTED, MODULES, dataclasses_in
from taktline._record import Record
from taktline._tables import Tabulated

MAIN_NAMES = """
    evaluate load save sweep report fit fit_log Estimate LineResult
    Line Station Failure Supply Control Demand Pallets
    BernoulliLine ContainerLoop CyclicLine FluidLine ParallelMachines PeriodLine ProductLoops
    RepairNetwork SlottedLine markov.MarkovModel markov.steady_state
    planning.Assembly planning.JobShop planning.Sourcing planning.evaluate_network
    design.buffers design.sensitivity design.cards design.study
""".split()  # noqa: SIM905

SECTION = re.compile(r"^(?:Args|Attributes):\n((?:(?: {4}.*)?\n)+)", re.MULTILINE)
ENTRY = re.compile(r"^ {4}(\*{0,2}\w+(?:, \*{0,2}\w+)*):\s+\S", re.MULTILINE)
STARS = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def members_of(cls):
    for base in cls.__mro__:
        if base.__module__.startswith("taktline"):
            for key, member in vars(base).items():
                if not key.startswith(("_", "model_")):
                    function = getattr(member, "__func__", member)
                    if inspect.isfunction(function) or isinstance(member, property):
                        yield key, function


def public_things():
    """By name, each once: what the modules export, its members, and the parts of answers."""
    pending = [
        (f"{module.__name__}.{key}".removeprefix("taktline."), getattr(module, key))
        for module in MODULES
        for key in module.__all__
    ]
    names = {}
    for name, thing in pending:
        if inspect.ismodule(thing) or thing in names:
            continue
        names[thing] = name
        if inspect.isclass(thing):
            pending += [(f"{name}.{key}", member) for key, member in members_of(thing)]
        if dataclasses.is_dataclass(thing):
            for field in dataclasses.fields(thing):
                if not field.name.startswith("_"):
                    pending += [(part.__name__, part) for part in dataclasses_in(field.type)]
    return {name: thing for thing, name in names.items()}


PUBLIC = public_things()


def docstring_of(thing):
    """Its own: `inspect.getdoc` would fall back on that of a base."""
    return inspect.cleandoc(thing.__doc__ or "") + "\n"


def entries_of(thing):
    sections = "".join(SECTION.findall(docstring_of(thing)))
    return [name for entry in ENTRY.findall(sections) for name in entry.split(", ")]


def names_of(thing):
    """The arguments of a function or a model, or the fields of an answer."""
    if isinstance(thing, property):
        return set()
    if inspect.isclass(thing):
        if issubclass(thing, Exception):  # users catch these, and do not make them
            return set()
        if issubclass(thing, Record):
            return set(thing.model_fields)
        if dataclasses.is_dataclass(thing):
            return {each.name for each in dataclasses.fields(thing) if each.name[0] != "_"}
        if issubclass(thing, Tabulated):
            return set(re.findall(r"self\.([a-z]\w*) =", inspect.getsource(thing.__init__)))
    parameters = inspect.signature(thing).parameters.values()
    return {STARS.get(each.kind, "") + each.name for each in parameters} - {"self", "cls"}


def inherited_by(thing):
    """The fields of an answer that a public base explains. Models repeat theirs."""
    bases = thing.__mro__[1:] if dataclasses.is_dataclass(thing) else ()
    return {name for base in bases if base in EXPORTED for name in names_of(base)}


def examples_of(name):
    return doctest.DocTestParser().get_doctest(docstring_of(PUBLIC[name]), {}, name, None, 0)


def test_the_walk_reaches_methods_properties_and_the_parts_of_answers():
    assert {"StationResult", "Output.quantile", "TimeFit.rejected", "plot.line"} <= PUBLIC.keys()
    assert names_of(tl.Sweep) == {"columns", "failed"}


@pytest.mark.parametrize("name", PUBLIC)
def test_each_argument_and_field_is_explained(name):
    thing = PUBLIC[name]
    assert thing.__doc__
    assert not thing.__doc__.startswith(f"{name.rpartition('.')[2]}(")  # a dataclass's stand-in
    assert names_of(thing) - inherited_by(thing) - set(entries_of(thing)) == set()


@pytest.mark.parametrize("name", PUBLIC)
def test_nothing_is_explained_that_does_not_exist(name):
    thing = PUBLIC[name]
    known = names_of(thing)
    if inspect.isclass(thing):
        known |= {key for key, member in members_of(thing) if isinstance(member, property)}
        if issubclass(thing, Exception):
            known |= set(inspect.signature(thing.__init__).parameters)
    assert set(entries_of(thing)) - known == set()


@pytest.mark.parametrize("name", [name for name in PUBLIC if examples_of(name).examples])
def test_each_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test, differences = examples_of(name), []
    assert test.examples[0].source == "import taktline as tl\n"
    outcome = doctest.DocTestRunner(verbose=False).run(test, out=differences.append)
    assert not outcome.failed, "".join(differences)


def test_the_signature_of_a_model_shows_its_fields():
    assert str(inspect.signature(tl.Loop)) == "(first, last, *, cards, returns='withdrawal')"
    records = [each for each in EXPORTED if inspect.isclass(each) and issubclass(each, Record)]
    for record in some(records):
        record.model_rebuild()  # as its first use does
        assert inspect.signature(record).parameters.keys() == record.model_fields.keys()


@pytest.mark.parametrize("name", MAIN_NAMES)
def test_each_main_name_has_an_example(name):
    assert "\nExample:\n" in docstring_of(PUBLIC[name])
    assert examples_of(name).examples
