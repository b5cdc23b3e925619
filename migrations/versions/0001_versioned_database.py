"""Create the versioned database, its accounts and its review queue."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    _create_history()
    _create_content()
    _create_workflow()


def _optional(kind: type[sa.types.TypeEngine[Any]], names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names.split()]


def _create_versioned(name: str, *columns: sa.Column[Any], identity: str | None = None) -> None:
    if identity is None:
        op.create_table(name, sa.Column("id", sa.Integer, primary_key=True, autoincrement=False))
    op.create_table(
        f"{name}_version",
        sa.Column("id", sa.Integer, sa.ForeignKey(f"{identity or name}.id"), primary_key=True),
        sa.Column(
            "valid_from", sa.Integer, sa.ForeignKey("revision.id"), primary_key=True, index=True
        ),
        sa.Column("valid_to", sa.Integer, sa.ForeignKey("revision.id")),
        *columns,
    )


def _create_history() -> None:
    op.create_table(
        "revision",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        *_optional(sa.Text, "approved_by"),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
    )
    op.create_table(
        "release",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column(
            "revision_id", sa.Integer, sa.ForeignKey("revision.id"), nullable=False, index=True
        ),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        *_optional(sa.Text, "notes"),
        sa.Column("content_hash", sa.Text, nullable=False),
    )
    op.create_table(
        "method",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("label", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
    )


def _create_content() -> None:
    _create_versioned(
        "compilation",
        sa.Column("name", sa.Text, nullable=False),
        *_optional(sa.Text, "citation doi licence"),
        sa.Column("reuse", sa.Text, nullable=False),
        *_optional(sa.Text, "file_sha256 notes"),
    )
    _create_versioned(
        "source",
        sa.Column(
            "compilation_id",
            sa.Integer,
            sa.ForeignKey("compilation.id"),
            nullable=False,
            index=True,
        ),
        sa.Column("label", sa.Text, nullable=False),
        *_optional(sa.Text, "citation doi notes"),
        sa.Column("retracted", sa.Boolean, nullable=False),
    )
    _create_versioned(
        "species",
        sa.Column("name", sa.Text, nullable=False),
        *_optional(sa.Text, "genus family order class common_name taxonomy_basis"),
        sa.Column("merged_into", sa.Integer, sa.ForeignKey("species.id"), index=True),
    )
    _create_versioned(
        "alias",
        sa.Column(
            "species_id", sa.Integer, sa.ForeignKey("species.id"), nullable=False, index=True
        ),
        sa.Column("spelling", sa.Text, nullable=False),
        sa.Column("folded", sa.Text, nullable=False, index=True),
        sa.Column("basis", sa.Text, nullable=False),
    )
    _create_versioned(
        "population",
        sa.Column(
            "compilation_id",
            sa.Integer,
            sa.ForeignKey("compilation.id"),
            nullable=False,
            index=True,
        ),
        sa.Column(
            "species_id", sa.Integer, sa.ForeignKey("species.id"), nullable=False, index=True
        ),
        *_optional(sa.Text, "form locality habitat realm environment habitat_basis"),
    )
    _create_versioned(
        "estimate",
        sa.Column(
            "compilation_id",
            sa.Integer,
            sa.ForeignKey("compilation.id"),
            nullable=False,
            index=True,
        ),
        sa.Column("row_key", sa.Text, nullable=False),
        sa.Column(
            "population_id", sa.Integer, sa.ForeignKey("population.id"), nullable=False, index=True
        ),
        sa.Column("source_id", sa.Integer, sa.ForeignKey("source.id"), index=True),
        sa.Column("method", sa.Text, sa.ForeignKey("method.id"), nullable=False),
        *_optional(sa.Text, "sex life_stage"),
        *_optional(sa.Double, "m m_low m_high m_se"),
        *_optional(sa.Text, "exploitation ageing_method"),
        *_optional(sa.Double, "length_cm weight_g age age_min age_max"),
        *_optional(sa.Text, "doubt notes species_printed source_mark"),
        sa.Column("printed", sa.JSON),
        sa.Column("same_measurement", sa.Integer, index=True),
        *_optional(sa.Text, "link_basis"),
        sa.Column("corrected", sa.Boolean, nullable=False),
        sa.Column("retracted", sa.Boolean, nullable=False),
    )
    _create_versioned(
        "life_history",
        sa.Column(
            "compilation_id",
            sa.Integer,
            sa.ForeignKey("compilation.id"),
            nullable=False,
            index=True,
        ),
        sa.Column("estimate_id", sa.Integer, sa.ForeignKey("estimate.id"), index=True),
        sa.Column("population_id", sa.Integer, sa.ForeignKey("population.id"), index=True),
        *_optional(sa.Text, "row_key"),
        sa.Column("parameter", sa.Text, nullable=False),
        *_optional(sa.Double, "value low high"),
        *_optional(sa.Text, "printed_value printed_unit length_type temperature_kind source_mark"),
        *_optional(sa.Text, "doubt"),
        sa.Column("source_id", sa.Integer, sa.ForeignKey("source.id"), index=True),
        sa.Column("retracted", sa.Boolean, nullable=False),
    )
    _create_versioned(
        "assessment",
        sa.Column(
            "estimate_id", sa.Integer, sa.ForeignKey("estimate.id"), nullable=False, index=True
        ),
        sa.Column("criterion", sa.Integer, nullable=False),
        sa.Column("verdict", sa.Text, nullable=False),
        sa.Column("judge", sa.Text, nullable=False),
        sa.Column("basis", sa.Text, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
    )
    _create_versioned(
        "saved_filter",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("query", sa.Text, nullable=False),
        sa.Column("description", sa.Text, nullable=False),
    )
    _create_versioned(
        "record",
        *_optional(sa.Text, "species species_printed genus family order class common_name"),
        *_optional(
            sa.Text, "taxonomy_basis form locality habitat realm environment sex life_stage"
        ),
        *_optional(sa.Double, "m m_low m_high m_se"),
        *_optional(sa.Text, "method method_kind exploitation ageing_method"),
        *_optional(
            sa.Double, "length_cm weight_g age age_min age_max tmax tmat k t0 linf_cm winf_g"
        ),
        *_optional(sa.Double, "lmat_cm temperature_c gsi lw_a lw_b n_effective tc"),
        *_optional(
            sa.Text, "length_type temperature_kind source source_mark citation doi compilation"
        ),
        *_optional(sa.Text, "quality criterion_1 criterion_2 criterion_3 criterion_4 criterion_5"),
        *_optional(sa.Text, "criterion_6 criterion_7 criterion_8"),
        sa.Column("same_measurement", sa.Integer, index=True),
        *_optional(sa.Text, "flags doubt notes"),
        sa.Column("species_id", sa.Integer, index=True),
        sa.Column("population_id", sa.Integer),
        sa.Column("source_id", sa.Integer),
        sa.Column("value_sources", sa.JSON, nullable=False),
        sa.Column("preference", sa.Integer, nullable=False),
        sa.Column("retracted", sa.Boolean, nullable=False),
        identity="estimate",
    )


def _create_workflow() -> None:
    op.create_table(
        "account",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
    )
    op.create_table(
        "token",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column(
            "account_id", sa.Integer, sa.ForeignKey("account.id"), nullable=False, index=True
        ),
        sa.Column("sha256", sa.Text, nullable=False, unique=True),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("revoked_at", sa.DateTime),
    )
    op.create_table(
        "proposal",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("status", sa.Text, nullable=False, index=True),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("change", sa.JSON, nullable=False),
        sa.Column("preview", sa.JSON, nullable=False),
        *_optional(sa.Text, "reviewer"),
        sa.Column("reviewed_at", sa.DateTime),
        *_optional(sa.Text, "review_reason"),
        sa.Column("revision_id", sa.Integer, sa.ForeignKey("revision.id"), index=True),
    )
    op.create_table(
        "upload",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column(
            "proposal_id", sa.Integer, sa.ForeignKey("proposal.id"), nullable=False, index=True
        ),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "saved_fit",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("document", sa.JSON, nullable=False),
    )
    op.create_table(
        "setting",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
