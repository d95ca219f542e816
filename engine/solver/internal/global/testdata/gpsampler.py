"""Print the CPU time a call of Optuna's GPSampler, on the problems of BenchmarkCall. It needs optuna, scipy and torch.

    python gpsampler.py [CALLS]
"""
import random
import sys
import time
from math import pi, sin

import optuna
import torch


def levy(trial):
    w = [1 + (trial.suggest_float(f"x{j}", -10, 8) - 1) / 4 for j in range(5)]
    ends = sin(pi * w[0]) ** 2 + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)
    return ends + sum((v - 1) ** 2 * (1 + 10 * sin(pi * v + 1) ** 2) for v in w[:-1]) + random.gauss(0, 0.3)


def cantilever(trial):
    x = [trial.suggest_float(f"x{j}", 1, 12) for j in range(5)]
    sag = sum(load / v**3 for load, v in zip((61, 37, 19, 7, 1), x))
    trial.set_user_attr("excess", sag + random.gauss(0, 0.02) - 1)
    return 0.0624 * sum(x) + random.gauss(0, 0.01)


calls = int(sys.argv[1]) if len(sys.argv) > 1 else 200
torch.set_num_threads(1)
optuna.logging.set_verbosity(optuna.logging.ERROR)
for objective, constraints in (levy, None), (cantilever, lambda trial: [trial.user_attrs["excess"]]):
    random.seed(1)
    study = optuna.create_study(sampler=optuna.samplers.GPSampler(seed=1, constraints_func=constraints))
    began = time.process_time()
    study.optimize(objective, n_trials=calls)
    print(f"{objective.__name__}/{calls}: {1000 * (time.process_time() - began) / calls:.0f} ms/call", flush=True)
