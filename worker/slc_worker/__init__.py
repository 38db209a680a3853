"""The Celery worker. Internal."""
