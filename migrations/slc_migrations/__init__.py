"""Alembic migrations. Internal."""
