"""A mission's messages, which are written for a terminal, as a page shows them."""

import re
from collections.abc import Collection
from functools import lru_cache

_PAGE_WORDS = {
    r"^ready for ambush/start$": "ready to start",
    r"^started$": "",
    r"stop was called": "Stop was pressed",
    r"the pose of (\S+) is not finite": r"\1 is not being tracked",
    r"(its pose repeats)\. Check.*?nudge it": r"\1",  # the page has a remedy of its own
}


@lru_cache(maxsize=256)
def in_page_words(text: str) -> str:
    """With buttons in place of services."""
    for pattern, words in _PAGE_WORDS.items():
        text = re.sub(pattern, words, text)
    return re.sub(r"call ambush/(start|stop|home|reset)", lambda found: f"press {found[1].capitalize()}", text)


def sentence(text: str, names: Collection[str]) -> str:
    """With a capital, unless it begins with one of these names, or with a name and a colon."""
    first = text.partition(" ")[0]
    is_name = first.endswith(":") or first.rstrip(",").removesuffix("'s") in names
    return text if is_name else text[:1].upper() + text[1:]
