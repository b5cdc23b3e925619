"""Add reverts, conflicts with imported files, dismissed findings, and what linked records share."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("revision", sa.Column("reverts", sa.Integer))
    op.add_column("record_version", sa.Column("shared_basis", sa.Text))
    _versioned(
        "conflict",
        _reference("compilation_id", "compilation", nullable=False),
        _reference("estimate_id", "estimate", nullable=True),
        _reference("value_id", "life_history", nullable=True),
        sa.Column("field", sa.Text, nullable=False),
        sa.Column("in_file", sa.JSON, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
    )
    _versioned(
        "dismissal",
        *(sa.Column(name, sa.Text, nullable=False) for name in ("finding", "judge", "reason")),
    )


def _reference(name: str, table: str, nullable: bool) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, sa.ForeignKey(f"{table}.id"), nullable=nullable, index=True)


def _versioned(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(name, sa.Column("id", sa.Integer, primary_key=True, autoincrement=False))
    op.create_table(
        f"{name}_version",
        sa.Column("id", sa.Integer, sa.ForeignKey(f"{name}.id"), primary_key=True),
        sa.Column(
            "valid_from", sa.Integer, sa.ForeignKey("revision.id"), primary_key=True, index=True
        ),
        sa.Column("valid_to", sa.Integer, sa.ForeignKey("revision.id")),
        *columns,
    )
