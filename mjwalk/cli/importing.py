"""The `import` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mjwalk
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, progress_bar, warn
from mjwalk.errors import printable


def import_model(
    file: Annotated[Path, Argument(help="An OpenSim model (.osim) or a SCONE scenario (.scone).")],
    out: Annotated[Path, Option(metavar="DIR", help="Where body.xml and gait.toml go.")],
    par: Annotated[Path | None, Option(metavar="FILE", help="A result of the scenario, to start from.")] = None,
    json: o.Json = False,
) -> None:
    """Turn an OpenSim model or a SCONE scenario into a body and a gait file."""
    with progress_bar("Fitting the muscles' paths", 1) as update:
        result = mjwalk.import_model(file, out, par=par, progress=update)
    if json:
        return print_json(result)
    for note in result["notes"]:
        warn(note)
    muscles = result["muscles"]
    print(f"{result['mass']:.2f} kg and {len(muscles)} muscles. Against OpenSim, over the range of walking:")
    for key in ("length", "moment_arm"):
        error, name = max((errors[key], name) for name, errors in muscles.items())
        print(printable(f"  each {key.replace('_', ' ')} is within {1000 * error:.2f} mm, with {name} the furthest"))
    print(printable(result["advice"]))
