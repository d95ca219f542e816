#!/bin/bash
# Optimizes queue.sh with one worker for each task, and carries on in a new allocation when
# time runs short. Submit it from this folder, with dfotui on the PATH:
#
#     sbatch job.sbatch
#     dfotui attach queue.jsonl
#
#SBATCH --job-name=dfotui
#SBATCH --nodes=2
#SBATCH --ntasks=8
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
# Warn this script five minutes before the limit. Allow the longest call, plus a minute.
#SBATCH --signal=B:USR1@300

trace=queue.jsonl
if [ -e "$trace" ]; then
    dfotui resume "$trace" --headless &
else
    dfotui run --trace "$trace" --headless --launcher slurm --async --auto-stop --budget 2000 \
        --x0=rate1=3,rate2=3 --lower=1.1 --upper=5 -- ./queue.sh {x} &
fi
runner=$!
state=

# The runner is in the background because a shell takes no signal while it waits for a foreground command.
trap 'state=$(dfotui ctl "$trace" status | grep ^state); kill -USR1 $runner' USR1
trap 'kill -TERM $runner' TERM
wait $runner
status=$?
while kill -0 $runner 2>/dev/null; do
    wait $runner
    status=$?
done

# The state is that at the warning, if one came. A paused run would idle through one allocation after another.
case $state in
*" running"*)
    scontrol requeue "$SLURM_JOB_ID"
    ;;
*" paus"*)
    echo "The run is paused, so this job is held. To go on: scontrol release $SLURM_JOB_ID, and then dfotui ctl $trace continue"
    scontrol requeuehold "$SLURM_JOB_ID"
    ;;
esac
exit $status
