"""Add the checklists of names, each source's own classification, and more of FishBase."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_NEW_TEXT = {
    "species_version": ("realm",),
    "estimate_version": ("family_printed", "order_printed"),
    "life_history_version": ("sex",),
    "record_version": ("family_printed", "order_printed"),
}
_NEW_INDEXES = {"revision": ("action",), "species_version": ("genus", "family")}


def upgrade() -> None:
    for table, names in _NEW_TEXT.items():
        for name in names:
            op.add_column(table, sa.Column(name, sa.Text))
    op.add_column("record_version", sa.Column("linf_as_total_cm", sa.Double))
    for table, names in _NEW_INDEXES.items():
        for name in names:
            op.create_index(f"ix_{table}_{name}", table, [name])

    op.create_table(
        "checklist",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("action", sa.Text, nullable=False, unique=True),
        sa.Column("label", sa.Text, nullable=False),
    )
    by_code_point = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    op.create_table(
        "listed_name",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("checklist_id", sa.Integer, sa.ForeignKey("checklist.id"), nullable=False),
        sa.Column("key", by_code_point, nullable=False, index=True),
        sa.Column("spelling", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("rank", sa.Text, nullable=False),
        sa.Column("taxon", sa.Text, nullable=False, index=True),
        sa.Column("parent", sa.Text, index=True),
        sa.Column("realm", sa.Text),
    )
