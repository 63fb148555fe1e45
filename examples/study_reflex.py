"""A new reflex, written from scratch, for `--code`. docs/extending.md tries it.

When the trunk's speed differs from its recent mean, the stance leg's ankle muscles resist the change.
"""

from mjwalk import Device, Parameter, Port


def step(gains, senses, memory, out):
    if memory.usual == 0:
        memory.usual = senses.speed
    memory.usual += gains.timestep / gains.memory * (senses.speed - memory.usual)
    surprise = senses.speed - memory.usual
    for leg in range(2):
        load = min(max(senses.load[leg], 0.0), 1.0)
        out.soleus[leg] = load * gains.gain * max(surprise, 0.0)
        out.tib_ant[leg] = load * gains.gain * max(-surprise, 0.0)


brake = Device(
    name="brake",
    step=step,
    sensors={"speed": Port("pelvis_tx_u", delay=0.06), "load": Port("{leg}.grf_norm_y", delay=0.02)},
    outputs={"soleus": Port("soleus_{side}", delay=0.01), "tib_ant": Port("tib_ant_{side}", delay=0.01)},
    parameters=[Parameter("gain", 0.15, spread=0.03, low=0), Parameter("memory", 3.0)],
    memory={"usual": ()},
)
