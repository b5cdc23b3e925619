"""Accounts, the review queue and saved fits: in backups, but not in releases."""

import sqlalchemy as sa

from db.schema.base import document, id_column, metadata, moment, reference, text

account = sa.Table(
    "account",
    metadata,
    id_column(),
    text("name", required=True, unique=True),
    text("role", required=True),
    moment("created_at"),
)

token = sa.Table(
    "token",
    metadata,
    id_column(),
    reference("account_id", "account"),
    text("sha256", required=True, unique=True),
    moment("created_at"),
    moment("revoked_at", required=False),
)

proposal = sa.Table(
    "proposal",
    metadata,
    id_column(),
    text("status", required=True, index=True),  # draft, pending, accepted or rejected
    text("author", required=True),
    moment("created_at"),
    document("change", required=True),
    document("preview", required=True),
    text("reviewer"),
    moment("reviewed_at", required=False),
    text("review_reason"),
    reference("revision_id", "revision", required=False),
)

# The files of a proposed import, as received.
upload = sa.Table(
    "upload",
    metadata,
    id_column(),
    reference("proposal_id", "proposal"),
    text("role", required=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

saved_fit = sa.Table(
    "saved_fit",
    metadata,
    id_column(),
    text("name", required=True, unique=True),
    text("author", required=True),
    moment("created_at"),
    document("document", required=True),
)

setting = sa.Table(
    "setting",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    text("value", required=True),
)
