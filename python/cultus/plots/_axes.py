"""An axis that shows a performance measure."""

from matplotlib.axis import Axis

from cultus._base import style
from cultus._model.measures import unit_of
from cultus._run.labels import is_share, measure_name


def label_axis(axis: Axis, measure: str) -> None:
    axis.set_label_text(style.literal(measure_name(measure), 44))
    if unit_of(measure) == "dollars":
        style.dollar_ticks(axis)
    else:
        (style.percent_ticks if is_share(measure) else style.fish_ticks)(axis)
