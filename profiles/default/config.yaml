# Read by every run. After a run is killed, the same command picks up from its finished jobs.
rerun-incomplete: true
nolock: true
