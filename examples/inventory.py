#!/usr/bin/env python3
"""Daily cost of an (s, S) inventory policy under random demand and delivery times.

    inventory.py REORDER_POINT ORDER_SIZE    one call; the seed is in DFOTUI_SEED
    inventory.py                             a persistent worker: 'seed reorder_point order_size' a line
"""
import os
import random
import sys

DAYS, WARM_UP = 2000, 100
MEAN_DEMAND = 100
ORDER_COST, UNIT_COST, HOLDING_COST, BACKLOG_COST = 360, 2, 1, 9


def daily_cost(seed, reorder_point, order_size):
    rng = random.Random(seed)
    stock, deliveries, total = reorder_point + order_size, {}, 0
    for day in range(-WARM_UP, DAYS):
        # Both are drawn every day, used or not, so that equal seeds give every policy the same days.
        demand, delay = rng.expovariate(1 / MEAN_DEMAND), rng.randint(1, 5)
        stock += deliveries.pop(day, 0) - demand
        cost = HOLDING_COST * max(stock, 0) + BACKLOG_COST * max(-stock, 0)
        position = stock + sum(deliveries.values())
        if position < reorder_point:
            order = reorder_point + order_size - position
            deliveries[day + delay] = deliveries.get(day + delay, 0) + order
            cost += ORDER_COST + UNIT_COST * order
        if day >= 0:
            total += cost
    return total / DAYS


if len(sys.argv) == 3:
    print(daily_cost(int(os.environ.get("DFOTUI_SEED", 0)), *map(float, sys.argv[1:])))
else:
    for request in sys.stdin:
        seed, *policy = request.split()
        print(daily_cost(int(seed), *map(float, policy)), flush=True)
