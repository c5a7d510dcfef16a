kind: slurm
partition: long
