from dataclasses import replace

import numpy as np
import pytest

from estimators.taxonomic.synonyms import has_one_name, same_species
from estimators.taxonomic.traits import usual_values
from estimators.taxonomic.tree import Lineage
from estimators.taxonomic.validation import leave_out
from tests.estimators.taxonomic.simulate import simulate

GROUPER = Lineage("Perciformes", "Serranidae", "Epinephelus", "Epinephelus niveatus")


@pytest.mark.parametrize(
    ("species", "family", "same"),
    [
        ("Epinephelus niveatus", None, True),
        ("Epinephelus niveatus niveatus", "Serranidae", True),
        ("Epinephelus niveata", "Serranidae", True),
        ("Hyporthodus niveatus", "Serranidae", True),
        ("Epinephelus morio", "Serranidae", False),
        ("Lutjanus niveatus", "Lutjanidae", False),
    ],
)
def test_other_names_of_a_species_are_recognised(species, family, same):
    other = Lineage(None, family, species.split()[0], species)
    assert same_species([other], [GROUPER]).tolist() == [same]


def test_a_species_held_under_two_names_is_not_scored():
    names = ["Haemulon plumieri", "Haemulon plumierii", "Haemulon sciurus", "Haemulon sciurus"]
    lineages = [Lineage(None, "Haemulidae", "Haemulon", name) for name in names]
    assert has_one_name(lineages).tolist() == [False, False, True, True]


def studies_of_cousins(training):
    """Other species of each genus, whose longevity betrays its M."""
    lineages = [
        each._replace(species=f"{each.genus} cousin{n}") for n, each in enumerate(training.lineages)
    ]
    return lineages, 5 / training.m


def test_studies_of_a_species_with_m_are_not_used():
    training = simulate(10)
    cousins, tmax = studies_of_cousins(training)
    (plain,) = usual_values(cousins, {"tmax": tmax}, training.lineages)
    (tempted,) = usual_values(
        [*cousins, *training.lineages], {"tmax": np.r_[tmax, 100 * tmax]}, training.lineages
    )
    assert tempted.departures == pytest.approx(plain.departures)


def test_informative_relatives_help_and_irrelevant_ones_do_little_harm():
    training = replace(simulate(11, orders=15), values={})
    cousins, tmax = studies_of_cousins(training)

    def error(studies):
        usual = usual_values(cousins, studies, training.lineages)
        predicted = leave_out(replace(training, usual=usual), "family")
        return np.sqrt(np.mean((predicted.log_mean - np.log(training.m)) ** 2))

    alone = error({})
    assert error({"tmax": tmax}) < 0.85 * alone
    assert error({"tmax": np.random.default_rng(0).permutation(tmax)}) < 1.02 * alone


def test_a_handful_of_studies_is_ignored():
    assert usual_values([GROUPER], {"tmax": np.array([30.0])}, []) == ()
