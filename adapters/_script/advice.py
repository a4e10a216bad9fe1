"""Where the script's own model misses second-order effects. The check replaces its columns, so it is not affected."""

from collections import Counter, defaultdict
from collections.abc import Collection

from pdelta.adapters._frame.model import Model
from pdelta.adapters._script.words import elements

ENOUGH_ELEMENTS = 4


def pdelta_warnings(model: Model, column_tags: Collection[int]) -> list[str]:
    own = [model.elements[tag] for tag in column_tags if model.elements[tag].kind != "Column"]
    linear = [element.tag for element in own if (model.transformation(element) or ("",))[0] == "Linear"]
    runs = _runs(model, [element.tag for element in own if "BDI" not in element.kind])
    coarse = [tag for run in runs if len(run) < ENOUGH_ELEMENTS for tag in run]
    warnings = []
    if linear:
        warnings.append(
            f"The script's own analysis misses P-Delta and P-delta in {elements(linear)}: the transformation is "
            "Linear. This check includes both; in the script, use PDelta or Corotational."
        )
    if coarse:
        count = "one element" if len(coarse) == sum(len(run) == 1 for run in runs) else "too few elements"
        warnings.append(
            f"The script's own analysis misses P-delta along its columns, with {count} to each ({elements(coarse)}), "
            "and may overstate what a slender one carries. This check includes it; in the script, use "
            f"pdelta.elements.Column, or at least {ENOUGH_ELEMENTS} elements to a column."
        )
    return warnings


def _runs(model: Model, tags: list[int]) -> list[list[int]]:
    """The elements in groups that follow one another through nodes where nothing else joins or holds them."""
    joined = Counter(node for element in model.elements.values() for node in element.nodes)
    joined.update(node for tie in model.ties for node in tie[:2])
    joined.update(node for node, held in model.fixed.items() if held)
    through: dict[int, list[int]] = defaultdict(list)
    for tag in tags:
        for node in model.elements[tag].nodes:
            through[node] += [tag] if joined[node] == 2 else []
    runs, seen = [], set()
    for first in tags:
        if first not in seen:
            run = [first]
            seen.add(first)
            for tag in run:
                run += (
                    others := [each for node in model.elements[tag].nodes for each in through[node] if each not in seen]
                )
                seen.update(others)
            runs.append(run)
    return runs
