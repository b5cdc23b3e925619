"""The quick way of inserting rows stores what the ordinary way stores."""

from datetime import datetime, timedelta, timezone

import pytest
import sqlalchemy as sa

from db import schema
from db.engine import bulk
from db.engine.database import fetch

TEXTS = ("", "\\N", "\\.", "a\tb\r\nc\\", "'; --", "%s ? 🐟", None)
NUMBERS = (0.1 + 0.2, 5e-324, 1.7976931348623157e308, 3, -1e-7, 0.0, None)

sample = sa.Table(
    "sample",
    sa.MetaData(),
    sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("order", sa.Text),
    sa.Column("number", sa.Double),
    sa.Column("flag", sa.Boolean),
    sa.Column("moment", schema.revision.c.created_at.type),
    sa.Column("document", sa.JSON(none_as_null=True)),
    sa.Column("content", sa.LargeBinary),
)


def test_every_kind_of_value_comes_back_unchanged(context):
    moment = datetime(2020, 2, 29, 23, 59, 59, 1, timezone(timedelta(hours=-8)))
    rows = [
        {"id": index, "order": text, "number": number, "flag": index % 2 == 0, "moment": moment}
        | {"document": {"z": text, "a": [number]}, "content": bytes(range(256))}
        for index, (text, number) in enumerate(zip(TEXTS, NUMBERS, strict=True))
    ]
    with context.database.write() as connection:
        sample.create(connection)
        bulk.insert(connection, sample, [*rows, {"id": 99}])
        stored = fetch(connection, sample.select().order_by(sample.c.id))
        assert stored == [*rows, dict.fromkeys(sample.c.keys()) | {"id": 99}]
        unknown = sa.select(sample.c.id).where(sample.c.document.is_(None))
        assert connection.scalars(unknown).all() == [99]


def test_a_fault_is_the_usual_error_and_undoes_the_transaction(context):
    settings = [{"name": name, "value": "x"} for name in ("a", "b", "a")]
    with pytest.raises(sa.exc.IntegrityError), context.database.write() as connection:
        bulk.insert(connection, schema.setting, settings)
    with context.database.read() as connection:
        assert fetch(connection, schema.setting.select()) == []
