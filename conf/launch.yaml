# What a launcher composes for each job of a sweep: only its place in the list of jobs.
job: 0
