"""What predictions learn is kept between edits, workers and commands, and is never stale."""

import subprocess
import sys

import pytest

from db import schema
from db.versioning.revisions import Signature, revise
from db.versioning.snapshot import open_snapshot
from estimators.taxonomic.recorded import Recorded
from estimators.taxonomic.trainer import Trainer
from service import disk_cache
from service.context import Context
from service.usecases import learning_data
from service.usecases.predictions.single import PredictionRequest, predict
from service.usecases.reference_data import reference_data
from tests.api_calls import add_record, applied, edit
from tests.conftest import bearer, client_for
from tests.shared_files import ROOT

COD = PredictionRequest(species="Gadus morhua", k=0.2, linf_cm=110)


@pytest.fixture(autouse=True)
def folder(monkeypatch, tmp_path):
    monkeypatch.setattr(disk_cache, "cache_folder", lambda: tmp_path)
    return tmp_path / "results"


def in_another_process(context):
    other = Context(context.settings)
    try:
        return predict(other, COD)
    finally:
        other.database.close()


def from_nothing(context):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(disk_cache, "load", lambda key: None)
        patch.setattr(disk_cache, "save", lambda key, value: None)
        return in_another_process(context)


def change(context, kind, values, *conditions):
    with context.database.write() as connection:
        row = open_snapshot(connection).rows(kind, *conditions)[0]
        with revise(connection, "correct", Signature("tests", "A test.")) as revision:
            revision.update(kind, {row["id"]: values})
    return row


def test_a_note_changes_only_the_revision_that_is_reported(context, client):
    before, predictor = predict(context, COD), reference_data(context, None).predictor
    made = applied(edit(client, bearer(context, "ann", "curator"), "/records/1", notes="Seen."))
    after = predict(context, COD)
    assert reference_data(context, None).predictor is predictor
    assert (after.evidence.revision, after.recommended) == (made["revision"], before.recommended)


def test_another_process_neither_reads_nor_learns_again(context, monkeypatch):
    first = predict(context, COD)
    for owner, name in (
        *((learning_data, "_read_records"), (learning_data, "_read_studies")),
        *((Trainer, "_fit"), (Recorded, "of")),
    ):
        monkeypatch.delattr(owner, name)
    assert first.taxonomic.trial
    assert in_another_process(context).as_json() == first.as_json()


def test_every_change_to_what_is_learnt_from_shows_at_once(copy_of, full_url):
    context = copy_of(full_url)
    client, ann = client_for(context), bearer(context, "ann", "curator")
    value, population, species = schema.life_history, schema.population, schema.species
    with context.reading() as snapshot:
        (cod,) = snapshot.rows(species, species.c.name == "Gadus morhua")
        stocks = [each["id"] for each in snapshot.rows_with(population, "species_id", [cod["id"]])]
    of_a_study = value.c.population_id.in_(stocks), value.c.estimate_id.is_(None)
    seen = [predict(context, COD)]

    def check():
        seen.append(predict(context, COD))
        assert seen[-1].taxonomic != seen[-2].taxonomic
        assert seen[-1].as_json() == from_nothing(context).as_json()

    added = add_record(client, ann, species="Gadus morhua", m=3, k=0.2, linf_cm=110)
    check()
    applied(edit(client, ann, f"/records/{added['id']}", "retract"))
    check()
    study = change(context, value, {"value": 90.0}, *of_a_study, value.c.parameter == "tmax")
    check()
    change(
        context, population, {"environment": "captive"}, population.c.id == study["population_id"]
    )
    check()
    assert in_another_process(context).as_json() == seen[-1].as_json()


def test_another_history_with_the_same_revision_number_is_not_taken_for_this(copy_of, seeded_url):
    one, other = copy_of(seeded_url), copy_of(seeded_url)
    for context, m in ((one, 0.1), (other, 3)):
        add_record(client_for(context), bearer(context, "ann", "curator"), m=m)
    with other.reading() as snapshot:
        found = learning_data.learning_data(snapshot, reference_data(one, None).data)
    assert found.records.data_hash == from_nothing(other).evidence.data_hash
    assert found.records.data_hash != from_nothing(one).evidence.data_hash


@pytest.mark.parametrize("damage", ["emptied", "one byte", "swapped", "no folder"])
def test_a_damaged_cache_costs_only_time(context, folder, damage):
    expected = predict(context, COD).as_json()
    files = {file: file.read_bytes() for file in folder.iterdir()}
    assert len(files) > 2
    for (file, data), other in zip(files.items(), [*list(files.values())[1:], b""], strict=True):
        one_byte = data[:-9] + bytes([data[-9] ^ 1]) + data[-8:]
        file.write_bytes({"one byte": one_byte, "swapped": other}.get(damage, b""))
    if damage == "no folder":
        folder.rename(folder.with_name("away"))
        folder.write_text("in the way", encoding="utf-8")
    assert in_another_process(context).as_json() == expected


@pytest.mark.skipif(sys.platform == "win32", reason="It has no such permissions.")
def test_a_folder_that_others_can_write_to_is_not_trusted(folder):
    assert disk_cache.remembered("key", lambda: 1) == disk_cache.remembered("key", lambda: 2) == 1
    folder.chmod(0o777)
    assert disk_cache.remembered("key", lambda: 2) == 2


def test_the_cache_does_not_grow_without_end(folder, monkeypatch):
    monkeypatch.setattr(disk_cache, "_FILES_KEPT", 3)
    for number in range(9):
        disk_cache.save(number, "result")
    assert len(list(folder.iterdir())) == 3


def test_a_prediction_from_tmax_loads_no_optimiser_and_no_migrations(context, monkeypatch):
    monkeypatch.setenv("NATMORT_DATABASE_URL", context.settings.database_url)
    script = (
        "import sys; from service.cli import natmort;"
        "natmort(['predict', '--tmax', '30'], standalone_mode=False); print(*sys.modules)"
    )
    words = subprocess.check_output([sys.executable, "-X", "utf8", "-c", script], cwd=ROOT).split()
    assert b"0.18" in words
    assert not {b"scipy.optimize", b"scipy.special", b"alembic", b"flask"} & set(words)
