"""What a part file takes over from the part that it `extends`."""

from textwrap import shorten
from typing import Any

import msgspec

from ledsink.parts.fields import MAX_NOTE, MAX_TEXT
from ledsink.parts.part import Part

# These have no `source`. Any other table is replaced whole, to keep figures and source together.
_MERGED_BY_KEY = ("features", "limits", "special_mode", "electrical")


def extend(base: Part, own: dict[str, Any]) -> dict[str, Any]:
    """The tables of a whole part file: `own`, and what it leaves to `base`."""
    tables: dict[str, Any] = msgspec.to_builtins(base)
    # These say which part it is; the packages hold the order codes.
    del tables["id"], tables["name"], tables["datasheet"], tables["electrical"]["packages"]
    if own.get("datasheet") != base.datasheet:
        citation = f"as in {base.datasheet}, "
        _cite(tables, citation)
        tables["caveats"] = [shorten(citation + text, MAX_NOTE) for text in base.caveats]
    for key, value in own.items():
        is_merged = key in _MERGED_BY_KEY and tables[key] and isinstance(value, dict)
        tables[key] = tables[key] | value if is_merged else value
    return tables


def _cite(value: object, citation: str) -> None:
    if isinstance(value, dict):
        if "source" in value:
            value["source"] = shorten(citation + value["source"], MAX_TEXT)
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            _cite(item, citation)
