"""The drawing of a plant: its geometry, what it says, and how it looks in a browser."""

import json
import math
import random
import re
from itertools import combinations, pairwise

import pytest

import taktline as tl
from support.lines import DATA
from support.reports import NAMES
from taktline._report._findings import Findings
from taktline._report._page import page
from taktline._results._estimate import Estimate
from taktline._results._plant import PlantBufferResult, PlantResult, PlantStationResult
from taktline.files._models import model_from
from taktline.plot import _content
from taktline.plot._flow._excerpt import MOST_LINKS, MOST_PLACES
from taktline.plot._flow._picture import PAGE_WIDTH, arranged


def random_plant(seed, count, tree=False):
    """Each station leads onwards, and all that an assembly needs comes from earlier ones."""
    rng = random.Random(seed)
    names = [f"{'op ' * rng.choice([0, 0, 1, 5])}{j}" for j in range(count)]
    joins = {name: {} for name in names[1:] if rng.random() < 0.3}
    routes, buffers = [], []
    for j, name in enumerate(names):
        later = [*names[j + 1 : j + 6], "exit"][: 5 if j + 1 < count else 1]
        targets = [later[0] if rng.random() < 0.6 else rng.choice(later)]
        if not tree and rng.random() < 0.4:
            earlier = [each for each in names[1 : j + 1] if each not in joins]
            targets += rng.sample([*later, *earlier[-8:], "scrap"], 2)
        ways = []
        for target in dict.fromkeys(targets):
            way = target
            if rng.random() < 0.6:
                way = f"{j} to {target}"
                buffers.append(
                    tl.Buffer(way, size=3, to=target, transit_time=rng.choice([0, 0, 2]))
                )
            if target in joins:
                joins[target][name if way == target else way] = 1 if way == target else 2
            ways.append(way)
        shares = dict.fromkeys(ways, 1 / len(ways))
        forms = [{"to": ways}, {"to": shares}, {"to_each": ways}]
        routes.append(rng.choice(forms) if len(ways) > 1 else forms[0])
    fed = set()  # a loop that nothing earlier leads into gets a supply
    stations = []
    for name, route in zip(names, routes, strict=True):
        supply = None if name in fed or tree else tl.Supply(time=9)
        needs = joins.get(name) or None
        stations.append(tl.Station(name, time=1, needs=needs, supply=supply, **route))
        fed |= {way.split(" to ")[-1] for ways in route.values() for way in ways}
    rng.shuffle(stations)
    return tl.Plant(stations, buffers)


def result_for(plant, bottleneck):
    one, none = Estimate(1.0, 0.0), Estimate(0.0, 0.0)
    shares = {"working": one, "blocked": none, "starved": none, "down": none}
    return PlantResult(
        method="simulation",
        throughput=one,
        wip=one,
        lead_time=one,
        stations=tuple(PlantStationResult(name=each.name, **shares) for each in plant.stations),
        buffers=tuple(PlantBufferResult(name=each.name, level=one) for each in plant.buffers),
        bottleneck=bottleneck,
    )


def laid_out(plant, width=PAGE_WIDTH):
    drawing = _content.drawing(plant, None)
    symbols, bands = arranged(drawing, width)
    return drawing, [symbol.node for symbol in symbols], bands


def boxes(nodes, band):
    """With the text around each, as (left, top, right, bottom)."""
    return {
        j: (x - nodes[j].room / 2, y - nodes[j].above, x + nodes[j].room / 2, y + nodes[j].below)
        for j, (x, y) in band.centres.items()
    }


def segments(route):
    for (x, y), (u, v) in pairwise(route.points):
        assert x == u or y == v
        yield min(x, u), min(y, v), max(x, u), max(y, v)


def overlap(a, b, margin=-0.01):
    return all(a[k] < b[k + 2] + margin and b[k] < a[k + 2] + margin for k in (0, 1))


