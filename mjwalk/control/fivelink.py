"""The oscillator walker of Ohgane and Ei, as corrected in docs/ohgane.md.

    tau u' = u - v - u^3 / 3 + sum of w f(u_other) + tonic drive + feedback       f(z) = max(0, z)
    tau' v' = u + a - b v

Each leg has six such neurons in the pattern generator, and one that sets the knee's angle at touchdown.
"""

from mjwalk.arrays import Record
from mjwalk.control.controller import Controller, Parameter, Port, switch
from mjwalk.jit import jitable

NEURONS = ("hip_flexor", "hip_extensor", "knee_extensor", "knee_flexor", "ankle_forward", "ankle_backward", "posture")
HIP_FLEXOR, HIP_EXTENSOR, KNEE_EXTENSOR, KNEE_FLEXOR, FORWARD, BACKWARD, POSTURE = range(7)
LEFT = 1
TORQUE_LIMITS = {"hip_flexion": 0.15, "knee_angle": 0.1, "ankle_angle": 0.2}  # N m for each N of weight, in the paper
LEG_LENGTH, GRAVITY = 0.9, 9.8  # m, and m/s^2
KNEE_STOP_STIFFNESS, KNEE_STOP_DAMPING, JOINT_DAMPING = 2000.0, 200.0, 1.0


def _scaled(name: str, value: float, unit: str, meaning: str) -> Parameter:
    return Parameter(name, value, value / 20, value / 5, value * 5, unit, meaning=meaning)


PARAMETERS = (
    _scaled("hip_flexor", 19.0, "N m", "The torque of the hip's flexor neuron at full firing, p1"),
    _scaled("hip_extensor", 19.0, "N m", "That of the hip's extensor neuron, p2"),
    _scaled("knee_extensor", 24.5, "N m", "That of the knee's extensor neuron, p3"),
    _scaled("knee_flexor", 19.0, "N m", "That of the knee's flexor neuron, p4"),
    _scaled("ankle_forward", 18.0, "N m", "That of the ankle's neuron that drives the body forward, p5"),
    _scaled("ankle_backward", 5.0, "N m", "That of the ankle's neuron that holds it back, p6"),
    _scaled("hip_limit", 0.345575, "rad", "The angle between the thighs at which the hip's limiter engages, x_h"),
    _scaled("hip_limit_stiffness", 300.0, "N m/rad", "The spring of the hip's limiter"),
    _scaled("hip_limit_damping", 30.0, "N m s/rad", "The damper of the hip's limiter"),
    _scaled("knee_limit", 0.942478, "rad", "The flexion at which the swinging knee's limiter engages, x_k"),
    _scaled("knee_limit_stiffness", 400.0, "N m/rad", "The spring of the knee's limiter"),
    Parameter("knee_limit_damping", 40.0, 4.0, 0.0, 100.0, "N m s/rad", meaning="The damper of the knee's limiter"),
    _scaled("posture_stiffness", 400.0, "N m/rad", "The spring that holds the knee at its landing angle"),
    _scaled("posture_damping", 40.0, "N m s/rad", "The damper beside that spring"),
    _scaled("posture_flexion", 50.0, "N m", "The flexing torque of a posture neuron at full firing, alpha"),
    _scaled("posture_limit", 90.0, "N m", "The largest torque of the posture controller, delta"),
    _scaled("recovery", 0.75, "s", "The time constant of most neurons' recovery"),
    _scaled("knee_flexor_recovery", 0.15, "s", "That of the knee's flexor neurons"),
    _scaled("posture_recovery", 0.5, "s", "That of the posture neurons"),
    _scaled("tonic_drive", 0.3, "potential", "The constant input to every neuron, gamma"),
    # A symmetric start cannot choose a leg.
    Parameter("first_kick", 0.02, 0.005, 0.001, 0.3, "potential", meaning="That of the left hip's flexor at the start"),
    switch("ankle_in_swing", 0.0, "The ankle's forward neuron also turns a swinging shank, as the paper prints"),
    switch("posture_control", 1.0, "Sets the knee's angle at touchdown"),
    Parameter(
        "landing_angle", 0.0, unit="rad", meaning="The knee's flexion at touchdown; a push's cue takes its place"
    ),
    # Beyond the paper: a landing angle from how far the hip's speed is below a threshold.
    Parameter("rule_gain", 0.0, 0.1, 0.0, 10.0, "rad s/m", meaning="Adds to the landing angle for a lack of speed"),
    Parameter("rule_speed", 0.3, 0.05, -1.0, 1.5, "m/s", meaning="The hip's speed under which that rule acts"),
    Parameter("rule_lead_gain", 0.0, 0.3, -5.0, 5.0, "1/s", meaning="Counts the hip's lead over the foot as speed"),
    Parameter("rule_limit", 0.35, 0.03, 0.0, 1.2, "rad", meaning="The most that the rule adds"),
)


