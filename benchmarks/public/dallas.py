"""An airline's export of 2 May 2016 at Dallas/Fort Worth, which a test of importing reads."""

from benchmarks.public.source import Source, pick

_COLUMNS = (
    "FlightNumber IsDeparting Destination Origin Aircraft PassengersArr PassengersDept DepGate "
    "ArrGate SchedDepLocal SchedArrLocal OutGateLocal InGateLocal TailNumber"
)


def _legs(folder):
    # The test imports the whole folder, so the published file lies in one of its own.
    rows = folder.rows("Data/Final_Formatted_Sample_Day.csv")
    return [pick(row, *_COLUMNS.split()) for row in rows]


SOURCE = Source("dallas-legs", "github.com/rohbws/SAPModel", tables={"legs.csv": _legs})
