from tests.service.conftest import http, service

__all__ = ["http", "service"]
