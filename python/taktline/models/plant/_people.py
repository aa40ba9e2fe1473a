"""The crews and calendars of a plant, with every name looked up."""

from collections.abc import Sequence

from ..._errors import InputError
from ..._record import labelled
from ..._wording import shown
from .._line import check_distinct
from ._calendar import ALWAYS, Calendar
from ._crew import Crew
from ._hours import Hours, either, share_of_both
from ._network import Network, unknown


class People:
    """It raises InputError for a name that is repeated, and for an unknown calendar.

    Hours of None are all hours.

    Attributes:
        crews: By their names, as listed.
        station_hours, crew_hours: By the names of the stations and of the crews.
        unused: The names of the calendars that nothing follows.
    """

    def __init__(
        self,
        network: Network,
        crews: Sequence[Crew],
        calendars: Sequence[Calendar],
        default: str | None,
        time_unit: str | None,
    ) -> None:
        check_distinct("crews", [crew.name for crew in crews])
        check_distinct("calendars", [calendar.name for calendar in calendars])
        self.crews = {crew.name: crew for crew in crews}
        self._calendars: dict[str, Hours | None] = {}
        for calendar in calendars:
            try:
                self._calendars[calendar.name] = calendar._hours_in(time_unit)
            except ValueError as error:
                raise InputError(str(error), (labelled("calendar", calendar.name),)) from None
        self.unused = dict.fromkeys(self._calendars)
        self._calendars[ALWAYS] = None
        self._default = self._look_up(default or ALWAYS)
        self.crew_hours = {
            name: self._hours(crew.calendar, labelled("crew", name))
            for name, crew in self.crews.items()
        }
        self.station_hours = {
            name: self._hours(station.calendar, network.label(name) if station.calendar else "")
            for name, station in network.stations.items()
        }

    def scheduled(self) -> Hours | None:
        """The hours of the plant's calendar, or else those in which any station with one works."""
        patterns = [hours for hours in self.station_hours.values() if hours]
        return self._default or (either([*set(patterns)]) if patterns else None)

    def _hours(self, calendar: str | None, where: str) -> Hours | None:
        return self._look_up(calendar, where) if calendar else self._default

    def _look_up(self, calendar: str, *place: str) -> Hours | None:
        if calendar not in self._calendars:
            raise unknown(calendar, "calendar", "calendar", self._calendars, *place)
        self.unused.pop(calendar, None)
        return self._calendars[calendar]

    def check_crews(self, network: Network) -> None:
        """Each station's crews must exist, and be there at some time when it is."""
        meeting: set[tuple[Hours | None, Hours | None]] = set()
        for name, station in network.stations.items():
            for key, crew in station._crews().items():
                if crew not in self.crews:
                    raise unknown(crew, key, "crew", self.crews, network.label(name))
                pair = self.station_hours[name], self.crew_hours[crew]
                # A repair goes on while its station is off.
                if key != "repair_crew" and pair not in meeting:
                    if not share_of_both(*pair):
                        raise InputError(
                            f"its {key} {shown(crew)} is never there when it is on shift; their "
                            "calendars must share some hours",
                            (network.label(name),),
                        )
                    meeting.add(pair)
