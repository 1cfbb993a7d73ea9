"""Max-min fairness in the setting of Tsang, Wilder, Rice, Tambe and Zick (IJCAI 2019).

AMPHIB_FAIRNESS names a folder with a subfolder for each of their 24 Antelope Valley networks
(bwilder0/fair_influmax_code_release). Each holds graph.csv, with rows of source and target, and for each
attribute segments-ATTRIBUTE.csv, with rows of user and segment.
"""

import os
import sys
from pathlib import Path
from statistics import mean

from harness import amphib

ATTRIBUTES = ["age", "ethnicity", "gender", "region", "status"]
SEED_USERS = 15
ARC_PROBABILITY = 0.1


def worst_share(result):
    return min(segment["reached"] / segment["size"] for segment in result["segments"])


def compare(graph, attribute):
    setting = ["solve", "--graph", graph, "--directed", "--arc-probability", ARC_PROBABILITY,
               "--users", SEED_USERS, "--segments", graph.with_name(f"segments-{attribute}.csv"),
               "--no-explain", "-o", "-"]
    plain = amphib(*setting).result
    fair = amphib(*setting, "--objective", "worst-segment").result
    return {"worst share": worst_share(fair), "proved ratio": fair["guarantee"]["ratio"],
            "reach": fair["spread"]["estimate"], "plain plan's worst share": worst_share(plain),
            "its reach": plain["spread"]["estimate"]}


def fairness(_folder, options):
    """The plan for the worst segment beside the plain one, as means over the networks of AMPHIB_FAIRNESS."""
    networks = sorted(Path(os.environ.get("AMPHIB_FAIRNESS") or sys.exit(__doc__)).glob("*/graph.csv"))
    for attribute in options.settings or ATTRIBUTES:
        rows = [compare(graph, attribute) for graph in networks]
        means = ", ".join(f"{name} {mean(row[name] for row in rows):.4g}" for name in rows[0])
        print(f"{attribute}, {len(rows)} networks: {means};"
              f" least ratio {min(row['proved ratio'] for row in rows):.3f}", flush=True)
