TARGET := $(or $(CARGO_TARGET_DIR),target)
CORPUS := ../shared/corpus/run

.PHONY: run test bench package

# Opens the demo in the window; with no display, runs it on the command line.
run:
	packaging/setup.sh run
ifeq ($(DISPLAY)$(WAYLAND_DISPLAY),)
	cargo build --locked --release -p assayer -p assayer-sandbox
	packaging/demo.sh $(TARGET)/release $(TARGET)/demo
else
	cargo build --locked --release -p assayer -p assayer-sandbox -p assayer-desktop
	$(TARGET)/release/assayer-desktop --demo
endif

test:
	packaging/setup.sh test
	npm --prefix ui test
	cargo test --locked --workspace --no-fail-fast
ifneq ($(wildcard $(CORPUS)),)
	python3 $(CORPUS) $(TARGET)/debug/assayer
else
	@echo "Skipped the conformance corpus: $(CORPUS) is not here."
endif

# The field viewer has a cargo call of its own: built beside the others, it would gain their network client.
package:
	packaging/setup.sh package
	cargo build --locked --release -p assayer -p assayer-sandbox -p assayer-desktop
	cargo build --locked --release -p assayer-field
	packaging/package.sh $(TARGET)/release $(TARGET)/package

# Prints each figure beside its floor. It needs 10 GB of disk, and a machine that is doing nothing else.
bench:
	packaging/setup.sh test
	cargo build --locked --release -p assayer -p assayer-sandbox
	cargo bench --locked -p assayer -p assayer-sandbox -p assayer-workbench --bench speed --bench million
