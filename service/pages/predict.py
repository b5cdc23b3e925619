"""Predict: M for one stock or a sheet of stocks, and the catalogue of estimators."""

from flask import redirect, render_template
from flask.typing import ResponseReturnValue

from estimators.published.inputs import INPUTS, SIZE_FIELDS, SPREAD_FIELDS
from service.api.routing import current_context
from service.pages import predict_plots
from service.pages.links import Query, current_query, here
from service.pages.views import (
    Attempt,
    asked,
    attempt,
    blueprint,
    names_of,
)
from service.usecases import browsing, names, species
from service.usecases.predictions import catalogue, curves, priors, single
from service.usecases.predictions.priors import PriorReply
from service.usecases.schema import AsOf

_PRIOR_OPTIONS = ("pool", "log_sd", "phase")
_AGE_OPTIONS = (
    *("curve", "max_age", "mid_year", "sexes"),
    *("adult_m", "mean_from_age", "mean_to_age"),
)
_DEFAULT_CURVE = "gislason2010"


@blueprint.get("/")
def predict() -> ResponseReturnValue:
    """Show the estimates, prior and M at age for the stock in the URL."""
    context, query = current_context(), current_query()
    recorded = _recorded_species(query)
    histories = browsing.life_histories(recorded.value) if recorded.value else []
    starts = [(each, _starting_from(each, query)) for each in histories]
    if "fill" in query and "species" in query:
        return redirect(here(starts[0][1] if starts else query.without(["fill"])))

    # Whatever else the URL holds goes to the prediction, which refuses a misspelt input.
    stock = query.without(("fill", *_PRIOR_OPTIONS, *_AGE_OPTIONS))
    prediction: Attempt[single.Prediction] = Attempt()
    if stock.without(["release", "seed"]):
        request = single.PredictionRequest
        prediction = attempt(lambda: single.predict(context, asked(request, stock)))
    results = _results(prediction.value, query, stock) if prediction.value else {}
    page = render_template(
        "predict.html",
        query=query,
        stock=stock,
        prediction=prediction,
        recorded=recorded,
        starts=starts,
        in_use=next((each for each in histories if _is_entered(each, query)), None),
        inputs=INPUTS,
        spread_fields=SPREAD_FIELDS,
        **results,
    )
    return page, prediction.status


def _recorded_species(query: Query) -> Attempt[species.SpeciesDetail]:
    context, name, release = current_context(), query.get("species"), query.only(["release"])

    def look_up() -> species.SpeciesDetail:
        as_of = asked(AsOf, release)
        asked(species.SpeciesRequest, Query().set(q=name))
        found = species.species_id_for(context, name, as_of.release)
        return species.get_species(context, found, as_of)

    return attempt(look_up) if name else Attempt()


def _starting_from(history: browsing.LifeHistory, query: Query) -> Query:
    """Nothing of another stock's is kept, since it would pass for this one's."""
    return query.only(["species", "release"]).set(**history.values)


def _is_entered(history: browsing.LifeHistory, query: Query) -> bool:
    values = Query().set(**history.values)
    return bool(values) and set(values) == set(query.only(INPUTS))


def _results(prediction: single.Prediction, query: Query, stock: Query) -> dict[str, object]:
    context = current_context()
    prior_query = stock.only(names_of(priors.PriorRequest)).set(
        estimator=query.all("pool"), log_sd=query.all("log_sd"), phase=query.all("phase")
    )
    prior: Attempt[PriorReply] = Attempt()
    if prediction.recommended or "pool" in query:
        prior = attempt(lambda: priors.make_prior(context, asked(priors.PriorRequest, prior_query)))

    age_query = _age_query(query, stock, prior.value)
    ages = attempt(lambda: curves.m_at_age(context, asked(curves.AtAgeRequest, age_query)))
    drawn = {each.estimator: each for each in ages.value.items} if ages.value else {}
    fallback = drawn.get(_DEFAULT_CURVE) or next(iter(drawn.values()), None)
    curve = drawn.get(query.get("curve"), fallback)
    adult_m = prior.value.median if prior.value else None
    listed = catalogue.list_estimators(context, asked(AsOf, query.only(["release"])))
    groups = predict_plots.grouped(prediction)
    return {
        "estimators": {each.id: each for each in listed.items},
        "groups": groups,
        "forest": predict_plots.forest(prediction, groups),
        "prior": prior,
        "prior_query": prior_query,
        "prior_plot": prior.value and predict_plots.prior_density(prior.value),
        "ages": ages,
        "age_query": age_query,
        "curve": curve,
        "age_plots": curve and predict_plots.at_age(curve, adult_m),
    }


def _age_query(query: Query, stock: Query, prior: PriorReply | None) -> Query:
    """Mid-year unless told otherwise, since most curves have no M at the very start of life."""
    known = stock.only(names_of(curves.AtAgeRequest)).without(["estimator", *SIZE_FIELDS])
    options = {name: query.all(name) for name in _AGE_OPTIONS if name != "curve"}
    ages = known.set(**options).set(mid_year=query.get("mid_year", "true"))
    if prior and "mean_from_age" in ages and "adult_m" not in ages:
        return ages.set(adult_m=prior.median)
    return ages


@blueprint.get("/estimators")
def estimators() -> str:
    """Show the catalogue of published estimators."""
    listed = catalogue.list_estimators(current_context(), asked(AsOf))
    return render_template("estimators.html", catalogue=listed, titles=catalogue.FAMILY_TITLES)


@blueprint.get("/suggestions/<any(species, genus, family, order, class):rank>")
def suggestions(rank: str) -> dict[str, str]:
    """Suggest names of this rank for what has been typed."""
    return names.suggested_names(current_context(), rank, asked(species.SpeciesRequest))
