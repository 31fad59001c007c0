"""What a kind's picture is made of. Times are minutes since 1970; all text is plain text."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import ClassVar, Generic, Literal, NamedTuple

from airopt.documents.request import PlanT, ProblemT, Request
from airopt.documents.solution import KpisT

# These lie behind the other bars of a row. A ghost is where a bar stood in an earlier plan.
BackdropTone = Literal["closed", "duty", "wait", "off", "ghost"]
BarTone = Literal[
    "main", "light", "amber", "green", "purple", "rider", "missing", "open", BackdropTone
]
# Drawn over a tone: the item differs from the earlier plan, or takes part in a violation.
Mark = Literal["", "changed", "broken"]
NodeRole = Literal["hub", "candidate", "node"]
Details = Mapping[str, str]


class Axis(NamedTuple):
    """A stretch of time. `offsets` holds each (first minute, UTC offset) that applies in it."""

    start: int
    end: int
    offsets: Sequence[tuple[int, int]]
    calendar: bool = False  # a column for each day, under its month, with weekends shaded


class Bar(NamedTuple):
    """Choosing a bar picks out those of the same `name`, and those named in `related`.

    `categories`, such as {"Airline": "AA"}, are what the reader can colour the bars by.
    """

    start: int
    end: int
    tone: BarTone
    name: str
    details: Details
    caption: str = ""
    related: Sequence[str] = ()
    categories: Details = MappingProxyType({})
    mark: Mark = ""


class Row(NamedTuple):
    """Neighbouring rows of one `group` share a heading."""

    label: str
    bars: Sequence[Bar]
    figure: str = ""
    group: str = ""
    details: Details | None = None
    mark: Mark = ""


class Marker(NamedTuple):
    """A line across every row, such as the present minute."""

    minute: int
    label: str


class Connector(NamedTuple):
    """An arrow between two rows, given by their labels. It is picked out with bars of its name."""

    from_row: str
    start: int
    to_row: str
    end: int
    name: str
    details: Details
    label: str = "Move"  # in the legend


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
    name: str = ""  # shown in place of the id
    mark: Mark = ""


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
    markers: Sequence[Marker] = ()
    connectors: Sequence[Connector] = ()
    colour_by: str = ""  # the category that the chart opens with; by default, the tones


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


class Answer(NamedTuple):
    """What a plan comes to, in the sentence that leads the page. Work left undone comes first."""

    sentence: str
    why: str = ""  # the causes of what is left undone, or a second sentence
    undone: bool = False


class Change(NamedTuple):
    """An item that differs from the earlier plan. Bars and nodes of this `name` are marked."""

    name: str
    before: str
    after: str


class Picture(ABC, Generic[ProblemT, PlanT, KpisT]):
    """Each kind's `report.py` names its subclass `PICTURE`. One instance draws a whole front."""

    title: ClassVar[str]
    item: ClassVar[str] = "flight"  # what `placements` lists
    key_kpis: ClassVar[Sequence[str]] = ()  # shown unfolded; by default, the first few
    units: ClassVar[Mapping[str, str]] = {}  # of objectives, such as {"delay": "min"}
    caption_heading: ClassVar[str] = ""

    def __init__(self, request: Request[ProblemT, PlanT]) -> None:
        self.request = request
        self.problem = request.problem

    def needless_kpis(self) -> Collection[str]:
        """KPIs that count something which this problem does not have."""
        return ()

    def answer(self, plan: PlanT, kpis: KpisT) -> Answer | None:
        """For a valid, completed plan. Without one, the page leads with the objectives."""
        return None

    def caption(self, plan: PlanT) -> str:
        """A word or two that tell this plan from the others of a front, such as its hub."""
        return ""

    def placements(self, plan: PlanT) -> Mapping[str, str]:
        """Where each item stands, in a few words. The plan may be any, however wrong."""
        return {}

    def changes(self, plan: PlanT) -> list[Change] | None:
        """None where there is no earlier plan. An item that either plan lacks is no change."""
        if self.request.reference_plan is None:
            return None
        before, after = self.placements(self.request.reference_plan), self.placements(plan)
        if not after:
            return None
        return [
            Change(name, before[name], now)
            for name, now in after.items()
            if before.get(name, now) != now
        ]

    def drawable(self, plan: PlanT) -> PlanT | None:
        """A plan that breaks rules, made fit for `of_plan`: filled in, and with no unknown id.

        With None, its violations are marked on `of_problem`, and it leaves no ghosts.
        """
        return None

    @abstractmethod
    def of_plan(self, plan: PlanT, kpis: KpisT) -> Iterator[Section]:
        """Charts and tables of a plan that `Kind.complete` or `drawable` has filled in."""

    @abstractmethod
    def of_problem(self) -> Iterator[Section]:
        """What there is to see without a plan."""
