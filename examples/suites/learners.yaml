# The learners that confidence.yaml leaves out, with the default margin and audit.
name: Learners
problems: [ellipse, lobes, ripple, rosenbrock, welded-beam, pressure-vessel, tension-spring, "diet:palatability=0.7"]
learners: [poly, lineartree, forest, gbm, mlp]
seeds: 20
