"""The effects of an adaptation as tables of text, for the terminal and for its page."""

from collections.abc import Mapping

from mjwalk.analysis.wording import LABELS, words
from mjwalk.results import FEWEST_SEEDS, AdaptResult, Effect, Number

Table = tuple[list[str], list[list[str]]]
ALWAYS = ("speed", "cost_of_transport", "cadence", "largest_push")
ENDS_SHOWN = 12


def _label(measure: str, side: str) -> str:
    return LABELS[measure] if side == "both" else f"{side.title()}: {LABELS[measure][0].lower()}{LABELS[measure][1:]}"


def _row(label: str, effect: Effect) -> list[str]:
    """Return one effect as a table's row. Its size is withheld if there are too few seeds for a spread."""
    if effect["seeds"] < FEWEST_SEEDS:
        size = "too few seeds"
    elif effect["percent"] is None:
        size = f"{effect['difference']:+.1f} +- {effect['difference_sd']:.1f}"
    else:
        size = f"{effect['percent']:+.1f} +- {effect['sd']:.1f} %"
    return [label, words(effect["control_mean"]), words(effect["mean"]), size, words(effect["resolved"])]


def _table(title: str, base: str, rows: list[list[str]]) -> Table:
    return [title, base, "With the change", "Effect", "Resolved"], rows


def _rows(change: Mapping[str, Effect], control: Mapping[str, Number], after: Mapping[str, Number]) -> list[list[str]]:
    """Return a row for each measure of `after`. One without an effect has the best seeds' values."""
    return [
        _row(LABELS[key], change[key]) if key in change else [LABELS[key], words(control[key]), words(x), "-", "-"]
        for key, x in after.items()
        if x is not None or control[key] is not None
    ]


def main_tables(result: AdaptResult) -> list[Table]:
    """Return the cost, the pace, the largest push and what changed most; and what a device or a treatment adds."""
    main = {key: result["after"][key] for key in ALWAYS}
    rows = _rows(result["change"], result["control"], main)
    rows += [_row(_label(x["measure"], x["side"]), x) for x in result["largest"] if x["measure"] not in ALWAYS]
    tables = [_table("Measure", "Control", rows)]
    if idle := result["unpowered"]:
        rows = _rows(result["change_from_unpowered"] or {}, idle, main)
        tables.append(_table("Against zero torque", "Unpowered", rows))
    if (habit := result["habit"]) and habit["range"]:
        rows = [
            [_label(x["measure"], x["side"]), *map(words, (x["control"], x["kept"], x["relearnt"]))]
            for x in habit["range"][:ENDS_SHOWN]
        ]
        if habit["explained"] is not None:
            rows.append(["Share of the unusual gait that the impairments explain", words(habit["explained"]), "", ""])
        tables.append((["The range of the result", "Control", "Keeping the habit", "Learning anew"], rows))
    if result["tuned"]:
        tables.append((["Tuned", "Value"], [[name, f"{value:.4g}"] for name, value in result["tuned"].items()]))
    return tables


def further_tables(result: AdaptResult) -> list[Table]:
    """Return every effect, for both legs and for each, and the measures before any adapting."""
    tables = [_table("Both legs", "Control", _rows(result["change"], result["control"], result["after"]))]
    for side, x in (result["sides"] or {}).items():
        tables.append(_table(f"{side.title()} leg", "Control", _rows(x["change"], x["control"], x["after"])))
    rows = [[LABELS[key], words(x)] for key, x in result["at_once"].items() if x is not None]
    return [*tables, (["With the change, before adapting", "Value"], rows or [["It does not keep walking.", ""]])]