def meetings(drawing, band):
    """Where the lines of links without a common end touch: whether both run the same way there."""
    for one, other in combinations(band.routes, 2):
        a, b = drawing.links[one.edge], drawing.links[other.edge]
        if a.origin != b.origin and a.target != b.target:
            for s in segments(one):
                yield from (
                    (s[0] == s[2]) == (t[0] == t[2]) for t in segments(other) if overlap(s, t, 1)
                )


@pytest.mark.parametrize("width", [440, PAGE_WIDTH, math.inf])
@pytest.mark.parametrize(("seed", "count"), list(enumerate([1, 2, 3, 5, 5, 8, 8, 13, 20, 30, 100])))
def test_boxes_and_lines_keep_clear_of_each_other(seed, count, width):
    drawing, nodes, bands = laid_out(random_plant(seed, count), width)
    for band in bands:
        placed = boxes(nodes, band)
        assert not any(overlap(a, b) for a, b in combinations(placed.values(), 2))
        for left, top, right, bottom in placed.values():
            assert 0 <= left < right <= band.width
            assert 0 <= top < bottom <= band.height
        for route in band.routes:
            link, lines = drawing.links[route.edge], list(segments(route))
            for j, box in placed.items():
                if j in (link.origin, link.target):
                    x, half = band.centres[j][0], nodes[j].width / 2
                    box = (x - half, box[1], x + half, box[3])
                assert not any(overlap(line, box) for line in lines)
        assert not any(meetings(drawing, band)), "two links share a stretch of line"


@pytest.mark.parametrize("seed", range(10))
def test_every_link_is_drawn_and_only_loops_run_back(seed):
    plant = random_plant(seed, 25)
    drawing, nodes, bands = laid_out(plant)
    where = {
        j: (number, *at) for number, band in enumerate(bands) for j, at in band.centres.items()
    }
    assert sum(len(band.centres) for band in bands) == len(where) == len(drawing.places)
    starts, ends, forward, back = [], [], {j: [] for j in where}, []
    for number, band in enumerate(bands):
        for route in band.routes:
            link = drawing.links[route.edge]
            names = drawing.places[link.origin].name, drawing.places[link.target].name
            for here, found, j, point, side in (
                (route.starts, starts, link.origin, route.points[0], 0.5),
                (route.ends, ends, link.target, route.points[-1], -0.5),
            ):
                if here:
                    found.append(names)
                    port = (number, point[0] - side * nodes[j].width, point[1])
                    assert port == pytest.approx(where[j])
            if route.back:
                back.append(link)
            else:
                forward[link.origin].append(link.target)
                assert where[link.origin][:2] < where[link.target][:2]
                assert all(a[0] <= b[0] for a, b in pairwise(route.points))
    wanted = [(s.name, to) for s in plant.stations for to in s.to or s.to_each]
    wanted += [(buffer.name, buffer.to) for buffer in plant.buffers]
    wanted += [("supply", s.name) for s in plant.stations if s.supply]
    assert sorted(starts) == sorted(ends) == sorted(wanted)
    for link in back:
        reached = [link.target]
        for j in reached:
            reached += set(forward[j]).difference(reached)
        assert link.origin in reached


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_has_no_crossings_and_fits_the_page(seed):
    drawing, _, bands = laid_out(random_plant(seed, 60, tree=True))
    assert not [each for band in bands for each in meetings(drawing, band)]
    assert max(band.width for band in bands) <= 1.05 * PAGE_WIDTH


def bicycles():
    stations = [
        tl.Station("wheel", time=0.5, to="wheels", supply=tl.Supply(time=0.6, buffer=5)),
        tl.Station("cut", time=1, to="weld"),
        tl.Station("weld", time=3, servers=2, to=["oven", "paint"]),
        tl.Station("oven", time=6, batch={"least": 1, "most": 6}, to="frames"),
        tl.Station("paint", time=2, scrap=0.03, to="frames"),
        tl.Station("mount", time=1, needs={"frames": 1, "wheels": 2}, to="test"),
        tl.Station("test", time=1, to={"repair": 0.06, "exit": 0.93, "scrap": 0.01}),
        tl.Station("repair", time=10, to="test"),
    ]
    buffers = [
        tl.Buffer("frames", size=math.inf, to="mount"),
        tl.Buffer("wheels", size=12, to="mount", transit_time=2.5),
    ]
    limits = [tl.Limit(over=["test", "repair"], parts=1), tl.Limit(parts=40)]
    return tl.Plant(stations, buffers, limits=limits, time_unit="min")


