version: "2"
linters:
  default: standard
  enable: [errorlint, gocognit, misspell, nilerr, revive, unconvert, unparam, wastedassign]
  settings:
    gocognit:
      min-complexity: 45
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
issues:
  max-same-issues: 0
formatters:
  enable: [gofmt]