@jitable
def fire(gains: Record, senses: Record, memory: Record) -> None:
    """Take one Euler step of all neurons."""
    u, f = memory.potential, memory.firing
    for leg in range(2):
        for i in range(7):
            f[leg, i] = max(u[leg, i], 0.0)
    for leg in range(2):
        other = 1 - leg
        behind = max(-senses.thigh[leg], 0.0) - max(-senses.thigh[other], 0.0)
        inputs = (
            -2.0 * f[leg, HIP_EXTENSOR] - f[other, HIP_FLEXOR] + behind,
            -2.0 * f[leg, HIP_FLEXOR] - f[other, HIP_EXTENSOR] - behind,
            f[leg, HIP_FLEXOR] + f[leg, HIP_EXTENSOR] - f[leg, KNEE_FLEXOR],
            -f[leg, HIP_EXTENSOR],
            -f[leg, HIP_FLEXOR] - f[leg, BACKWARD],
            -f[leg, HIP_EXTENSOR] - f[leg, FORWARD],
            -f[leg, KNEE_FLEXOR],
        )
        for i in range(7):
            rate = 50.0 if i in (KNEE_FLEXOR, POSTURE) else 30.0
            recovery = (
                gains.knee_flexor_recovery
                if i == KNEE_FLEXOR
                else gains.posture_recovery
                if i == POSTURE
                else gains.recovery
            )
            x, v = u[leg, i], memory.fatigue[leg, i]
            u[leg, i] += gains.timestep * rate * (x - v - x * x * x / 3.0 + inputs[i] + gains.tonic_drive)
            memory.fatigue[leg, i] += gains.timestep * (x + 0.7 - 0.8 * v) / recovery


@jitable
def choose_landing(gains: Record, senses: Record, leg: int) -> float:
    """The knee angle at which a swinging leg is to land: as cued, or by the sensed rule."""
    lead = -LEG_LENGTH * senses.thigh[1 - leg]  # about how far the hip is ahead of the stance foot
    shortfall = gains.rule_speed - senses.speed - gains.rule_lead_gain * lead
    return float(senses.cue or gains.landing_angle + min(gains.rule_gain * max(shortfall, 0.0), gains.rule_limit))


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    if not memory.started:
        memory.started, memory.potential[LEFT, HIP_FLEXOR] = 1.0, gains.first_kick
    fire(gains, senses, memory)
    f = memory.firing
    out.hip[0] = out.hip[1] = 0.0
    for leg in range(2):
        other = 1 - leg
        flexion, flexing = -senses.knee[leg], -senses.knee_rate[leg]
        opening, opening_rate = (
            senses.thigh[leg] - senses.thigh[other],
            senses.thigh_rate[leg] - senses.thigh_rate[other],
        )
        grounded, swinging = senses.load[leg] > 0.0, f[leg, HIP_FLEXOR] > 0.0

        hip = gains.hip_flexor * f[leg, HIP_FLEXOR] - gains.hip_extensor * f[leg, HIP_EXTENSOR]
        if swinging and opening > gains.hip_limit:
            hip -= gains.hip_limit_stiffness * (opening - gains.hip_limit) + gains.hip_limit_damping * opening_rate
        knee = gains.knee_extensor * f[leg, KNEE_EXTENSOR] - gains.knee_flexor * f[leg, KNEE_FLEXOR]
        if swinging and flexion > gains.knee_limit:
            knee += gains.knee_limit_stiffness * (flexion - gains.knee_limit) + gains.knee_limit_damping * max(
                flexing, 0.0
            )
        forward = gains.ankle_forward * f[leg, FORWARD]
        ankle = forward - gains.ankle_backward * f[leg, BACKWARD] if grounded else gains.ankle_in_swing * forward
        memory.torque[leg, 0], memory.torque[leg, 1], memory.torque[leg, 2] = hip, knee, ankle

        memory.landing[leg] = landing = choose_landing(gains, senses, leg)
        if gains.posture_control and f[leg, POSTURE] > 0.0 and not grounded:
            spring = (
                gains.posture_stiffness * (flexion - landing) + gains.posture_damping * flexing
                if flexion > landing
                else 0.0
            )
            knee += min(
                max(spring - gains.posture_flexion * f[leg, POSTURE], -gains.posture_limit), gains.posture_limit
            )
        if flexion < 0.0:
            knee += KNEE_STOP_STIFFNESS * flexion + KNEE_STOP_DAMPING * flexing

        # The ankle's torque and damping act between shank and ground, so they appear at both hinges.
        on_shank = -ankle - JOINT_DAMPING * (senses.thigh_rate[leg] - flexing)
        out.hip[leg] += hip - JOINT_DAMPING * opening_rate + on_shank
        out.hip[other] -= hip
        out.knee[leg] = knee + JOINT_DAMPING * flexing + on_shank


FIVELINK = Controller(
    name="fivelink",
    step=step,
    outputs={"hip": Port("hip_flexion_{side}"), "knee": Port("knee_angle_{side}")},
    sensors={
        "thigh": Port("hip_flexion_{side}"),
        "thigh_rate": Port("hip_flexion_{side}_u"),
        "knee": Port("knee_angle_{side}"),
        "knee_rate": Port("knee_angle_{side}_u"),
        "load": Port("{leg}.grf_norm_y"),
        "speed": Port("pelvis_tx_u"),
        "cue": Port("push.cue"),
    },
    parameters=PARAMETERS,
    memory={"started": (), "potential": (2, 7), "fatigue": (2, 7), "firing": (2, 7), "torque": (2, 3), "landing": 2},
    recorded={
        "potential": Port([f"{name}_{{side}}.neuron" for name in NEURONS]),
        "torque": Port([f"{joint}_{{side}}.rhythm_torque" for joint in TORQUE_LIMITS]),
        "landing": Port("knee_angle_{side}.landing"),
    },
)
