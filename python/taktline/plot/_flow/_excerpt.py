"""The part of a very large drawing that is shown."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ..._charts import Drawing, Link, Place

# This is about 300 stations with their buffers.
MOST_PLACES, MOST_LINKS = 600, 1000


def excerpt(whole: Drawing) -> Drawing:
    """The drawing itself, or else the places around its bottleneck, with signs for the rest."""
    if len(whole.places) <= MOST_PLACES and len(whole.links) <= MOST_LINKS:
        return whole
    centre = next((j for j, place in enumerate(whole.places) if place.bottleneck), 0)
    kept = {old: new for new, old in enumerate(sorted(_nearest(whole, centre)))}
    places, links = [whole.places[old] for old in kept], []
    severed: Counter[tuple[int, bool]] = Counter()
    for link in whole.links:
        if link.origin in kept and link.target in kept:
            links.append(replace(link, origin=kept[link.origin], target=kept[link.target]))
        elif link.origin in kept:
            severed[kept[link.origin], True] += 1
        elif link.target in kept:
            severed[kept[link.target], False] += 1
    for (index, leaving), count in severed.items():
        links.append(Link(index, len(places), share=0.0) if leaving else Link(len(places), index))
        places.append(Place("more", f"{count:,} more" if count > 1 else "more"))

    drawn, total = (sum(p.kind == "station" for p in each) for each in (places, whole.places))
    around = "the bottleneck" if whole.places[centre].bottleneck else "the first"
    note = f"Only a part is drawn: {drawn:,} of the {total:,} stations, those nearest to {around}."
    return replace(
        whole, places=places, links=links, key=[note, *whole.key], summary=f"{whole.summary} {note}"
    )


def _nearest(whole: Drawing, centre: int) -> set[int]:
    """As many places as fit, by their distance along and against the links."""
    neighbours: list[list[int]] = [[] for _ in whole.places]
    for link in whole.links:
        neighbours[link.origin].append(link.target)
        neighbours[link.target].append(link.origin)
    kept: set[int] = set()
    links = 0
    for index in _breadth_first(neighbours, centre):
        links += sum(other in kept or other == index for other in neighbours[index])
        if len(kept) == MOST_PLACES or links > MOST_LINKS:
            break
        kept.add(index)
    return kept


def _breadth_first(neighbours: list[list[int]], centre: int) -> Iterator[int]:
    """Parts of the plant that have no link to the centre come last."""
    seen: set[int] = set()
    for start in (centre, *range(len(neighbours))):
        queue = [] if start in seen else [start]
        seen.add(start)
        for index in queue:
            yield index
            new = [other for other in dict.fromkeys(neighbours[index]) if other not in seen]
            seen.update(new)
            queue += new
