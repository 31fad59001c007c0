"""What a kind's picture is made of. Times are minutes since 1970; all text is plain text."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, Literal, NamedTuple

from airopt.documents.request import PlanT, ProblemT, Request
from airopt.documents.solution import KpisT

# The look of a mark. `closed`, `duty` and `wait` lie behind the other bars of a row.
BarTone = Literal[
    "main", "light", "amber", "green", "rider", "missing", "open", "closed", "duty", "wait"
]
NodeRole = Literal["hub", "candidate", "node"]
Details = Mapping[str, str]


class Axis(NamedTuple):
    """A stretch of time. `offsets` holds each (first minute, UTC offset) that applies in it."""

    start: int
    end: int
    offsets: Sequence[tuple[int, int]]


class Bar(NamedTuple):
    """Choosing a bar picks out those of the same `name`, and those named in `related`."""

    start: int
    end: int
    tone: BarTone
    name: str
    details: Details
    caption: str = ""
    related: Sequence[str] = ()


class Row(NamedTuple):
    """Neighbouring rows of one `group` share a heading."""

    label: str
    bars: Sequence[Bar]
    figure: str = ""
    group: str = ""
    details: Details | None = None


class Windows(NamedTuple):
    """Flights counted in windows of one length. Each list has an entry for each of `starts`."""

    label: str
    window_minutes: int
    every_minutes: int
    starts: Sequence[int]
    limits: Sequence[int] | None
    panels: Mapping[str, Sequence[int]]


class Node(NamedTuple):
    """On a map, `x` is the longitude and `y` the latitude. Nodes of a `cluster` share a colour."""

    id: str
    x: float
    y: float
    role: NodeRole
    weight: float
    details: Details
    cluster: int | None = None


class Link(NamedTuple):
    """Between two positions in the list of nodes."""

    one: int
    other: int
    weight: float
    details: Details
    trunk: bool = False
    cluster: int | None = None


@dataclass(frozen=True, kw_only=True)
class Section:
    form: ClassVar[str]
    title: str
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Gantt(Section):
    form = "gantt"
    axis: Axis
    headings: Sequence[str] = ()  # of the rows' labels and figures
    rows: Sequence[Row]
    legend: Mapping[BarTone, str]


@dataclass(frozen=True, kw_only=True)
class Load(Section):
    form = "load"
    axis: Axis
    series: Sequence[Windows]
    closed: Sequence[Bar] = ()


@dataclass(frozen=True, kw_only=True)
class Network(Section):
    form = "network"
    geographic: bool
    nodes: Sequence[Node]
    links: Sequence[Link] = ()


class Column(NamedTuple):
    label: str
    numeric: bool = False
    description: str = ""


@dataclass(frozen=True, kw_only=True)
class Table(Section):
    """`total` counts the rows before any were left off."""

    form = "table"
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    total: int
    unfolded: bool = False


class Picture(ABC, Generic[ProblemT, PlanT, KpisT]):
    """Each kind's `report.py` names its subclass `PICTURE`. One instance draws a whole front."""

    title: ClassVar[str]

    def __init__(self, request: Request[ProblemT, PlanT]) -> None:
        self.request = request
        self.problem = request.problem

    def needless_kpis(self) -> Collection[str]:
        """KPIs that count something which this problem does not have."""
        return ()

    @abstractmethod
    def of_plan(self, plan: PlanT, kpis: KpisT) -> Iterator[Section]:
        """Charts and tables of a valid plan that `Kind.complete` has filled in."""

    @abstractmethod
    def of_problem(self) -> Iterator[Section]:
        """What there is to see without a plan."""
