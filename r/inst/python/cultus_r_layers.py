"""A matplotlib figure as the table that a report's `figures()` gives, for ggplot2 to draw."""

import numpy as np
import polars as pl

import cultus

_NUMBERS = {"figure": pl.Int64, "layer": pl.Int64, "x": pl.Float64, "y": pl.Float64}


def layers(ax):
    from matplotlib.colors import to_hex

    # Lines across the whole plot have no place in the data until the limits are settled.
    ax.figure.draw_without_rendering()
    legend, names = ax.get_legend(), {}
    if legend:
        for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
            names.setdefault(_look(handle), " ".join(text.get_text().split()))
    about = {
        "figure": 1,
        "stock": None,
        "caption": "",
        "x_title": ax.get_xlabel(),
        "y_title": ax.get_ylabel(),
        "x_scale": ax.get_xscale().removeprefix("sym"),
        "y_scale": ax.get_yscale().removeprefix("sym"),
    }
    artists = sorted([*ax.patches, *ax.collections, *ax.lines, *ax.texts], key=lambda a: a.zorder)
    drawn = [(artist, *piece) for artist in artists for piece in _pieces(artist, ax)]
    rows = []
    for layer, (artist, shape, places, colour, text) in enumerate(drawn, 1):
        dashed = _is(artist, "Line2D") and artist.is_dashed()
        look = {"shape": shape, "series": None if text else names.get(_look(artist))}
        look |= {"colour": to_hex(colour), "style": "dashed" * dashed, "text": text}
        rows += [about | look | {"layer": layer, "x": x, "y": y} for x, y in places.tolist()]
    schema = {name: _NUMBERS.get(name, pl.String) for name in rows[0]}
    return pl.DataFrame(rows, schema=schema).fill_nan(None)


def _look(artist):
    """What a mark has in common with its sample in the legend."""
    from matplotlib.colors import to_hex

    if _is(artist, "Line2D"):
        return to_hex(artist.get_color()), artist.get_linestyle(), artist.get_marker()
    if _is(artist, "Patch") and not artist.get_fill():
        return to_hex(artist.get_edgecolor()), artist.get_linestyle()
    colours = np.vstack([np.reshape(artist.get_facecolor(), (-1, 4)), [0, 0, 0, 0]])
    return to_hex(colours[0], keep_alpha=True), _is(artist, "PathCollection")


def _pieces(artist, ax):
    """Each shape of an artist, with its points in the units of the data, colour and text."""

    def in_data(points, transform=None):
        return ((transform or artist.get_transform()) - ax.transData).transform(points)

    if _is(artist, "Line2D"):
        places = in_data(artist.get_xydata())
        if artist.get_linestyle() != "None":
            yield "line", places, artist.get_color(), None
        if artist.get_marker() not in ("None", "", "none"):
            yield "dot", places, artist.get_color(), None
    elif _is(artist, "LineCollection"):
        gap = [[np.nan, np.nan]]
        ends = [part for own in artist.get_segments() if len(own) for part in (in_data(own), gap)]
        if ends:
            yield "line", np.vstack(ends), artist.get_color()[0], None
    elif _is(artist, "PathCollection"):
        places = in_data(np.asarray(artist.get_offsets()), artist.get_offset_transform())
        yield "dot", places, [*artist.get_edgecolor(), *artist.get_facecolor()][0], None
    elif _is(artist, "PolyCollection"):
        for path in artist.get_paths():
            yield "band", in_data(path.vertices), artist.get_facecolor()[0], None
    elif artist in ax.patches and not artist.get_fill():
        yield "line", in_data(artist.get_path().vertices), artist.get_edgecolor(), None
    elif artist in ax.patches:
        yield "band", in_data(artist.get_path().vertices), artist.get_facecolor(), None
    elif _is(artist, "Annotation") and artist.xycoords == "data":
        yield "label", np.array([artist.xy], float), artist.get_color(), artist.get_text()
    elif artist not in ax.texts:
        raise cultus.InputError("type: ggplot2 cannot take this figure. Draw it with plot().")


def _is(artist, kind):
    """By name, so that matplotlib is not imported until something is drawn."""
    return any(own.__name__ == kind for own in type(artist).__mro__)
