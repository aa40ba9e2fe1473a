"""The columns of a sheet of stations, with headings in English, German, French and Spanish."""

from dataclasses import replace

from .._table import Column
from ._product_headings import lettered, product_of


def column(
    name: str, synonyms: str, fallbacks: str = "", *, ranked: bool = False, alternative: str = ""
) -> Column:
    vague = fallbacks.split(",") if fallbacks else []
    return Column(
        name, synonyms.split(","), ranked=ranked, fallbacks=vague, alternative=alternative
    )


COLUMNS = (
    column(
        "name",
        "station name, machine name, station, workstation, machine, work center, work centre,"
        "operation, operation name, process, process name, process step, equipment, resource,"
        "stage, arbeitsplatz, maschine, anlage, arbeitsgang, bezeichnung, nom, poste,"
        "poste de travail, nombre, estación, máquina, puesto, operación, step, station id,"
        "machine id, op, id",
        ranked=True,
    ),
    replace(
        column(
            "cycle_time",
            "ct, cycle, mean cycle time, avg cycle time, average cycle time, cycle time mean,"
            "cycle time per part, machine cycle time, process time, processing time, proc time,"
            "mean process time, mean processing time, operation time, service time, time per part,"
            "zykluszeit, bearbeitungszeit, prozesszeit, temps de cycle, temps cycle, tc,"
            "tiempo de ciclo, tiempo ciclo",
            "taktzeit, time, mean time, mean, duration, takt time, takt",
            alternative="rate",
        ),
        lookalikes=lettered,
    ),
    column(
        "rate",
        "production rate, processing rate, process rate, run rate, service rate, ausbringung,"
        "leistung, cadence, cadencia",
        "speed, output rate, throughput, output, parts, pieces, pcs, units, uph, pph, jph",
        alternative="cycle_time",
    ),
    column(
        "scv",
        "cv2, cv squared, squared cv, c2, squared coefficient of variation, cycle time scv",
    ),
    column(
        "cv",
        "coefficient of variation, coeff of variation, cov, cycle time cv, variationskoeffizient,"
        "coefficient de variation, coeficiente de variación",
    ),
    column(
        "sd",
        "standard deviation, std, std dev, st dev, std deviation, sigma, cycle time sd, ct sd,"
        "cycle time std, cycle time std dev, cycle time standard deviation, standardabweichung,"
        "stdabw, écart type, desviación estándar, desviación típica",
    ),
    column("distribution", "dist, verteilung, loi, distribución"),
    column(
        "servers",
        "machines, parallel machines, parallel servers, number of machines, number of servers,"
        "no of machines, no machines, num machines, n machines, # machines, # of machines,"
        "# servers, machine count, machines in parallel, maschinen, anzahl maschinen,"
        "nombre de machines, nb machines, máquinas, número de máquinas",
        "parallel, server, qty, quantity, count, anzahl",
    ),
    column("mttf", "mean time to failure, time to failure, mean uptime"),
    column(
        "mtbf",
        "mean time between failures, mean time between failure, time between failures,"
        "mittlerer ausfallabstand, temps moyen entre pannes, tiempo medio entre fallos",
    ),
    column(
        "availability",
        "avail, technical availability, verfügbarkeit, verfuegbarkeit, disponibilité,"
        "disponibilidad",
        "uptime",
    ),
    column(
        "mttr",
        "mean time to repair, time to repair, repair time, mean repair time, mean downtime, mdt,"
        "reparaturzeit, stördauer, temps de réparation, tiempo de reparación",
    ),
    column("failure", "failure mode, failure name, störung, panne, avería", ranked=True),
    column("clock", "failure clock"),
    column(
        "scrap",
        "scrap rate, scrap share, scrap fraction, reject, rejects, reject rate, defect rate,"
        "ausschuss, ausschussquote, rebut, rebuts, taux de rebut, desecho, rechazo, merma",
    ),
    column("yield", "ausbeute, gutanteil"),
    column("rework", "rework rate, nacharbeit, retouche, retrabajo"),
    column("holding_cost", "lagerkosten"),
    column(
        "buffer",
        "buffers, buffer after, buffer after it, buffer after station, buffer size, buffer places,"
        "buffer capacity, buffer slots, buffer space, output buffer, downstream buffer, puffer,"
        "puffer danach, puffergröße, pufferplätze, tampon, stock tampon, pulmón, búfer",
    ),
    column("time_unit", "zeiteinheit", "unit, einheit"),
    column("line_name", "linienname", ranked=True),
)


def is_work_time(name: str) -> bool:
    """Whether the column of this name gives the time of an operation, for all products or one."""
    return name in ("cycle_time", "rate", "max") or product_of(name) is not None


def _of_a_time(words: str) -> str:
    forms = ("{}", "{} time", "{} cycle time", "{} ct", "cycle time {}", "ct {}", "time {}")
    return ",".join(form.format(word) for form in forms for word in words.split(","))


# Headings such as "Max" and "Mode" often mean something else, so these count only where a row's
# distribution asks for them.
RANGE_COLUMNS = (
    column("min", _of_a_time("min,minimum,low,lowest,shortest,optimistic,best case,mini,mínimo")),
    column(
        "mode",
        _of_a_time("most likely,mode,likely,most probable,modal,peak,typical,modus,modalwert,moda"),
    ),
    column(
        "max", _of_a_time("max,maximum,high,highest,longest,pessimistic,worst case,maxi,máximo")
    ),
)
