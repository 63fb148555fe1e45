"""The constant-gain reflex network of Bunz et al. (2025).

    u_i = c_i + sum over j of KL_ij (l_j(t - delay_ij) - 0.5) + KF_ij F_j(t - delay_ij)

j is muscle i itself or an antagonist, l its normalised fibre length and F its normalised force. Both legs
share the 71 parameters, and nothing links them. Names are SCONE's: `target-source.KL`.
"""

import numpy as np

from mjwalk.arrays import Record
from mjwalk.control.controller import Controller, Parameter, Port

# Each muscle's loop delay in seconds (van der Kruk and Geijtenbeek). Two muscles use the larger of theirs.
DELAYS = {
    "hamstrings": 0.015,
    "bifemsh": 0.02,
    "glut_max": 0.01,
    "iliopsoas": 0.01,
    "rect_fem": 0.02,
    "vasti": 0.02,
    "gastroc": 0.035,
    "soleus": 0.035,
    "tib_ant": 0.035,
}
MUSCLES = tuple(DELAYS)
# The muscles on the two sides of the hip, the knee and the ankle.
_OPPOSED = (
    (("iliopsoas", "rect_fem"), ("glut_max", "hamstrings")),
    (("rect_fem", "vasti"), ("hamstrings", "bifemsh", "gastroc")),
    (("tib_ant",), ("gastroc", "soleus")),
)
CONNECTIONS = [
    (target, source)
    for target in MUSCLES
    for source in MUSCLES
    if target == source or any({target, source} & {*one} and {target, source} & {*other} for one, other in _OPPOSED)
]
NAMES = tuple(target if target == source else f"{target}-{source}" for target, source in CONNECTIONS)
LENGTH_OFFSET = 0.5

# Pathways that share a source and a delay share a sensor.
_TAPS = sorted({(source, max(DELAYS[target], DELAYS[source])) for target, source in CONNECTIONS})
TAP = np.array([_TAPS.index((source, max(DELAYS[target], DELAYS[source]))) for target, source in CONNECTIONS])
TARGET = np.array([MUSCLES.index(target) for target, _ in CONNECTIONS])

# The untuned start: mild reflexes of each muscle on itself, and at the ankle those of SCONE's walker.
_START = {
    "hamstrings": (-0.15, 0.6, 0.3), "bifemsh": (-0.05, 0.1, 0.2), "glut_max": (-0.15, 0.7, 0.3),
    "iliopsoas": (-0.15, 1.0, 0.0), "rect_fem": (0.0, 0.15, 0.0), "vasti": (-0.1, 1.2, 0.6),
    "gastroc": (-0.1052, 0.4595, 0.8216), "soleus": (-0.2495, 0.7085, 0.8759), "tib_ant": (0.0105, 0.6486, 0.486),
    "tib_ant-soleus": (0.0, -0.0533, -0.9207), "tib_ant-gastroc": (0.0, -0.0181, -0.7015),
    "soleus-tib_ant": (0.0, 0.0, -0.6838), "gastroc-tib_ant": (0.0, 0.0, -0.6671),
}  # fmt: skip
_TYPICAL_LENGTH = dict(zip(MUSCLES, (0.4, 0.55, 0.35, 0.45, 0.35, 0.25, 0.45, 0.45, 0.35), strict=True))
_TYPICAL_FORCE = 0.1


def _parameters() -> list[Parameter]:
    offsets = [
        Parameter(f"{m}.C0", _START[m][0], 0.08, -1.0, 1.0, "stimulation", "offset", meaning=f"Of {m}, always")
        for m in MUSCLES
    ]
    lengths, forces = [], []
    for name, (target, source) in zip(NAMES, CONNECTIONS, strict=True):
        _, length, force = _START.get(name, (0.0, 0.0, 0.0))
        (low, high), base = (0.0, 2.0) if target == source else (-2.0, 0.0), f"{target}.C0"
        lengths.append(
            Parameter(
                f"{name}.KL", length, 0.2, low, high, "1/optimal length", "length", (base, _TYPICAL_LENGTH[source]),
                meaning=f"Stimulates {target} by the length of {source}",
            )
        )  # fmt: skip
        forces.append(
            Parameter(
                f"{name}.KF", force, 0.2, -2.0, 2.0, "1/maximum force", "force", (base, _TYPICAL_FORCE),
                meaning=f"Stimulates {target} by the force of {source}",
            )
        )  # fmt: skip
    return offsets + lengths + forces


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    for leg in range(2):
        for muscle in range(len(MUSCLES)):
            out.stimulation[leg, muscle] = gains.offset[muscle]
        for k in range(len(NAMES)):
            stretch = gains.length[k] * (senses.length[leg, TAP[k]] - LENGTH_OFFSET)
            out.stimulation[leg, TARGET[k]] += gains.leg_pathway[leg, k] * (
                stretch + gains.force[k] * senses.force[leg, TAP[k]]
            )


SPINAL = Controller(
    name="spinal",
    step=step,
    outputs={"stimulation": Port([f"{muscle}_{{side}}" for muscle in MUSCLES])},
    sensors={
        port: Port([f"{source}_{{side}}.{signal}" for source, _ in _TAPS], [delay for _, delay in _TAPS])
        for port, signal in (("length", "fiber_length_norm"), ("force", "mtu_force_norm"))
    },
    parameters=_parameters(),
    pathways=NAMES,
    sided=True,
)
