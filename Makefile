# Run "make" for the list of targets.

GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := .bin/golangci-lint-$(GOLANGCI_LINT_VERSION)
PYTHON_SOURCE := suites/peers/launchers/django
PYTHON_LINT := $(CURDIR)/.bin/python-lint

# The project's own tests let the browser resolve no host but this machine.
test interop baselines mutants bench: export OPVET_LOOPBACK_ONLY := 1

.PHONY: help build browser run test race lint peers interop baselines mutants bench docs fuzz dist

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-9s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

build: ## Build opvet and mockop into .bin
	go build -o .bin/ ./cmd/...

browser: ## Find Chrome or Chromium, or install Debian's package
	@sh .ci/install-browser

run: build browser ## Vet the embedded mock in the browser; ARGS="..." adds flags
	.bin/opvet run --agent browser $(ARGS)

# Many tests wait for a provider, so more of them run at once than there are cores.
test: browser ## Run all tests of this module
	go test -timeout 30m -p 4 -parallel 6 ./...

race: ## Run the mock's tests under the race detector (needs a C compiler)
	go test -race -timeout 30m ./mockop/...

lint: $(GOLANGCI_LINT) .bin/python-lint/installed ## Type-check and lint both modules, tests included, and the Python
	go build ./... && go vet ./... && $(GOLANGCI_LINT) run ./...
	cd suites/peers && go build ./... && go vet ./... && ../../$(GOLANGCI_LINT) run ./...
	cd $(PYTHON_SOURCE) && "$(PYTHON_LINT)/bin/ruff" check --no-cache && "$(PYTHON_LINT)/bin/ruff" format --no-cache --diff
	cd $(PYTHON_SOURCE) && "$(PYTHON_LINT)/bin/mypy" --cache-dir "$(PYTHON_LINT)/cache"

.bin/python-lint/installed: $(PYTHON_SOURCE)/requirements-lint.txt
	python3 -m venv --clear "$(PYTHON_LINT)"
	"$(PYTHON_LINT)/bin/pip" install --quiet --disable-pip-version-check -r $<
	touch $@

$(GOLANGCI_LINT):
	GOBIN="$(CURDIR)/.bin" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)
	mv .bin/golangci-lint $@

peers:
	@command -v npm >/dev/null || { echo "The peers need Node.js 20 or later, with npm." >&2; exit 1; }
	cd suites/peers && npm ci --no-audit --no-fund

# These tests build opvet themselves, so Go's test cache cannot see it change.
interop: browser peers ## Try opvet and mockop on other people's software (needs Node.js, Python, Maven and a JDK)
	cd suites/peers && go test -count=1 -timeout 40m -parallel 3 ./...

baselines: browser peers ## Vet the peers and rewrite their baselines and lists of skips; PEER=keycloak chooses one
	cd suites/peers && go test -count=1 -timeout 40m -parallel 3 -v -run 'TestOpvetFindsExactlyTheBaseline/$(PEER)' -update

mutants: browser ## Prove that every check can fail; FAULTS= and CHECKS= take globs, QUICK=1 runs only the declared pairs
	go run ./internal/mutants -faults '$(or $(FAULTS),*)' -checks '$(or $(CHECKS),*)' $(if $(QUICK),-quick)

# Without a package argument, go test prints as it goes and caches nothing.
bench: browser peers ## Measure both programs beside the peers; ROWS=rs256,start chooses rows
	cd suites/peers/bench && go test -timeout 20m -run TestGoals -rows '$(or $(ROWS),all)'

docs: ## Write the manual's list of checks anew
	go run ./internal/checklist > docs/checks.md

fuzz: ## Run each fuzz target for FUZZTIME (10s)
	@sh .ci/fuzz $(or $(FUZZTIME),10s)

dist: ## Build release archives into .dist; VERSION= names them
	@sh .ci/dist $(VERSION)
