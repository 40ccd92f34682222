"""Split the name of a series into its material and its property.

The reader names a series by joining its values in the ``by`` columns with slashes. If several property columns are
read side by side, the property comes last, as in ``NBR/elongation``.
"""

import re
from collections.abc import Sequence

from agelife.reading.layout.block import Block

# A ``by`` column with one of these headings names the property.
_PROPERTY_HEADINGS = ("property", "性能", "eigenschaft", "propriété", "特性", "свойство")


def properties_of_blocks(blocks: Sequence[Block], control: str | None) -> list[str]:
    """Return the endings of the blocks' names that stand for properties, such as elongation in ``NBR/elongation``.

    They do if they follow the cells of ``series``, or if each has a ``label`` of its own. Otherwise they are materials,
    as they are if one is the name of the ``control`` material.
    """
    named = [block for block in blocks if block.name and not block.name.endswith("{series}")]
    endings = [(block.name or "").rpartition("{series}/")[2] for block in named]
    if named and all(block.series for block in named):
        return endings
    # A slash in a unit, as in N/mm, does not end the material.
    endings = [re.split(r"/(?![^(]*\))", name)[-1] for name in endings]
    pairs = set(zip(endings, (block.label for block in named), strict=True))
    labels = {label for _ending, label in pairs if label}
    has_own_labels = len(pairs) == len(set(endings)) == len(labels) > 1
    return endings if has_own_labels and control not in endings else []


def split_at_named_property(series: str, properties: Sequence[str]) -> tuple[str, str] | None:
    """Return the material and the property if the series' name ends in one of ``properties``, or else None.

    Case is ignored, and the longest matching property is taken.
    """
    endings = [name for name in properties if f"/{series}".casefold().endswith(f"/{name}".casefold())]
    if not endings:
        return None
    property_length = max(len(name) for name in endings)
    return series[:-property_length].rstrip("/"), series[-property_length:]


def split_after_by_columns(series: str, by_columns: Sequence[str]) -> tuple[str, str]:
    """Return the part of a series' name that comes from the ``by`` columns, which is the material, and the rest."""
    parts = series.split("/")
    return "/".join(parts[: len(by_columns)]), "/".join(parts[len(by_columns) :])


def split_at_property_column(series: str, by_columns: Sequence[str], property_column: str | None) -> tuple[str, str]:
    """Return the material and the property, where one of the ``by`` columns may name the property.

    That column is ``property_column``, or else the first whose heading means "property". If there is none, the whole
    name is the material and the property is empty.
    """
    if property_column:
        positions = [i for i, column in enumerate(by_columns) if column == property_column]
    else:
        positions = [i for i, column in enumerate(by_columns) if column.casefold() in _PROPERTY_HEADINGS]
    if not positions:
        return series, ""
    parts = series.split("/")
    start = positions[0]
    # A value such as N/mm makes more parts than there are columns. The extra ones are taken to be the property's.
    columns_after = len(by_columns) - 1 - start
    stop = len(parts) - columns_after
    return "/".join(parts[:start] + parts[stop:]), "/".join(parts[start:stop])
