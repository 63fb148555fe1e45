"""Draw a prosthesis user's ankles beside a healthy walker's: python compare_gaits.py"""

import mjwalk

recordings = [mjwalk.load(name).run(15) for name in ("adult-walk", "experiments/prosthesis-0")]
panels = ["ankle", "ankle_moment", "ankle_power"]
mjwalk.report(recordings, "ankles.png", panels=panels, labels=["healthy", "with a prosthesis"])
for recording in recordings:
    print(recording.name, f"costs {recording.measures()['cost_of_transport']:.2f} J/(kg m)")
