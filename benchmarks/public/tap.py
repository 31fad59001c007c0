"""TAP Portugal's September 2009. Many flights back are absent from it. The turn is made up."""

from datetime import datetime

from benchmarks.public.source import Source, request, written


def _time(text):
    return written(datetime.strptime(text, "%m/%d/%Y %H:%M"))


def _month(folder):
    flights = [
        {
            "id": f"TP{row['Voo']}-{number}",
            "origin": row["Origem"],
            "destination": row["Destino"],
            "departure": _time(row["Partida"]),
            "arrival": _time(row["Chegada"]),
            "fleets": [row["Tipo_Aviao"]],
        }
        for number, row in enumerate(folder.rows("flights.csv"))
    ]
    aircraft = [
        {"id": row["Matricula"], "fleet": row["Tipo_Aviao"]} for row in folder.rows("airplanes.csv")
    ]
    models = sorted({each["fleet"] for each in aircraft})
    fleets = [{"id": model, "turn_minutes": 30} for model in models]
    return request({"flights": flights, "fleets": fleets, "aircraft": aircraft}, ["uncovered"], 30)


SOURCE = Source(
    "tap2009",
    "github.com/ajmcastro/quantum-tail-assignment, under data/",
    {"crew-tap-month": _month},
)
