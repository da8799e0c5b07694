# The smallest sizes at which every claim is still made. The tests and the controls use them.
benchmark: suites=scale
bss: size=30 curve=2 traced_size=8
column_selection: k=2 r=5 rows=10 columns=24 trials=5 curve=[3,6] families=[complex,repeated,sparse]
concentration: dimension=3 terms=90 trials=300
conjectures: ramanujan.degrees=4 ramanujan.sizes=8 weights.d=2 weights.families=power_law weights.size=9 cover.families=gaussian cover.dimensions=4 cover.repeats=1 cover.rounds=3 split.small_dimension=2 split.small_counts=8 split.repeats=1 split.large_counts=[]
contact_points: families=[sphere,flat] dimensions=[2,16] count=120 epsilon=0.9 traced_steps=30
covariance: samples=150 paths=1 dimension=3 dimensions=[16,24] distributions=[gaussian,coordinates,psd_low_rank]
dual_set: count=90 lower_dimension=3 upper_dimension=7
entrywise: size=30 trials=5
interlacing: dimension=3 degree=7 matching_size=9 graph_size=30 graph_degrees=3
kadison_singer: dimension=3 counts=[4,9] split_dimension=2 split_counts=[6,42] laguerre_dimensions=9 families=[rank_two,complex,laguerre,split_real]
laguerre: d=[2,4] degrees=[2,5,20]
low_rank: k=2 oversampling=4 rounds=[0,1] rows=12 columns=16 draws=200 trials=50
matrix_inequalities: trials=3
paving: size=20 curve=[2,9] families=[complex,conference] projection_ranks=2
psd_sums: count=90 dimension=4 size=30 epsilon=0.8
ramanujan: lps_p=11 lps_q=7 paley=13
resistance: size=100 trials=3
restricted_invertibility: rows=16 columns=48 curve=0.9
sparsifier_lemmas: dimensions=2 size=8 trials=30
weaver: studies=[curve,search,ks2,graphs] dimension=2 counts=[10,40] search_dimension=6 search_count=200 size=16
