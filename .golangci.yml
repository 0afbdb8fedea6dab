version: "2"

run:
  timeout: 20m

formatters:
  enable: [gofumpt]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - funlen
    - gocognit
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  exclusions:
    presets: [std-error-handling]
    rules:
      # Table tests are long because they have many cases.
      - path: _test\.go
        linters: [funlen]
  settings:
    funlen: {lines: 70, statements: 45}
    gocognit: {min-complexity: 25}
    depguard:
      # Imports run one way:
      # spec <- fix, fpml, registrar <- engine <- gateway <- conformance <- main.go
      rules:
        spec:
          files: ["${base-path}/spec/**"]
          deny:
            - {pkg: github.com/novate-fx/novate/fix, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/fpml, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/registrar, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/engine, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/gateway, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/conformance, desc: imports run one way}
        fix:
          files: ["${base-path}/fix/**"]
          deny:
            - {pkg: github.com/novate-fx/novate/fpml, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/registrar, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/engine, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/gateway, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/conformance, desc: imports run one way}
        fpml:
          files: ["${base-path}/fpml/**"]
          deny:
            - {pkg: github.com/novate-fx/novate/fix, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/registrar, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/engine, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/gateway, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/conformance, desc: imports run one way}
        registrar:
          files: ["${base-path}/registrar/**"]
          deny:
            - {pkg: github.com/novate-fx/novate/fix, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/fpml, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/engine, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/gateway, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/conformance, desc: imports run one way}
        engine:
          files: ["${base-path}/engine/**"]
          deny:
            - {pkg: github.com/novate-fx/novate/fix, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/fpml, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/gateway, desc: imports run one way}
            - {pkg: github.com/novate-fx/novate/conformance, desc: imports run one way}
        gateway:
          files: ["${base-path}/gateway/**"]
          deny:
            - {pkg: github.com/novate-fx/novate/conformance, desc: imports run one way}

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
