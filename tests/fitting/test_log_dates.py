"""Dates in logs are read in their usual spellings, and never guessed."""

from datetime import UTC, datetime

import pytest

import taktline as tl
from taktline.fitting._dates import read_moments, time_zone


def instants(*texts, order=None, zone=None):
    places = {(f"row {row}",): text for row, text in enumerate(texts, 1)}
    moments, _ = read_moments(places, order, zone and time_zone(zone))
    return [moment.instant for moment in moments.values()]


def at(*parts):
    return datetime(*parts, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-25 14:30",
        "2024-03-25T14:30:00.000Z",
        "2024-03-25T15:30:00+01:00",
        "2024-03-25 09:00 -0530",
        "2024-03-25 15:30 CET",
        "2024/3/25 14:30",
        "25.03.2024 14.30",
        "25/03/2024 14h30",
        "3/25/2024 2:30 p.m.",
        "Monday, March 25th, 2024 at 2:30 PM",
        "Mon, 25 Mar 2024 14:30:00 GMT",
        "Mon Mar 25 14:30:00 UTC 2024",
        "25. März 2024, 14:30 Uhr",
        "2024年3月25日 14:30",
        "20240325T143000Z",
        "20240325143000",
        "45376.6041667",
        "1711377000",
        "1711377000000",
    ],
)
def test_one_moment_in_many_spellings(text):
    assert instants(text) == [at(2024, 3, 25, 14, 30)]


def test_other_dates_or_the_option_settle_day_and_month():
    assert instants("01/02/2024 0:00", "13/02/2024 0:00")[0] == at(2024, 2, 1)
    assert instants("01/02/2024 12 am", "01/13/2024 0:00")[0] == at(2024, 1, 2)
    assert instants("01/02/03 0:00", order="ymd") == [at(2001, 2, 3)]
    assert instants("24/03/15 0:00", "24/03/16 0:00", "24/03/19 0:00")[0] == at(2024, 3, 15)
    assert instants("15-Mar-24 0:00", "16-Mar-24 0:00", "19-Mar-24 0:00")[0] == at(2024, 3, 15)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["01.02.2024 8:00", "02.02.2024 8:00"], "2024-02-01 .dmy. or 2024-01-02"),
        (["13/02/2024 8:00", "02/13/2024 8:00"], "row 2.*in row 1"),
        (["2024-02-30 8:00"], "must be a date"),
        (["2024-02-03 8:00 CST"], "must be a date"),
        (["2024-02-03"], "time of day"),
        (["2024-02-03 8:00Z", "2024-02-03 9:00"], "row 2.*--timezone"),
    ],
)
def test_doubtful_dates_are_refused(texts, message):
    with pytest.raises(tl.InputError, match=message):
        instants(*texts)


def test_the_hour_that_summer_time_skips_does_not_count():
    before, after = instants("2024-03-31 01:50", "2024-03-31 03:10", zone="Europe/Berlin")
    assert after - before == 20 * 60
