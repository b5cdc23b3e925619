"""The papers' data as frames, read without the database."""

from functools import cache

import pandas as pd

from estimators.refit.catalogue import find_model
from tests.shared_files import REFERENCE_TABLES, shared_file


@cache
def then_file():
    path = shared_file("outside/Mlifehist_ver1.0.csv")
    raw = pd.read_csv(path, encoding="cp1252", na_values=["na"])
    names = {"M": "m", "K": "k", "Temp": "temperature_c", "Order": "order", "Family": "family"}
    frame = raw.rename(columns=names).assign(species=raw.Genus + " " + raw.Species)
    # One record a species, and the two forms of lake whitefish count as two.
    return frame.assign(linf_cm=frame.Linf / 10, group=range(len(frame)))


def then_paper():
    return then_file().query("species != 'Eviota sigillata'")


def then_common():
    return then_paper().dropna(subset=["tmax", "k", "linf_cm", "temperature_c"])


@cache
def gislason():
    frame = pd.read_csv(REFERENCE_TABLES / "gislason2008.csv", encoding="utf-8")
    return frame.assign(group=frame.species)


def fitted(model_id, frame, **options):
    model = find_model(model_id, options)
    sample = model.sample(frame.dropna(subset=list(model.needs)))
    return model.fit(sample), sample
