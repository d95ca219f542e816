#!/usr/bin/env python3
"""A SciPy script made watchable by three added lines.

    dfotui watch -- python3 scipy_optimize.py
"""
import json  # added

import numpy as np
from scipy.optimize import minimize, rosen

rng = np.random.default_rng(1)


def simulate(x):
    return (1 + rosen(x)) * (1 + 1e-3 * rng.normal())


def objective(x):
    f = simulate(x)
    line = json.dumps({"f": f, "x": list(x)})  # added
    print(line, flush=True)  # added
    return f


result = minimize(objective, [-1.2, 1.0, 0.5], method="Nelder-Mead", options={"maxfev": 2000, "xatol": 0, "fatol": 0})
print("ended at", result.x)