def test_the_main_flow_is_straight_and_a_short_feeder_stands_by_its_assembly():
    drawing, _, (band,) = laid_out(bicycles(), math.inf)
    at = {drawing.places[j].name: centre for j, centre in band.centres.items()}
    main = ["cut", "weld", "oven", "frames", "mount", "test", "exit"]
    assert len({at[name][1] for name in main}) == 1
    assert at["wheel"][0] == at["oven"][0]
    assert at["wheel"][1] < at["oven"][1] < at["paint"][1]


def test_the_figure_says_what_the_model_does():
    plant = bicycles()
    texts = [t.get_text() for t in tl.plot.line(plant, result_for(plant, "weld")).axes[0].texts]
    times, infinity, dash = "\N{MULTIPLICATION SIGN}", "\N{INFINITY}", "\N{EN DASH}"
    assert set(texts) >= {
        *(each.name for each in (*plant.stations, *plant.buffers)),
        *(f"2 {times} 3 min", f"batch 1{dash}6", "3% scrap", infinity, "12", "takes 2.5 min"),
        *("every 0.6 min", "5 places", "1st", "2nd", f"{times}2", "93%", "6%", "exit", "scrap"),
    }
    assert "at most 40 parts. The places on green hold at most 1 part together." in " ".join(texts)
    assert texts[texts.index("bottleneck") - 2] == "weld"


def drawn_case(name):
    """The drawing, the notes of its places, and the labels of its links, by their names."""
    cases = json.loads((DATA / "plants.json").read_text())["cases"]
    drawing = _content.drawing(model_from(next(c["model"] for c in cases if c["id"] == name)), None)
    names = [place.name for place in drawing.places]
    links = {(names[k.origin], names[k.target]): k.label for k in drawing.links}
    return drawing, {place.name: list(place.notes) for place in drawing.places}, links


def test_a_job_shop_is_drawn_by_its_routes():
    _, notes, links = drawn_case("job-shop")
    assert notes["saw"] == ["1.47\N{EN DASH}1.95"]
    assert links == {
        **{(f"at {name}", name): "" for name in ("saw", "mill", "grind")},
        **{("supply", "at saw"): "", ("supply", "at mill"): ""},
        **dict.fromkeys([("saw", "at mill"), ("mill", "at grind")], "shaft"),
        **dict.fromkeys([("grind", "at mill"), ("mill", "exit")], "shaft"),
        **dict.fromkeys([("mill", "at saw"), ("saw", "at grind"), ("grind", "exit")], "gear"),
    }


def test_a_detour_has_its_product_and_a_station_its_people():
    drawing, notes, links = drawn_case("campaigns")
    assert (links["place", "b2"], links["place", "b3"]) == ("", "c")
    assert notes["print"] == ["0.88", "set-up 8.73"]
    assert 'The crew "setter", with 1 head, sets up 2 stations.' in drawing.key
    assert drawn_case("tended-machines")[1]["s1"] == ["2.8", "load 0.88", "by operator"]


def test_the_tables_of_a_plant_give_changeovers_and_hours_from_one_to_the_other():
    plant = tl.Plant(
        [tl.Station("press", time=1, setup_times={"a": {"b": 4}, "b": {"a": 0}})],
        products=[tl.Product("a"), tl.Product("b")],
        calendars=[tl.Calendar("days", period=24, on=[[6, 10], [11, 14]])],
    )
    assert "a to b 4, b to a 0" in plant._repr_html_()
    assert "6 to 10, 11 to 14" in plant._repr_html_()


