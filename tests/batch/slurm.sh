#!/bin/bash
# Runs the Slurm examples on a real single-node Slurm. It needs root, and Debian's slurmctld, slurmd
# and slurm-client; with dask-jobqueue installed, it runs that example too.
#
# This Slurm trusts everybody. So it listens on loopback only, in a network namespace that has
# nothing else, and in a process namespace that ends with this script.

set -euo pipefail
examples=$(realpath "$(dirname "$0")/../../examples/clusters")
if [ $$ != 1 ]; then
    exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0"
fi
hostname localhost # With NoInAddrAny, the daemons listen on the address of this name.
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Without a second address, getaddrinfo finds none "configured".

work=$(mktemp -d)
trap 'status=$?; [ $status = 0 ] || tail "$work"/*.log; rm -rf "$work"; exit $status' EXIT
cd "$work"
mkdir state spool
export SLURM_CONF=$work/slurm.conf
cat > "$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
CredType=cred/none
SlurmUser=root
MpiDefault=none
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=8 RealMemory=8000
PartitionName=all Nodes=ALL Default=YES
CONF
slurmctld -D > slurmctld.log 2>&1 &
slurmd -D > slurmd.log 2>&1 &

await() { timeout 60 bash -c "until $1; do sleep 0.1; done" 2> /dev/null; }
tours() { grep -o '"name":"[^"]*"\|"tour":[^]]*' | paste - -; }
listening() { ss --no-header --listening --tcp --udp --numeric | awk '{ print $5 }'; }
on_loopback() { ! listening | grep -v '^127\.'; }

await 'sinfo --noheader --format %t | grep -qx idle'
on_loopback
echo "Slurm is up, on" $(listening)
tsp-gen -n 200 --count 80 -o instances.jsonl
tsp-solve instances.jsonl | tours > expected

job=$(sbatch --parsable "$examples/array.sbatch" instances.jsonl)
await '[ "$(cat tours/*.resume | wc -l)" -ge 16 ]'
scancel "$job" # The signals of a time limit.
await '[ -z "$(squeue --noheader)" ]'
echo "Cancelled in mid-run, leaving:" tours/*

sbatch --quiet --wait "$examples/array.sbatch" instances.jsonl --verbose
grep -h 'granted\|earlier run' tsp-*.log
paste -d '\n' tours/{0,1,2,3}.jsonl | tours | diff expected -
echo "The resumed array equals the single run, tour for tour."

for array in 1,3,5,7 1-8:2; do
    rm -r tours
    sbatch --quiet --wait --array=$array "$examples/array.sbatch" instances.jsonl
    paste -d '\n' tours/{1,3,5,7}.jsonl | tours | diff expected -
    echo "So does --array=$array."
done

rm -r tours
sbatch --quiet --wait --array=0,1,3 "$examples/array.sbatch" instances.jsonl && exit 1
grep -q 'not evenly spaced' tsp-*.log
sbatch --quiet --wait --array=0,1,3 --wrap \
    "bash $examples/array.sbatch instances.jsonl --shard \$SLURM_ARRAY_TASK_ID/4"
paste -d '\n' tours/{0,1,3}.jsonl | tours | diff <(sed 3~4d expected) -
echo "An uneven array is refused, and the advice works."

if python -c 'import dask_jobqueue' 2> /dev/null; then
    python "$examples/jobqueue.py" lo instances.jsonl --resume -o dask.jsonl &
    await '[ "$(wc -l < dask.jsonl.resume)" -ge 8 ]'
    on_loopback
    scancel "$(squeue --noheader --format %i | sed -n 1p)"
    wait $!
    tours < dask.jsonl | diff expected -
    echo "The run on dask-jobqueue gives the same tours, although one of its jobs was cancelled."
fi
