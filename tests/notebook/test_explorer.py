import pytest
from matplotlib.figure import Figure

import relialib as rl
from relialib.notebook import Slider, explore
from relialib.notebook.handover import STATIC_FLAG


@pytest.fixture
def outputs(monkeypatch):
    shown = []
    monkeypatch.setattr(
        "relialib.notebook.explorer.display",
        lambda data, **_: shown.append(data),
    )
    return shown


def test_build_draws_every_combination_and_escapes_text(outputs, monkeypatch):
    monkeypatch.setenv(STATIC_FLAG, "1")
    drawn = []

    def draw(a, b):
        drawn.append((a, b))
        return Figure(figsize=(1, 1))

    explore(
        draw, [Slider("a", "<A>", [1, 2]), Slider("b", "B", ["x", '"'])], "it"
    )
    assert drawn == [(1, "x"), (1, '"'), (2, "x"), (2, '"')]
    markup = outputs[0]["text/html"]
    assert markup.count("<img") == 4
    assert "&lt;A&gt;" in markup
    assert "&quot;" in markup


@pytest.mark.parametrize("static", ["", "1"])
def test_error_in_the_function_fails_the_cell(static, monkeypatch):
    monkeypatch.setenv(STATIC_FLAG, static)
    with pytest.raises(ZeroDivisionError):
        explore(lambda a: 1 / 0, [Slider("a", "A", [1, 2])], "it")


def test_default_between_stops_replaces_the_nearest():
    slider = Slider("a", "A", [100, 200, 300], default=198)
    assert (slider.values, slider.start) == ([100, 198, 300], 1)


def test_too_many_frames_are_refused():
    with pytest.raises(rl.InputError, match="got 100"):
        explore(Figure, [Slider("a", "A", range(100))], "it")
