"""The `list` command."""

from collections.abc import Iterable, Sequence
from typing import Annotated

from typer import Argument, Option

import mjwalk
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, print_table
from mjwalk.errors import InputError, printable


def list_gaits(
    gait: Annotated[str | None, Argument(metavar="[GAIT|DEVICE]")] = None,
    everything: Annotated[bool, Option("--all", help="Also the gaits in subfolders, such as swarm/1.")] = False,
    devices: Annotated[bool, Option("--devices", help="List the shipped devices, with their parameters.")] = False,
    terms: Annotated[bool, Option("--terms", help="List the terms of a search's objective.")] = False,
    json: o.Json = False,
) -> None:
    """List the shipped gaits, devices or terms, or explain the parameters of one gait or device."""
    from mjwalk.gaitfile.catalogue import SHIPPED_DEVICES

    rows: Iterable[Sequence[object]]
    pathways: Sequence[str] = ()
    if (gait is not None) + everything + devices + terms > 1:
        raise InputError("Give only one of a gait, --all, --devices and --terms.")
    if terms:
        from mjwalk.tuning.terms import TERMS

        key, header = "terms", ["name", "cap", "cost"]
        rows = [
            (name, term.worst or "", " ".join((term.measure.__doc__ or "").split())) for name, term in TERMS.items()
        ]
    elif devices:
        key, header = "devices", ["name", "parameters"]
        rows = [(name, ", ".join(f"{p.name}={p.value:g}" for p in d.parameters)) for name, d in SHIPPED_DEVICES.items()]
    elif gait is None:
        key, header, rows = "gaits", ["name", "description"], list(mjwalk.gaits(all=everything).items())
    else:
        if gait in SHIPPED_DEVICES:
            declared, values = {f"{gait}.{p.name}": p for p in SHIPPED_DEVICES[gait].parameters}, {}
        else:
            loaded = mjwalk.load(gait)
            declared, values, pathways = dict(loaded.declared), dict(loaded.parameters), loaded.controller.pathways
        key, header = "parameters", ["name", "value", "unit", "spread", "low", "high", "meaning"]
        rows = [(n, values.get(n, p.value), p.unit, p.spread, p.low, p.high, p.meaning) for n, p in declared.items()]
    if json:
        listed = {key: [dict(zip(header, row, strict=True)) for row in rows]}
        print_json(listed | ({"pathways": pathways} if key == "parameters" else {}))
    else:
        print_table([title.title() for title in header], ([str(cell) for cell in row] for row in rows))
        if pathways:
            print(printable(f"Pathways that --alter pathways.NAME=FACTOR scales: {', '.join(pathways)}."))
