#!/bin/bash
# Runs the Slurm examples on a real single-node Slurm. It needs root, and Debian's slurmctld, slurmd
# and slurm-client; with dask-jobqueue installed, it runs that example too.
#
# This Slurm trusts everybody, and its daemons listen on every address. So it runs in a network
# namespace with nothing but loopback, and in a process namespace that ends with this script.

set -euo pipefail
examples=$(realpath "$(dirname "$0")/../../examples/clusters")
if [ $$ != 1 ]; then
    exec unshare --net --pid --fork --kill-child --mount-proc bash "$0"
fi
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

await 'sinfo --noheader --format %t | grep -qx idle'
echo "Slurm is up, on these interfaces: $(ip -brief link show up | cut -d ' ' -f 1)"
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

if python -c 'import dask_jobqueue' 2> /dev/null; then
    python "$examples/jobqueue.py" lo instances.jsonl | tours | diff expected -
    echo "So does the run on dask-jobqueue."
fi
