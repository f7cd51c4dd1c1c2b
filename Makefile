# The front door. CMake and scripts/ do the work.
BUILD ?= build
built_for := $(shell cat $(BUILD)/pg_config 2>/dev/null)
PG_CONFIG ?= $(or $(built_for),pg_config)
PREFIX ?= /usr/local
JOBS ?= $(shell nproc)
export PG_CONFIG
export ERRAND_BUILD := $(abspath $(BUILD))
sanitized := $(ERRAND_BUILD)-sanitize

.PHONY: all configure built install demo psql view docs test lint bench soak sanitize fuzz deb clean

all: configure
	cmake --build $(BUILD) -j $(JOBS)

configure:
	@scripts/install-packages.sh build
	@cmake -S . -B $(BUILD) -G Ninja --log-level=WARNING -DPG_CONFIG=$(PG_CONFIG) $(CMAKE_FLAGS)

# Configures only for another server: under sudo it would leave root's files in the build tree.
built: $(if $(and $(wildcard $(BUILD)/build.ninja),$(filter $(PG_CONFIG),$(built_for))),,configure)
	cmake --build $(BUILD) -j $(JOBS)

install: built
	DESTDIR="$(DESTDIR)" cmake --install $(BUILD) --prefix "$(PREFIX)"

demo: all
	@scripts/demo.sh $(SHOW)

psql: all
	@scripts/demo-open.sh psql

view: all
	@scripts/demo-open.sh errand view

docs: all
	ERRAND_SERVER=docs ERRAND_SERVER_END=remove scripts/with-server.sh scripts/make-docs.sh

# Packages come first: one may renew a system header, and what was built before it is then out of date.
test:
	@scripts/install-packages.sh build test deb
	@$(MAKE) --no-print-directory configure
	cmake --build $(BUILD) -j $(JOBS) --target all core_tests
	scripts/test.sh

lint: all
	@scripts/install-packages.sh test lint
	@$(MAKE) --no-print-directory configure
	scripts/lint.sh

bench: all
	@scripts/install-packages.sh test bench
	scripts/bench.sh $(ONLY)

soak: all
	@scripts/install-packages.sh test
	ERRAND_FULL_RUN=1 scripts/test.sh system -s -m soak

sanitize:
	@scripts/install-packages.sh test
	@$(MAKE) --no-print-directory configure BUILD=$(sanitized) CMAKE_FLAGS=-DERRAND_SANITIZE=ON
	cmake --build $(sanitized) -j $(JOBS) --target all core_tests
	ERRAND_BUILD=$(sanitized) scripts/sanitize.sh $(ONLY)

fuzz:
	@scripts/install-packages.sh build fuzz
	scripts/fuzz.sh $(ONLY)

deb: all
	@scripts/install-packages.sh deb
	@scripts/build-packages.sh

.PHONY: check-deb check-upgrade check-clone check-fresh
check-deb check-upgrade: deb
check-deb check-upgrade check-clone check-fresh:
	@scripts/install-packages.sh check
	scripts/check-install.sh $(@:check-%=%)

clean:
	@for pointer in $(wildcard $(BUILD)/*.server); do scripts/server.sh remove "$$(basename $$pointer .server)"; done
	rm -rf $(BUILD) $(sanitized)
