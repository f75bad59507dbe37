version: "2"
linters:
  default: standard
  enable: [errorlint, gocognit, misspell, nilerr, revive, unconvert, unparam, wastedassign]
  settings:
    gocognit:
      min-complexity: 25
    staticcheck:
      dot-import-whitelist: &avo [github.com/mmcloughlin/avo/build, github.com/mmcloughlin/avo/operand]
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: context-as-argument
        - name: unused-parameter
        - name: unreachable-code
        - name: dot-imports
          arguments: [{allowedPackages: *avo}]
  exclusions:
    rules:
      # The limit of 25 is the engine's. Elsewhere it is 45.
      - linters: [gocognit]
        path-except: ^internal/
        text: complexity (2[0-9]|3[0-9]|4[0-5]) of
issues:
  max-same-issues: 0
formatters:
  enable: [gofmt]
