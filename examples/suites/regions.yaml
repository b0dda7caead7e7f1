# The eight trust regions with the default learner, beside one global model and
# the published method, on the problems with a known truth.
name: Trust regions
problems:
  - ellipse
  - lobes
  - ripple
  - rosenbrock
  - welded-beam
  - pressure-vessel
  - tension-spring
  - beale
  - peaks
  - griewank
  - powell
  - ellipse:sample=clustered
  - lobes:sample=clustered
  - ripple:sample=clustered
  - rosenbrock:sample=clustered
  - peaks:sample=clustered
  - diet:palatability=0.7
regions: [hull, mahalanobis, lpball, weighted, tukey, hullplus, iforest, box]
baselines: [global, paper]
arms:
  # Without margin or audit, only the region holds the solver back.
  - name: bare
    learner: poly
    confidence: 0
    region: [hull, mahalanobis, lpball, weighted, tukey, hullplus, iforest, box]
reference: hull
seeds: 20
