"""What does a backpack cost? This takes a few minutes: python adapt_to_a_load.py"""

import mjwalk

if __name__ == "__main__":  # The searches run in further processes, which import this file.
    backpack = {"load": {"pelvis@-0.15,0.35": 15}}
    result = mjwalk.adapt(mjwalk.load("adult-walk"), "backpack", alter=backpack)
    print(result["change"].get("cost_of_transport"), *result["notes"], sep="\n")
