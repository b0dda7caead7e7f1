version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocognit
    - gocritic
    - intrange
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      # !(a <= b) is true for NaN, and a > b is not.
      checks: [all, -QF1001]
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    depguard:
      # Tests may also import the stock components and the examples.
      rules:
        sdk:
          list-mode: lax
          files: ["${base-path}/sdk/**", "!$test"]
          allow: [github.com/dcl-project/dcl/sdk, github.com/dcl-project/dcl/internal/simd]
          deny:
            - {pkg: github.com/dcl-project/dcl, desc: sdk imports only internal/simd}
        internal:
          list-mode: lax
          files: ["${base-path}/internal/**"]
          allow: [github.com/dcl-project/dcl/internal, github.com/dcl-project/dcl/sdk]
          deny:
            - {pkg: github.com/dcl-project/dcl, desc: internal imports sdk only}
        core:
          list-mode: lax
          files: ["${base-path}/core/**", "!$test"]
          allow: [github.com/dcl-project/dcl/sdk, github.com/dcl-project/dcl/core, github.com/dcl-project/dcl/internal]
          deny:
            - {pkg: github.com/dcl-project/dcl, desc: core imports sdk and internal only}
        # The loop's packages, from the bottom up. Each lists all that it may know of the others.
        loop-leaves:
          list-mode: lax
          files: ["${base-path}/core/internal/{numeric,nearest,setting,replicate}/*", "!$test"]
          deny: &other-rooms
            - {pkg: github.com/dcl-project/dcl/core, desc: "this breaks the loop's layers; see docs/architecture.md"}
        component:
          list-mode: lax
          files: ["${base-path}/core/internal/component/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/setting
            - github.com/dcl-project/dcl/core/problem
        dataset:
          list-mode: lax
          files: ["${base-path}/core/internal/dataset/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/nearest
            - github.com/dcl-project/dcl/core/problem
        constraint:
          list-mode: lax
          files: ["${base-path}/core/internal/constraint/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/problem
        screening:
          list-mode: lax
          files: ["${base-path}/core/internal/screening/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/nearest
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/problem
        surrogate:
          list-mode: lax
          files: ["${base-path}/core/internal/surrogate/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/component
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
        subproblem:
          list-mode: lax
          files: ["${base-path}/core/internal/subproblem/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/component
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/surrogate
            - github.com/dcl-project/dcl/core/problem
        audit:
          list-mode: lax
          files: ["${base-path}/core/internal/audit/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/problem
            - github.com/dcl-project/dcl/core/internal/nearest
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/surrogate
        multistart:
          list-mode: lax
          files: ["${base-path}/core/internal/multistart/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/problem
        stopping:
          list-mode: lax
          files: ["${base-path}/core/internal/stopping/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/surrogate
        candidate:
          list-mode: lax
          files: ["${base-path}/core/internal/candidate/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/nearest
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/surrogate
            - github.com/dcl-project/dcl/core/internal/subproblem
            - github.com/dcl-project/dcl/core/internal/audit
            - github.com/dcl-project/dcl/core/internal/multistart
            - github.com/dcl-project/dcl/core/problem
        front:
          list-mode: lax
          files: ["${base-path}/core/internal/front/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/subproblem
            - github.com/dcl-project/dcl/core/internal/candidate
        price:
          list-mode: lax
          files: ["${base-path}/core/internal/price/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/surrogate
            - github.com/dcl-project/dcl/core/internal/subproblem
            - github.com/dcl-project/dcl/core/internal/candidate
            - github.com/dcl-project/dcl/core/problem
        variety:
          list-mode: lax
          files: ["${base-path}/core/internal/variety/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/subproblem
            - github.com/dcl-project/dcl/core/internal/candidate
            - github.com/dcl-project/dcl/core/internal/stopping
            - github.com/dcl-project/dcl/core/problem
        profile:
          list-mode: lax
          files: ["${base-path}/core/internal/profile/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/surrogate
            - github.com/dcl-project/dcl/core/internal/audit
            - github.com/dcl-project/dcl/core/problem
        appraise:
          list-mode: lax
          files: ["${base-path}/core/internal/appraise/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/subproblem
            - github.com/dcl-project/dcl/core/internal/audit
            - github.com/dcl-project/dcl/core/internal/multistart
            - github.com/dcl-project/dcl/core/problem
        acquire:
          list-mode: lax
          files: ["${base-path}/core/internal/acquire/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/nearest
            - github.com/dcl-project/dcl/core/internal/replicate
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/surrogate
            - github.com/dcl-project/dcl/core/internal/subproblem
            - github.com/dcl-project/dcl/core/internal/audit
            - github.com/dcl-project/dcl/core/internal/multistart
            - github.com/dcl-project/dcl/core/internal/appraise
            - github.com/dcl-project/dcl/core/problem
        probe:
          list-mode: lax
          files: ["${base-path}/core/internal/probe/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/surrogate
            - github.com/dcl-project/dcl/core/internal/subproblem
            - github.com/dcl-project/dcl/core/internal/audit
        stacking:
          list-mode: lax
          files: ["${base-path}/core/internal/stacking/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/surrogate
        explain:
          list-mode: lax
          files: ["${base-path}/core/internal/explain/*", "!$test"]
          deny: *other-rooms
          allow:
            - github.com/dcl-project/dcl/core/internal/audit
            - github.com/dcl-project/dcl/core/internal/screening
            - github.com/dcl-project/dcl/core/internal/numeric
            - github.com/dcl-project/dcl/core/internal/dataset
            - github.com/dcl-project/dcl/core/internal/constraint
            - github.com/dcl-project/dcl/core/internal/surrogate
            - github.com/dcl-project/dcl/core/problem
        plugins:
          list-mode: lax
          files: ["${base-path}/plugins/**", "!$test"]
          allow: [github.com/dcl-project/dcl/sdk, github.com/dcl-project/dcl/plugins/internal, github.com/dcl-project/dcl/internal/kriging]
          deny:
            - {pkg: github.com/dcl-project/dcl, desc: "plugins import sdk, plugins/internal and internal/kriging only"}
        examples:
          list-mode: lax
          files: ["${base-path}/examples/**", "!$test"]
          allow: [github.com/dcl-project/dcl/sdk, github.com/dcl-project/dcl/core, github.com/dcl-project/dcl/examples, github.com/dcl-project/dcl/internal]
          deny:
            - {pkg: github.com/dcl-project/dcl, desc: "examples import sdk, core and internal only"}
  exclusions:
    generated: strict

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/dcl-project/dcl]
