"""A chapter for each stock, of which one that cannot be written does not lose the others."""

from collections.abc import Callable, Mapping

from cultus._base.notices import warn
from cultus._base.threads import Failure, for_each
from cultus._document.blocks import Notices, Section


def chapters(write: Callable[[str], Section], links: Mapping[str, str]) -> list[Section]:
    """`links` has the id of each stock's chapter."""
    found = []
    for stock, chapter in zip(links, for_each(write, list(links), workers=1), strict=True):
        if isinstance(chapter, Failure):
            warn(notice := chapter.notice(stock))
            link, why = links[stock], Notices([notice])
            chapter = Section(link, stock, [why], "zone-none", "none", notice.title)
        found.append(chapter)
    return found
