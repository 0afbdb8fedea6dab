LINT_VERSION := v2.15.0
LINT := $(shell go env GOPATH)/bin/golangci-lint-$(LINT_VERSION)
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := $(shell go env GOPATH)/bin/apidiff-$(APIDIFF_VERSION)

# With no cgo the binary is static, and every target shares one build cache.
export CGO_ENABLED := 0

# Valkey brings a redis-server of its own, so it comes last.
export VALKEY := $(HOME)/.cache/novate/valkey
export SEAWEEDFS := $(HOME)/.cache/novate/seaweedfs
# axe-core and ESLint are installed here, outside the checkout.
export NODE_TOOLS := $(HOME)/.cache/novate/node
export PATH := $(PATH):$(VALKEY)/bin:$(SEAWEEDFS)/bin

.PHONY: build demo dist dist-check notices test race fuzz soak lint lint-portal compatible record-release bench tools

build:
	go build -o bin/novate .

demo: build
	@bin/novate demo

dist:
	sh .ci/dist

dist-check: dist
	go test ./conformance/release -count 1 -timeout 30m -v -archives $(CURDIR)/dist

notices:
	go test ./conformance/internal/notices -update

# Many tests wait for a lease, a heartbeat or a page's refresh, so more run at once than there are cores.
# .ci/run vets everything, and vetting here too would check every dependency on a new machine.
CORES := $(shell getconf _NPROCESSORS_ONLN)
PACKAGES_AT_ONCE ?= $(shell expr $(CORES) + 1)
TESTS_AT_ONCE ?= 6
# These take longest, or mostly wait. Left until last, they would keep the cores idle.
FIRST := ./conformance/portal ./conformance ./gateway ./registrar/store/redis

# Hundreds of short processes, the compiler's among them, spend a sixth less time if they collect garbage less often.
test: tools
	GOGC=400 go test -vet=off -p $(PACKAGES_AT_ONCE) -parallel $(TESTS_AT_ONCE) -timeout 30m $(FIRST) ./...

# A server that a test kills would take its report with it, so the first race stops it.
race: tools
	CGO_ENABLED=1 GOFLAGS=-race GORACE=halt_on_error=1 go test -vet=off -timeout 2h ./...

FUZZTIME ?= 10m

fuzz:
	sh .ci/fuzz $(FUZZTIME)

SEED ?= 1
SEEDS ?= 20
DAYS ?= 150
# A house that is killed goes on trading, and each kill costs more than the last. So many houses share them.
KILLS ?= 50
HOUSES ?= 10

soak:
	go test ./engine/internal/simulation -count 1 -timeout 0 -seed $(SEED) -seeds $(SEEDS) -days $(DAYS)
	for seed in $$(seq $(SEED) $$(($(SEED) + $(HOUSES) - 1))); do \
		NOVATE_SEED=$$seed NOVATE_KILLS=$(KILLS) go test ./conformance -count 1 -timeout 0 -v -run TestKillsUnderLoad || exit; \
	done
	NOVATE_MOVED=30000 go test ./conformance -count 1 -timeout 0 -v -run AllOrNothingUnderAKill
	go test ./conformance -count 1 -timeout 0 -v -run TestRedisKeepsLittle -archived-trades 20000

lint: $(LINT) lint-portal
	$(LINT) run --allow-parallel-runners ./...

lint-portal:
	@sh .ci/install-node-tools
	$(NODE_TOOLS)/node_modules/.bin/eslint --config .ci/node/eslint.config.cjs --max-warnings 0 gateway/internal/portal/web

compatible: $(APIDIFF)
	sh .ci/compatible $(APIDIFF)

RELEASE ?= $(shell git describe --tags --always)

record-release: tools $(APIDIFF)
	go test ./conformance/promises -count 1 -run TestRecordARelease -record $(RELEASE)
	GOFLAGS=-trimpath $(APIDIFF) -m -w conformance/promises/testdata/$(RELEASE)/go-api.zip $(shell go list -m)

bench: tools
	go test -run '^$$' -bench . -benchmem ./...

tools:
	@sh .ci/install-tools
	@sh .ci/install-node-tools

$(LINT):
	GOBIN=$(CURDIR)/bin go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mkdir -p $(dir $(LINT)) && mv bin/golangci-lint $(LINT)

$(APIDIFF):
	GOBIN=$(CURDIR)/bin go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mkdir -p $(dir $(APIDIFF)) && mv bin/apidiff $(APIDIFF)
