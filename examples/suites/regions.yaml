# The trust regions with the default learner, beside one global model and the best
# row, on problems where a region's shape should matter and on real experiments.
name: Trust regions
problems:
  - additives
  - additives:inputs=30,rows=200
  - ridge
  - ridge:inputs=12,rows=200
  - islands
  - mixture:rows=150
  - mixture:rows=150,sum=unstated
  - arylation-cost
  - arylation-best
  - barrel-light
  - barrel-best
regions: [hull, clusters, mahalanobis, lpball, weighted, tukey, hullplus, iforest, box]
arms:
  - {name: enlarged hull, region: hull, region.distance: 0.25}
  # Without margin or audit, only the region holds the solver back.
  - {name: bare, confidence: 0, region: [hull, clusters, mahalanobis, tukey, box]}
  - {name: bare enlarged hull, confidence: 0, region: hull, region.distance: 0.25}
baselines: [global, best-row]
reference: hull
seeds: 6
