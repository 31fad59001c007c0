"""A refusal with its HTTP status. Helper processes raise it too, so it imports nothing heavy."""

from collections.abc import Mapping


class ApiError(Exception):
    def __init__(self, status: int, detail: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(status, detail, headers)
        self.status, self.detail, self.headers = status, detail, headers


def too_large(max_bytes: int, what: str = "body") -> ApiError:
    return ApiError(413, f"The {what} is larger than the limit of {max_bytes:,} bytes.")
