"""Users' own Markov models and matrices."""

import math
import runpy

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse

import taktline as tl
from support.lines import EXAMPLES, assert_agree, assert_covers, balanced
from taktline import markov
from taktline.markov import Event, MarkovModel, Variable

kanban_cells = runpy.run_path(EXAMPLES / "kanban_cells.py")["kanban_cells"]
REPAIRER = tl.load(EXAMPLES / "shared-repairer.toml")


def queue(load=0.8, high=10, **measures):
    n = Variable("n", high=high)
    events = [
        Event("arrive", rate=load, guard=high is None or n < high, updates={n: n + 1}),
        Event("serve", rate=1, guard=n > 0, updates={n: n - 1}),
    ]
    return MarkovModel([n], events, measures=measures)


@pytest.mark.parametrize(
    ("cards", "states", "rate"), [(1, 160, 0.0925846346), (3, 58_400, 0.2330711660)]
)
def test_the_kanban_chain_of_ciardo_and_tilgner(cards, states, rate):
    result = tl.evaluate(kanban_cells(cards), method="exact")
    assert result.details["states"] == states
    assert result.rates["leave"].value == pytest.approx(rate, abs=1e-8)


@pytest.mark.parametrize("model", [kanban_cells(2), REPAIRER], ids=["kanban", "repairer"])
def test_the_simulation_agrees_with_the_chain(model):
    assert_agree(tl.evaluate(model), tl.evaluate(model, method="simulation", parts=500_000))


@pytest.mark.parametrize(
    "text",
    [
        "2 * n - 3 / (n + 1) + -n ** 2",
        "(n - 5) // 3 + (n - 5) % 3",
        "2 < n <= 7",
        "not (n == 3 or n >= 8) and n != 1",
        "where(n > 0, 1 / n, 7) + minimum(n, 4, 10 - n) * maximum(n, 2.5)",
    ],
)
def test_expressions_mean_what_they_do_in_python(text):
    python = text.replace("where(n > 0, 1 / n, 7)", "(1 / n if n else 7)")
    values = [eval(python, {"n": n, "minimum": min, "maximum": max}) for n in range(11)]
    model = queue(1, value=text)  # whose states are equally likely
    assert tl.evaluate(model).measures["value"].value == pytest.approx(np.mean(values))
    seen = model.replace(events=[*model.events, Event("look", rate=1, guard=text)])
    assert tl.evaluate(seen).rates["look"].value == pytest.approx(np.mean(np.array(values) != 0))


def test_operators_keep_their_brackets():
    n = Variable("n", high=10)
    built = (1 - (n - 2)) * -((n + 1) ** 2) / (2 * n + 1) + np.float64(2) * (~(n < 3) & (n < 9))
    values = [(3 - k) * -((k + 1) ** 2) / (2 * k + 1) + 2 * (3 <= k < 9) for k in range(11)]
    assert tl.evaluate(queue(1, x=built)).measures["x"].value == pytest.approx(np.mean(values))
    with pytest.raises(tl.InputError, match="Python cannot test it"):
        Event("e", rate=1, guard=0 < n < 3)


def test_an_unbounded_queue_is_simulated_and_refused_by_the_chain():
    assert_covers(tl.evaluate(queue(0.5, None), precision=0.01).measures["n"], 1)
    with pytest.raises(tl.MethodError, match=r'variable "n": it is unbounded.*"simulation"'):
        tl.evaluate(queue(0.5, None), method="exact")
    with pytest.raises(tl.UnstableError, match='variable "n": it grows without limit'):
        tl.evaluate(queue(1.2, None))


def test_transient_probabilities_are_the_matrix_exponential():
    times = [3.0, 0.0, 0.2, 500.0]
    generator = markov.chain(queue()).generator.toarray()
    for time, result in zip(times, markov.transient(queue(), times), strict=True):
        expected = scipy.linalg.expm(generator * time)[0]
        assert result.measures["n"].value == pytest.approx(expected @ np.arange(11), abs=1e-9)
        assert markov.chain(queue(), time=time).probabilities == pytest.approx(expected, abs=1e-10)


def fork(*ends):
    n = Variable("n", high=2)
    return MarkovModel([n], [Event(f"to {k}", rate=k, guard=n == 0, updates={n: k}) for k in ends])


def test_a_model_that_ends_has_a_transient_and_says_that_it_stalls():
    (result,) = markov.transient(fork(1, 2), [0.5])
    assert result.measures["n"].value == pytest.approx(5 / 3 * (1 - math.exp(-1.5)))
    with pytest.warns(tl.TaktlineWarning, match="stalls: it ends for good at n = 2"):
        assert tl.evaluate(fork(2), method="exact").measures["n"].value == 2
    with pytest.raises(tl.InputError, match="stalls: no event can happen at n = 2"):
        tl.evaluate(fork(2), method="simulation")
    with pytest.raises(tl.InputError, match=r"2 closed classes.*\(n = 1\) and \(n = 2\)"):
        tl.evaluate(fork(1, 2))


