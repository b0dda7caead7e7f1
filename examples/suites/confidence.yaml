# How often answers hold under the true constraints: the defaults and cart,
# beside the published method and global models. Only problems with
# learned constraints are here, since any answer to the others holds.
name: Confidence
problems:
  - ellipse
  - lobes
  - ripple
  - rosenbrock
  - welded-beam
  - pressure-vessel
  - tension-spring
  - ellipse:sample=clustered
  - lobes:sample=clustered
  - ripple:sample=clustered
  - rosenbrock:sample=clustered
  - welded-beam:sample=clustered
  - pressure-vessel:sample=clustered
  - tension-spring:sample=clustered
  - diet:palatability=0.6
  - diet:palatability=0.7
  - diet:palatability=0.8
arms:
  - {name: default}
  - {name: cart, learner: cart}
  - {name: paper, preset: paper, learner: [poly, cart]}
  # With the margin and the audit, and then as global models are commonly used.
  - {name: global, global: true, learner: [poly, gp]}
  - {name: plain global, global: true, confidence: 0, learner: [poly, gbm, mlp, gp]}
reference: default
seeds: 20
