"""The model checker Storm, with the solver settings that are fastest on these chains."""

import tempfile
from functools import cache
from pathlib import Path

import stormpy
from stormpy import developer

_SETTINGS = "--precision 1e-9 --lra:detmethod gb --eqsolver gmm++ --gmm++:method bicgstab"


@cache
def _environment() -> stormpy.Environment:
    developer._core.set_from_exploded_string(_SETTINGS.split())
    return developer.EnvironmentBuilder.build_environment()


def long_run(program: str, query: str) -> float:
    """Builds the chain of a program in the PRISM language, and answers a query on it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.sm"
        path.write_text(program)
        parsed = stormpy.parse_prism_program(path)
    properties = stormpy.parse_properties(query, parsed)
    model = stormpy.build_model(parsed, properties)
    answer = stormpy.model_checking(
        model, properties[0], only_initial_states=True, environment=_environment()
    )
    return float(answer.get_value(model.initial_states[0]))


def throughput(stations: int, places: int) -> float:
    # Variable nj holds the parts that station j has finished and station j + 1 has not.
    last = stations - 1
    rows = ["ctmc", f"formula blocked{last} = false;"]
    for j in reversed(range(last)):
        rows.append(f"formula blocked{j} = n{j} = (blocked{j + 1} ? {places + 1} : {places + 2});")
    rows += ["module line", *(f"n{j} : [0..{places + 2}] init 0;" for j in range(last))]
    for j in range(stations):
        guard = [f"!blocked{j}", *([f"n{j - 1} > 0"] if j else [])]
        change = [
            f"(n{i}' = n{i} {step})" for i, step in ((j - 1, "- 1"), (j, "+ 1")) if 0 <= i < last
        ]
        rows.append(f"<> {' & '.join(guard)} -> 1 : {' & '.join(change)};")
    return long_run("\n".join([*rows, "endmodule"]), f"LRA=? [n{last - 1} > 0]")
