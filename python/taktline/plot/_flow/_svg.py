"""A picture as SVG. This is faster than by Matplotlib, and has hints with the full names."""

from html import escape

from ._shapes import Group, Picture, Shape, Text


def svg_of(picture: Picture, width: float, zoom: float) -> str:
    """`width` is that of the widest band, so that all shrink alike on a narrow page."""
    size = f'width="{zoom * width:.0f}" height="{zoom * picture.height:.0f}"'
    view = f'viewBox="0 0 {width:.0f} {picture.height:.0f}" preserveAspectRatio="xMinYMin"'
    return f'<svg {size} {view} text-anchor="middle">{"".join(map(_group, picture.groups))}</svg>'


def _group(group: Group) -> str:
    hint = f"<title>{escape(group.hint)}</title>" if group.hint else ""
    return f"<g>{hint}{''.join(map(_element, group.shapes))}</g>\n"


def _element(shape: Shape) -> str:
    if isinstance(shape, Text):
        weight = ' font-weight="bold"' if shape.bold else ""
        return (
            f'<text x="{shape.x:.1f}" y="{shape.baseline():.1f}" font-size="{shape.size:g}" '
            f'fill="{shape.colour}"{weight}>{escape(shape.text)}</text>'
        )
    path = "".join(
        command + " ".join(f"{x:.1f} {y:.1f}" for x, y in points)
        for command, points in shape.steps()
    )
    fill, stroke, width = shape.paint
    pen = f' stroke="{stroke}" stroke-width="{width:g}"' if stroke != "none" else ""
    return f'<path d="{path}" fill="{fill}"{pen}/>'