def test_transient_states_get_no_probability():
    model = queue(1)
    rising = model.events[1].replace(guard="n > 8")
    chain = markov.chain(model.replace(events=[model.events[0], rising]))
    assert chain.probabilities == pytest.approx([0] * 8 + [1 / 3] * 3)


@pytest.mark.parametrize("method", ["exact", "simulation"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rate": "2.5 - n"}, "the rate must be finite and zero or more, got -0.5 at n = 3"),
        ({"rate": "1 / n"}, "the rate must be finite and zero or more, got inf at n = 0"),
        ({"guard": "1"}, 'variable "n" must stay a whole number from 0 to 10, got 11 at n = 10'),
        (
            {"updates": {"n": "n + 0.5"}},
            'variable "n" must stay a whole number from 0 to 10, got 0.5',
        ),
    ],
)
def test_a_broken_rule_is_named_with_its_state(change, message, method):
    arrive, serve = queue().events
    with pytest.raises(tl.InputError, match=f'event "arrive": {message}'):
        tl.evaluate(queue().replace(events=[arrive.replace(**change), serve]), method=method)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("m + 1", 'measure "x": unknown variable "m"'),
        ("__import__('os')", "must be made of variables"),
        ("n.real", "must be made of variables"),
        ("n +", "must be an expression"),
        ("-" * 5000 + "n", "must be"),
    ],
    ids=range(5),
)
def test_only_arithmetic_is_taken(text, message):
    with pytest.raises(tl.InputError, match=message):
        queue(x=text)


def test_a_generator_and_its_transition_matrix_have_one_steady_state():
    chain = markov.chain(balanced(5, 4))
    order = np.random.default_rng(0).permutation(len(chain.states))
    generator = chain.generator[order][:, order]
    steps = scipy.sparse.identity(len(order)) + generator / 6
    for matrix in (generator, steps):
        assert np.asarray(markov.steady_state(matrix)) == pytest.approx(
            chain.probabilities[order], abs=1e-9
        )
    assert markov.steady_state([[0, 1, 0], [0, 0, 1], [0, 1, 0]]).probabilities.tolist() == [
        0,
        0.5,
        0.5,
    ]
    assert markov.steady_state([[1]]).probabilities.tolist() == [1]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[-1, 1], [2, -2.5]], "row 1: the rows of a generator must add up to 0, got -0.5"),
        ([[0.5, 0.2], [0.5, 0.8]], "must add up to 1, got 0.7; its columns do, so transpose it"),
        ([[-1, 1], [-2, 2]], "row 1, column 0: a rate must be zero or more, got -2"),
        ([[0, math.nan], [1, 0]], "row 0, column 1: each entry must be finite"),
        (np.eye(3), "3 closed classes"),
        (np.ones((2, 3)), "square"),
        ([[1], [1, 2]], "table of real numbers"),
    ],
)
def test_bad_matrices_are_named(matrix, message):
    with pytest.raises(tl.InputError, match=message):
        markov.steady_state(matrix)


def test_models_survive_files_and_exports(tmp_path):
    tl.save(model := kanban_cells(1), tmp_path / "model.toml")
    assert tl.load(tmp_path / "model.toml") == model
    markov.to_matrix_market(model, tmp_path / "q.mtx")
    written = scipy.io.mmread(tmp_path / "q.mtx", spmatrix=False)
    assert (written.toarray() == markov.chain(model).generator.toarray()).all()

    markov.to_prism(queue(high=3, **{"P(full)": "n == 3"}), tmp_path / "model.sm")
    text = (tmp_path / "model.sm").read_text()
    assert "n : [0..3] init 0;" in text
    assert "[] (n<3) -> 0.8 : (n'=(n+1));" in text
    assert 'rewards "P_full_"\n  true : ((n=3) ? 1 : 0);' in text


def rarely_full():
    n = markov.Variable("n", high=40)
    events = [
        markov.Event("arrive", rate=0.5, guard=n < 40, updates={n: n + 1}),
        markov.Event("serve", rate=1, guard=n > 0, updates={n: n - 1}),
        markov.Event("refuse", rate=0.5, guard=n == 40),
    ]
    return markov.MarkovModel([n], events)


def test_the_error_of_an_event_that_was_never_seen_covers_its_rate():
    rate = tl.evaluate(rarely_full(), method="simulation", precision=0.05).rates["refuse"]
    assert rate.value == 0
    assert 0.5**42 < rate.error < 1e-4


def test_a_value_error_from_progress_reaches_the_caller_as_it_is():
    def listen(progress):
        if progress.task == "Simulating":
            raise ValueError("stop: now")

    with pytest.raises(ValueError, match="stop: now") as caught:
        tl.evaluate(rarely_full(), method="simulation", progress=listen)
    assert not isinstance(caught.value, tl.TaktlineError)
