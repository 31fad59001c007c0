"""The job store, the Celery worker and the solver process."""
