# smoke: a quick trial under build/. standard: the committed build. full: the published replication counts.
scale: standard
seed: 20250530

# Your own meta-analyses. Each gets build/analyses/<name>/, with a notebook, tables and a report.
# The options are those of `compendium analyze`, with underscores.
analyses: {}
#   reading:
#     file: my-data/reading.xlsx
#     cluster: study

# A study crosses the factors of each grid. For each scale:
#   replications   for each condition
#   shards         jobs to split it into; the results do not depend on this
#   extremes_only  keep each factor's first and last level
#   aliased        a balanced fraction: this factor's level follows from those of the others named
studies:
  dependent:
    grids:
      - mu: [0.0, 0.2, 0.4, 0.8]
        tau: [0.05, 0.15, 0.3, 0.45]
        omega_ratio: [0.0, 0.5]
        rho: [0.4, 0.8]
        lambda1: [0.02, 0.05, 0.1, 0.2, 0.5, 1.0]
        studies: [15, 30, 60, 90, 120]
        sample_size: [small, typical]
    smoke: {replications: 4, shards: 1, extremes_only: true}
    standard: {replications: 200, shards: 7}
    full: {replications: 2000, shards: 23}

  bootstrap:
    grids:
      - mu: [0.0, 0.2, 0.4, 0.8]
        tau: [0.05, 0.45]
        omega_ratio: [0.0, 0.5]
        rho: [0.8]
        lambda1: [0.05, 0.2, 1.0]
        studies: [15, 30, 60]
        sample_size: [small, typical]
    smoke:
      replications: 3
      shards: 1
      extremes_only: true
      aliased: &quarter {omega_ratio: [mu, lambda1], sample_size: [tau, studies]}
    standard: {replications: 100, shards: 2, aliased: *quarter}
    full: {replications: 2000, shards: 29}

  tes:
    grids:
      - studies: [20, 40, 80, 120] # size
        mu: [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2]
        tau: [0.0, 0.2, 0.4]
        lambda1: [1.0]
      - studies: [40, 80, 120] # power
        mu: [0.0, 0.2, 0.4, 0.8]
        tau: [0.0, 0.2, 0.4]
        lambda1: [0.0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    smoke: {replications: 10, shards: 1, extremes_only: true}
    standard: {replications: 800, shards: 2}
    full: {replications: 8000, shards: 7}

  puniform:
    grids:
      - studies: [10, 30, 60, 120]
        mu: [0.0, 0.2, 0.5]
        tau: [0.0, 0.163, 0.346]
        pub: [0.0, 0.5, 0.9, 1.0]
    smoke: {replications: 10, shards: 1, extremes_only: true}
    standard: {replications: 1000, shards: 3}
    full: {replications: 10000, shards: 7}

  puniform_unequal:
    grids:
      - studies: [30]
        mu: [0.0, 0.2, 0.5]
        tau: [0.0, 0.163, 0.346]
        pub: [0.0, 0.5, 0.9, 1.0]
    smoke: {replications: 10, shards: 1, extremes_only: true}
    standard: {replications: 1000, shards: 1}
    full: {replications: 10000, shards: 3}

  two_studies:
    grids:
      - group_size: [25, 100]
        mu: [0.0, 0.2, 0.5]
        tau: [0.0, 0.163, 0.346]
    smoke: {replications: 10, shards: 1, extremes_only: true}
    standard: {replications: 1000, shards: 1}
    full: {replications: 10000, shards: 1}

  cluster_tests:
    grids:
      - mu: [0.0, 0.2, 0.4, 0.8]
        tau: [0.05, 0.15, 0.3]
        omega_ratio: [0.5]
        rho: [0.8]
        lambda1: [0.2, 0.5, 1.0]
        studies: [15, 30, 60, 120]
        sample_size: [small, typical]
    smoke: {replications: 6, shards: 1, extremes_only: true}
    standard: {replications: 500, shards: 2}
    full: {replications: 2000, shards: 3}
