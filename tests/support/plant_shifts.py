"""Who is on shift, and for how long: the calendars of `plant_reference`."""

INSTANT = 1e-9  # times that differ by less are the same


class Shifts:
    """Its `on` holds from one `update` to the next, so work can end just as a shift does."""

    def __init__(self, plant, name):
        self.on, self.period, self.spans = True, None, ()
        for calendar in plant.calendars:
            if calendar.name == (name or plant.calendar):
                if calendar.hours:
                    raise NotImplementedError("give the calendar as period and on")
                self.period, self.spans = calendar.period, calendar.on
        self.update(0.0)

    def update(self, now):
        if self.spans:
            self.on = any(
                (now + INSTANT - start) % self.period < end - start for start, end in self.spans
            )

    def times_to_edges(self, now):
        """Each is the time until a span next starts or ends."""
        edges = (edge for span in self.spans for edge in span)
        return [(edge - now - INSTANT) % self.period + INSTANT for edge in edges]