def test_the_levels_of_a_plant_have_the_names_and_sizes_of_its_buffers():
    plant = bicycles()
    (axes,) = tl.plot.levels(result_for(plant, "weld"), plant).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["frames", "wheels"]
    assert [bar.get_width() for bar in axes.patches] == [0, 12, 1, 1]


def test_many_stations_have_the_numbers_of_their_bars():
    plant = random_plant(0, 40)
    result = result_for(plant, plant.stations[0].name)
    places = _content.drawing(plant, result).places
    numbered = [(place.number, place.name) for place in places if place.kind == "station"]
    assert numbered == list(enumerate((station.name for station in result.stations), 1))
    ticks = [list(axes.get_xticks()) for axes in tl.plot.shares(result).axes]
    assert ticks == [[1, 5, 10, 15, 20], [21, 25, 30, 35, 40]]


@pytest.mark.parametrize("shape", ["long", "wide", "dense", "apart"])
def test_a_huge_plant_is_drawn_around_its_bottleneck(shape):
    names = [str(j) for j in range(60 if shape == "dense" else 2000)]
    onward = {
        "long": lambda j: names[j + 1 : j + 2],
        "wide": lambda j: [] if j else names[1:],
        "apart": lambda j: [],
        "dense": lambda j: names[j + 1 :],
    }[shape]
    plant = tl.Plant([tl.Station(n, time=1, to=onward(j) or None) for j, n in enumerate(names)])
    drawing = _content.drawing(plant, result_for(plant, names[-9]))
    inner = [
        k
        for k in drawing.links
        if "more" not in {drawing.places[j].kind for j in (k.origin, k.target)}
    ]
    assert len(inner) <= MOST_LINKS
    assert 40 < sum(place.kind != "more" for place in drawing.places) <= MOST_PLACES
    assert [place.name for place in drawing.places if place.bottleneck] == [names[-9]]
    assert f"of the {len(names):,} stations" in drawing.key[0]
    assert arranged(drawing, PAGE_WIDTH)


# The hints of the symbols whose text, as the browser sets it, is wider than their box.
SPILLING = """groups => groups.filter(group => {
    const box = group.querySelector("path").getBBox();
    return [...group.querySelectorAll("text")].map(text => text.getBBox()).some(text =>
        box.y < text.y && text.y < box.y + box.height - 4 && text.width > box.width);
}).map(group => group.querySelector("title").textContent)"""


def test_in_a_browser_a_plant_keeps_its_names_as_text_and_fits_any_page(browser, tmp_path):
    names = [*NAMES, '"><img src=x>', "Сварка", "溶接ロボット", "WWW " * 40 + "17", "a\nb\u202e"]
    stations = [tl.Station(a, time=1, to={b: 0.9, "scrap": 0.1}) for a, b in pairwise(names)]
    plant = tl.Plant([*stations, tl.Station(names[-1], time=1)], time_unit="<b>")
    result = result_for(plant, names[5])
    charts = {"line": _content.drawing(plant, result)}
    path = tmp_path / "report.html"
    path.write_text(page(Findings(plant, result, charts), "Names", [], 0), "utf-8")
    tab = browser.new_page()
    tab.goto(path.as_uri())

    assert tab.locator("script, img, b").count() == 0
    for medium, width in (("screen", 1200), ("screen", 700), ("screen", 360), ("print", 680)):
        tab.emulate_media(media=medium)
        tab.set_viewport_size({"width": width, "height": 700})
        view = tab.locator("#drawing [role=img]:visible")
        assert view.count() == 1
        assert f'The bottleneck is "{names[5]}"' in view.get_attribute("aria-label")
        assert set(names[:-1]) <= set(view.locator("title").all_text_contents())
        texts = view.locator("text").all_text_contents()
        assert set(names[1:8]) <= set(texts)
        assert any(re.fullmatch("\N{HORIZONTAL ELLIPSIS}.* 17", text) for text in texts)
        assert view.locator("g:has(title)").evaluate_all(SPILLING) == []
        assert view.locator("text", has_text="Сварка").bounding_box()["height"] >= 10
        assert tab.evaluate("document.documentElement.scrollWidth") <= width
