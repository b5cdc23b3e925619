"""Connections, transactions and bulk inserts, alike on SQLite and PostgreSQL."""
