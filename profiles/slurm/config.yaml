# snakemake --profile profiles/slurm --config scale=full simulate=true
# Add your slurm_account and slurm_partition under default-resources. Runtimes are in minutes.
executor: slurm
jobs: 100
latency-wait: 60
default-resources: {mem_mb: 1000, runtime: 15, cpus_per_task: 1}
set-resources:
  compile: {runtime: 10}
  convert: {runtime: 10}
  simulate: {runtime: 60}
  notebook: {runtime: 15}
  own_data: {mem_mb: 2000, runtime: 30}
