"""Turns raw input into a request that the solver can trust, or says all that is wrong with it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from itertools import chain, islice
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from airopt.documents.faults import MAX_FAULTS, Fault, InputError, Path, fault, under
from airopt.documents.kind import AnyKind, Kind
from airopt.documents.objective_faults import objective_faults
from airopt.documents.problem import TimedProblem
from airopt.documents.request import CheckRequest, PlanT, ProblemT, Request
from airopt.documents.screening import first_errors, read_as
from airopt.documents.times import times_in
from airopt.documents.wording import describe, explain, place_of

InputT = TypeVar("InputT", bound=Request[Any, Any] | CheckRequest[Any, Any])


def parse_request(
    kind: Kind[ProblemT, PlanT, Any], data: Any, limits: Mapping[str, int] | None = None
) -> Request[ProblemT, PlanT]:
    """`limits` overrides entries of the kind's own. Raises `InputError`."""
    return _parse(kind, kind.request_model, data, limits, kind.request_faults)


def parse_check_request(
    kind: Kind[ProblemT, PlanT, Any], data: Any, limits: Mapping[str, int] | None = None
) -> CheckRequest[ProblemT, PlanT]:
    return _parse(kind, kind.check_request_model, data, limits, lambda _: ())


def _parse(
    kind: AnyKind,
    model: type[InputT],
    data: Any,
    overrides: Mapping[str, int] | None,
    own_faults: Callable[[InputT], Iterable[Fault]],
) -> InputT:
    limits = {**kind.limits, **(overrides or {})}
    data = _plain(data)
    _refuse(_long_tables(data, limits))
    try:
        parsed = read_as(model, data)
    except ValidationError as error:
        details = first_errors(model, data, error)
        # Each branch of a union reports the same place.
        faults = {each.pointer: each for each in (explain(model, data, e) for e in details)}
        hidden = _faults_behind(kind, model, data, [place_of(data, each) for each in details])
        raise InputError(chain(faults.values(), hidden)) from None
    _refuse(_meaning_faults(kind, parsed, data))
    _refuse(chain(_large_model(parsed, limits), own_faults(parsed)))
    return parsed


def _plain(data: Any) -> Any:
    """Documents built in Python can be changed after validation, so they are read afresh."""
    if isinstance(data, BaseModel):
        return data.model_dump(warnings=False)
    if isinstance(data, Mapping):
        return {k: _plain(v) if isinstance(v, BaseModel) else v for k, v in data.items()}
    return data


def _refuse(faults: Iterable[Fault]) -> None:
    if first := list(islice(faults, MAX_FAULTS)):
        raise InputError(first)


def _long_tables(data: Any, limits: Mapping[str, int]) -> Iterator[Fault]:
    problem = data.get("problem") if isinstance(data, Mapping) else None
    for table, rows in problem.items() if isinstance(problem, Mapping) else ():
        if table in limits and isinstance(rows, list) and len(rows) > limits[table]:
            message = f"{table} has {len(rows):,} rows; the limit is {limits[table]:,}."
            yield fault(("problem", table), message)


def _large_model(parsed: InputT, limits: Mapping[str, int]) -> Iterator[Fault]:
    size = parsed.problem.model_size() if isinstance(parsed, Request) else 0
    if size > limits.get("model_size", size):
        yield fault(
            ("problem",),
            f"The problem implies a model of about {size:,} choices; the limit is "
            f"{limits['model_size']:,}. Split it, or use coarser steps or narrower windows.",
        )


def _meaning_faults(kind: AnyKind, parsed: InputT, data: Any) -> Iterator[Fault]:
    yield from _time_faults(parsed, data)
    yield from under(("problem",), parsed.problem.faults())
    if isinstance(parsed, Request):
        yield from objective_faults(kind, parsed)


def _faults_behind(
    kind: AnyKind, model: type[InputT], data: Any, places: list[Path]
) -> Iterator[Fault]:
    """What else is wrong once the malformed optional fields of single rows are set aside."""
    if len(places) >= MAX_FAULTS or not all(len(p) > 3 and type(p[2]) is int for p in places):
        return
    trimmed = copy(data)
    for section, table, row, field, *_ in places:
        try:
            holder = trimmed
            for step in (section, table, row):  # the caller's data stays as it is
                holder[step] = holder = copy(holder[step])
            del holder[field]
        except (LookupError, TypeError):
            return
    try:
        parsed = read_as(model, trimmed)
    except ValidationError:
        return
    trimmed_rows = tuple(fault(place[:3], "").pointer + "/" for place in places)
    for each in _meaning_faults(kind, parsed, trimmed):
        if not (each.pointer + "/").startswith(trimmed_rows):
            yield each


def _time_faults(parsed: InputT, data: Any) -> Iterator[Fault]:
    problem = parsed.problem
    if not isinstance(problem, TimedProblem):
        return
    times = list(times_in(parsed))
    local = [(path, moment) for path, moment in times if moment.tzinfo is None]
    if problem.timezone:
        clock = problem.clock
        for path, moment in local:
            if doubt := clock.doubt(moment):
                yield fault(path, f"{describe(data, path)} {moment:%Y-%m-%d %H:%M} {doubt}.")
        return
    # Only the problem's offsets count: a plan that came from the solver always carries them.
    with_offset = next((p for p, moment in times if moment.tzinfo and p[0] == "problem"), None)
    if local and with_offset:
        path = local[0][0]
        yield fault(
            path,
            f"{describe(data, path)} has no offset, but other times have one "
            f"({describe(data, with_offset)}). Give problem.timezone, or an offset on every time.",
        )
