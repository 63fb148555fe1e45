"""The `list` command."""

from typing import Annotated, Any

from typer import Argument, Option

import mjwalk
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, print_table
from mjwalk.errors import InputError


def list_gaits(
    gait: Annotated[str | None, Argument(metavar="[GAIT]")] = None,
    everything: Annotated[bool, Option("--all", help="Also the gaits in subfolders, such as swarm/1.")] = False,
    devices: Annotated[bool, Option("--devices", help="List the shipped devices, with their parameters.")] = False,
    terms: Annotated[bool, Option("--terms", help="List the terms of a search's objective.")] = False,
    json: o.Json = False,
) -> None:
    """List the shipped gaits, devices or terms, or the parameters of one gait."""
    rows: list[Any]
    if (gait is not None) + everything + devices + terms > 1:
        raise InputError("Give only one of a gait, --all, --devices and --terms.")
    if terms:
        from mjwalk.tuning.terms import TERMS

        key, header = "terms", ["name", "cap", "cost"]
        rows = [
            (name, term.worst or "", " ".join((term.measure.__doc__ or "").split())) for name, term in TERMS.items()
        ]
    elif devices:
        from mjwalk.gaitfile.catalogue import SHIPPED_DEVICES

        key, header = "devices", ["name", "parameters"]
        rows = [(name, ", ".join(f"{p.name}={p.value:g}" for p in d.parameters)) for name, d in SHIPPED_DEVICES.items()]
    elif gait is None:
        key, header, rows = "gaits", ["name", "description"], list(mjwalk.gaits(all=everything).items())
    else:
        loaded = mjwalk.load(gait)
        values = loaded.parameters
        key, header = "parameters", ["name", "value", "unit", "spread", "low", "high", "meaning"]
        rows = [(name, values[name], p.unit, p.spread, p.low, p.high, p.meaning) for name, p in loaded.declared.items()]
    if json:
        print_json({key: [dict(zip(header, row, strict=True)) for row in rows]})
    else:
        print_table([title.title() for title in header], ([str(cell) for cell in row] for row in rows))
