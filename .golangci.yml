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
          allow: [github.com/dcl-project/dcl/sdk]
          deny:
            - {pkg: github.com/dcl-project/dcl, desc: sdk imports nothing else of ours}
        internal:
          list-mode: lax
          files: ["${base-path}/internal/**"]
          allow: [github.com/dcl-project/dcl/internal]
          deny:
            - {pkg: github.com/dcl-project/dcl, desc: internal holds leaf packages}
        core:
          list-mode: lax
          files: ["${base-path}/core/**", "!$test"]
          allow: [github.com/dcl-project/dcl/sdk, github.com/dcl-project/dcl/core, github.com/dcl-project/dcl/internal]
          deny:
            - {pkg: github.com/dcl-project/dcl, desc: core imports sdk and internal only}
        plugins:
          list-mode: lax
          files: ["${base-path}/plugins/**", "!$test"]
          allow: [github.com/dcl-project/dcl/sdk, github.com/dcl-project/dcl/plugins/internal]
          deny:
            - {pkg: github.com/dcl-project/dcl, desc: plugins import sdk and plugins/internal only}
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
