"""The whole service on one machine: API, workers, a private broker and SQLite."""
