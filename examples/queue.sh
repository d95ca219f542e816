#!/bin/sh
# Cost of two queues in series, with one arrival a minute: the mean time that a
# customer spends in them, plus the price of the two service rates.
#
#     queue.sh RATE1 RATE2        the seed is in DFOTUI_SEED
#
# In the long run the best rates are 1 + 1/sqrt(price), that is 2 and 1.5, and the cost is 11.
exec awk -v rate1="$1" -v rate2="$2" -v seed="${DFOTUI_SEED:-0}" '
function exponential(rate) { return -log(1 - rand() * (1 - 1e-12)) / rate }
function later(a, b) { return a > b ? a : b }
BEGIN {
    srand(seed)
    for (customers = 0; customers < 3000; customers++) {
        arrival += exponential(1)
        leaves1 = later(arrival, leaves1) + exponential(rate1)
        leaves2 = later(leaves1, leaves2) + exponential(rate2)
        spent += leaves2 - arrival
    }
    printf "%.17g\n", spent / customers + 1 * rate1 + 4 * rate2
}'
