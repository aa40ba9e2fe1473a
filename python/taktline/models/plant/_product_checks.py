"""The rules that hold between the products of a plant, its sequence and its stations."""

import math
from collections.abc import Sequence

from ..._errors import InputError
from ..._record import labelled
from ..._wording import shown
from ._network import Network, unknown
from ._product import Campaign, Product

_SHARES_TOLERANCE = 0.02  # allows for thirds that are typed to two digits


def check(network: Network, sequence: Sequence[Campaign]) -> None:
    products = {product.name: product for product in network.products}
    _check_mix([product for product in network.products if not product.route], bool(sequence))
    for number, campaign in enumerate(sequence, 1):
        here = f"sequence, entry {number}"
        if campaign.product not in products:
            raise unknown(campaign.product, "product", "product", products, here)
        if products[campaign.product].route:
            problem = f"{shown(campaign.product)} has a route, so it arrives by its own supply"
            raise InputError(problem, (here,))
    for name, station in network.stations.items():
        for before, row in (station.setup_times or {}).items():
            for product in (before, *row):
                if product not in products:
                    raise unknown(product, "setup_times", "product", products, network.label(name))
        if station.supply and name not in network.sources:
            raise InputError(
                "every product has a route and its own supply, so none is left for this supply",
                (network.label(name),),
            )
    _check_times(network)


def _check_mix(products: Sequence[Product], has_sequence: bool) -> None:
    """Of those that the sources start."""
    shares = [product.share for product in products if product.share is not None]
    if not shares:
        return
    for product in products:
        here = (labelled("product", product.name),)
        if has_sequence and product.share is not None:
            raise InputError("give shares for a random order or a sequence, not both", here)
        if not has_sequence and product.share is None:
            raise InputError("share is missing; give it for every product, or for none", here)
    total = math.fsum(shares)
    if max(shares) < 1 and abs(total - 1) > _SHARES_TOLERANCE:
        raise InputError(f"the shares of the products must add up to 1, got {total:.4g}")


def _check_times(network: Network) -> None:
    untimed = [name for name, station in network.stations.items() if not station._time()]
    for name in untimed if not network.products else ():
        raise InputError("time is missing", (network.label(name),))
    for family in network.families:
        for name in (name for name in family.routings if untimed and name in network.stations):
            for job in family.jobs:
                if not network.time_of(job, name):
                    product, step = network.jobs[job]
                    key = "times" if step is None else f"step {step + 1} of its route"
                    raise InputError(
                        f"it has no time at {network.label(name)}; give one in {key}, or give the "
                        "station a time",
                        (labelled("product", network.products[product].name),),
                    )
