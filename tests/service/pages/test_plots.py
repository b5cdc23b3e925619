import math
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.formatting import formula, italicised, rounded
from service.plots.chart import Chart, Dot, Dots
from service.plots.scales import Axis, Scale


def test_a_log_scale_gives_equal_ratios_equal_lengths():
    scale = Scale(Axis("M", log=True), [0.1, 10], 0, 400)
    assert scale(1) == pytest.approx(200)
    assert scale(10) - scale(1) == pytest.approx(scale(1) - scale(0.1))
    assert scale.ticks(48) == pytest.approx([0.1, 0.2, 0.5, 1, 2, 5, 10])


@given(st.lists(st.floats(1e-200, 1e12), min_size=1, max_size=4), st.booleans())
def test_any_values_get_a_few_ticks_within_the_plot(values, log):
    scale = Scale(Axis("x", log=log), values, 0, 300)
    ticks = scale.ticks(48)
    assert 1 <= len(ticks) <= 8
    assert all(-0.5 <= scale(each) <= 300.5 for each in (*ticks, *values))


def test_a_plot_is_well_formed_xml_whatever_its_text():
    words = 'a <b> & "c" \x07'
    chart = Chart(words, Axis(words), Axis(words), [Dots([Dot(1, 2, words, words)], label=words)])
    title = ElementTree.fromstring(chart.svg(400)).find(".//{*}title")
    assert title.text == 'a <b> & "c" '


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.18, "0.180"),
        (0.099996, "0.100"),
        (-1.7148, "−1.71"),
        (1855.9, "1856"),
        (3.2e-9, "3.20e−09"),
        (0, "0"),
        (None, "–"),
        (math.inf, "–"),
    ],
)
def test_numbers_are_rounded_to_significant_digits(value, text):
    assert rounded(value) == text


def test_formulas_and_names_are_typeset_without_trusting_them():
    assert formula("M = 4.899 tmax^-0.916") == "M = 4.899 t<sub>max</sub><sup>−0.916</sup>"
    assert formula("e^(K(a - t0)) <") == "e<sup>K(a − t<sub>0</sub>)</sup> &lt;"
    assert italicised("<b> is A <b>", ["A <b>"]) == "&lt;b&gt; is <i>A &lt;b&gt;</i>"
