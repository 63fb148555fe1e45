"""SCONE's free parameters: their notation in a scenario, and their results in a `.par` file."""

import re
from pathlib import Path

from mjwalk import files
from mjwalk.errors import InputError, numbers
from mjwalk.importing.syntax import Node

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FREE = re.compile(
    rf"(?P<mean>{_NUMBER})?(?:~(?P<spread>{_NUMBER}))?(?:[<\[(]\s*(?P<low>{_NUMBER})\s*,\s*(?P<high>{_NUMBER})\s*[>\])])?"
)
UNBOUNDED = 1e9


def gain(node: Node) -> float | str | list[float]:
    """`mean~std<min,max>` and its short forms as a gait file's gain."""
    if node.value[:1].isalpha():
        return node.value
    match = _FREE.fullmatch(node.value)
    parts = {key: float(text) for key, text in match.groupdict().items() if text} if match else {}
    if not parts or max(map(abs, parts.values())) > UNBOUNDED or parts.get("low", 0) > parts.get("high", 0):
        raise node.place.error(f"{node.key} must be a number or mean~std<min,max>, not {node.value!r}.")
    if list(parts) == ["mean"]:
        return parts["mean"]
    bounds = [parts[key] for key in ("low", "high") if key in parts]
    if "spread" not in parts:
        return [parts.get("mean", sum(bounds) / 2), (bounds[1] - bounds[0]) / 4, *bounds]
    if "mean" not in parts:
        return [parts["spread"], round(max(0.1 * abs(parts["spread"]), 0.01), 9), *bounds]
    return [parts["mean"], abs(parts["spread"]), *bounds]


def coordinate(state: str) -> str:
    """A state's name under OpenSim 3 or 4, as a key of a gait's start."""
    return re.sub(r"^/jointset/[^/]+/([^/]+)/(?:value|(speed))", lambda m: m[1] + "_u" * bool(m[2]), state)


def read_results(file: Path, best: bool) -> dict[str, float]:
    """Each parameter's best value, or else the search's mean."""
    results = {}
    for count, line in enumerate(files.read_text(file, 5 * files.MEGABYTE).splitlines(), 1):
        if words := line.split():
            try:
                values = numbers(",".join(words[1:]), range(1, 4), "row", "Write a name, the best value, mean and std.")
            except InputError as error:
                raise InputError(f"{file}, line {count}: {error}") from None
            results[coordinate(words[0])] = values[0 if best or len(values) < 3 else 1]
    if not results:
        raise InputError(f"{file} holds no parameters.")
    return results
