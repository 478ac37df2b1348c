version: "2"

linters:
  default: standard
  enable:
    - bidichk # invisible characters
    - copyloopvar
    - durationcheck # a duration times a duration
    - errorlint # comparisons that miss wrapped errors
    - gocheckcompilerdirectives # a misspelt //go: line is silently ignored
    - nilerr # nil returned where an error was found
    - nilnesserr
    - nolintlint
    - unconvert
    - usetesting
    - wastedassign
  settings:
    errcheck:
      # Text for the terminal, or for a buffered writer whose Flush is checked.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # A deferred Close is for what was only read. Outputs go through internal/machine/safefile.
      - linters: [errcheck]
        source: ^\s*defer .*\.Close\(\)

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

run:
  allow-parallel-runners: true
