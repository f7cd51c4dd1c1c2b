# The front door. CMake and scripts/ do the work.
PG_CONFIG ?= pg_config
PREFIX ?= /usr/local
BUILD ?= build
JOBS ?= $(shell nproc)
export PG_CONFIG
export ERRAND_BUILD := $(abspath $(BUILD))

.PHONY: all configure install demo psql view test lint bench deb clean

all: configure
	cmake --build $(BUILD) -j $(JOBS)

configure:
	@scripts/install-packages.sh build
	@cmake -S . -B $(BUILD) -G Ninja --log-level=WARNING -DPG_CONFIG=$(PG_CONFIG) $(CMAKE_FLAGS)

install:
	@test -x $(BUILD)/bin/errand || $(MAKE) all
	DESTDIR="$(DESTDIR)" cmake --install $(BUILD) --prefix "$(PREFIX)"

demo: all
	@scripts/demo.sh $(SHOW)

psql: all
	@scripts/demo-open.sh psql

view: all
	@scripts/demo-open.sh errand view

test: all
	@scripts/install-packages.sh test
	@$(MAKE) --no-print-directory configure
	cmake --build $(BUILD) -j $(JOBS) --target core_tests
	scripts/test.sh

lint: all
	@scripts/install-packages.sh test lint
	@$(MAKE) --no-print-directory configure
	scripts/lint.sh

bench: all
	@scripts/install-packages.sh test
	scripts/bench.sh $(ONLY)

.PHONY: fuzz
fuzz:
	@scripts/install-packages.sh build fuzz
	scripts/fuzz.sh $(ONLY)

deb:
	scripts/build-packages.sh

clean:
	@for pointer in $(wildcard $(BUILD)/*.server); do scripts/server.sh remove "$$(basename $$pointer .server)"; done
	rm -rf $(BUILD)
