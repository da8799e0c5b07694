# Larger sizes, and every benchmark.
bss: size=600 traced_size=60
column_selection: k=10 r=25 rows=80 columns=600 trials=100
concentration: dimension=20 terms=1000 trials=100000
conjectures: ramanujan.degrees=[3,4,8,16] ramanujan.sizes=[12,24,50,100,200,400,800,1600] weights.size=300 cover.dimensions=[8,16,32,64,128,256] cover.repeats=3 split.small_counts=[12,16,20,24,28,32] split.repeats=15 split.large_counts=[125,250,500,1000,2000,4000,8000]
contact_points: dimensions=[4,16,32,64] count=2000 traced_steps=12400
covariance: dimension=20 samples=20000 dimensions=[16,64,256,400]
dual_set: lower_dimension=20 upper_dimension=100 count=5000
entrywise: size=800 trials=60
interlacing: dimension=5 degree=200 matching_size=80 graph_size=2000 graph_degrees=[3,4,7,30]
kadison_singer: dimension=6 counts=[6,12,25,50,100,200] split_dimension=4 split_counts=[12,50,100,200] laguerre_dimensions=[25,200,400] max_work=200
laguerre: degrees=[2,5,10,20,50,100,200,400,800]
low_rank: k=10 oversampling=[4,10,20] rounds=[0,1,2,4] rows=200 columns=300 draws=2000 trials=100
matrix_inequalities: dimensions=[2,3,8,20,60] trials=300
paving: size=500 curve=[2,4,16,64,144,256] projection_ranks=[3,8,16]
psd_sums: dimension=24 count=3000 size=200
ramanujan: lps_p=[3,17,23] lps_q=13 paley=[29,101,401] refine=true
resistance: size=2500 trials=400
restricted_invertibility: rows=200 columns=1000
sparsifier_lemmas: dimensions=[2,4,8,10] size=60 trials=5000
weaver: dimension=4 counts=[12,25,50,100,200,400,800] search_dimension=100 search_count=20000 size=200
