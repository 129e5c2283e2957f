version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - misspell
    - nilerr
    - unconvert
  settings:
    staticcheck:
      dot-import-whitelist:
        - github.com/onsi/gomega
        - github.com/opvet/opvet/internal/check
    depguard:
      rules:
        judge:
          files:
            - "**/rpclient/**"
            - "**/suites/**"
            - "**/features/**"
            - "**/reports/**"
            - "**/internal/check/**"
            - "**/internal/runner/**"
            - "!**/suites/peers/**"
            - "!$test"
          deny:
            - pkg: github.com/opvet/opvet/mockop
              desc: the judge shares no protocol code with the mock, or a shared mistake would pass unseen
        mock:
          files: ["**/mockop/**"]
          deny:
            - {pkg: github.com/opvet/opvet/rpclient, desc: the mock shares no protocol code with the judge}
            - {pkg: github.com/opvet/opvet/suites, desc: the mock shares no protocol code with the judge}
            - {pkg: github.com/opvet/opvet/features, desc: the mock shares no protocol code with the judge}
            - {pkg: github.com/opvet/opvet/reports, desc: the mock shares no protocol code with the judge}
            - {pkg: github.com/opvet/opvet/internal/check, desc: the mock shares no protocol code with the judge}
            - {pkg: github.com/opvet/opvet/internal/runner, desc: the mock shares no protocol code with the judge}
        mock-links-little:
          files: ["**/mockop/**", "**/internal/configfile/**", "!$test"]
          deny:
            - {pkg: github.com/onsi, desc: an app that imports mockop must not link Ginkgo}
            - {pkg: github.com/cucumber, desc: an app that imports mockop must not link godog}
            - {pkg: github.com/go-rod, desc: an app that imports mockop must not link rod}
        one-way-lowest:
          files: ["**/rpclient/**", "**/reports/**", "!$test"]
          deny:
            - {pkg: github.com/opvet/opvet/suites, desc: imports run one way}
            - {pkg: github.com/opvet/opvet/features, desc: imports run one way}
            - {pkg: github.com/opvet/opvet/internal/check, desc: imports run one way}
            - {pkg: github.com/opvet/opvet/internal/runner, desc: imports run one way}
        one-way-target:
          files: ["**/suites/target/**", "!$test"]
          deny:
            - {pkg: github.com/opvet/opvet/features, desc: imports run one way}
            - {pkg: github.com/opvet/opvet/internal/check, desc: imports run one way}
        one-way-checks:
          files: ["**/suites/**", "**/features/**", "**/internal/check/**", "!$test"]
          deny:
            - {pkg: github.com/opvet/opvet/internal/runner, desc: imports run one way}
        jwx:
          files:
            - "$all"
            - "!**/rpclient/internal/jose/**"
            - "!**/mockop/internal/jose/**"
            - "!$test"
          deny:
            - pkg: github.com/lestrrat-go/jwx
              desc: jwx v2 is unmaintained, so each side reaches it through its own jose package alone
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt]
