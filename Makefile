# `make demo` and `make test` set up all that they need in .venv.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

EVIDENCE := mutate line_coverage sanitize soak growth

.PHONY: demo test test-slow test-sweep lint lint-sweep format tools sionna $(EVIDENCE)

demo: $(VENV)/.lamafd
	$(BIN)/lamafd verify default --set link=compact --out out/demo

# Hundreds of benches import the package, and none of them writes bytecode.
test: MARKED = not slow and not sweep
test-slow: MARKED = slow and not sweep
test-sweep: MARKED = sweep
test-sweep: lint-sweep
test test-slow test-sweep: TOOLS += iverilog tclsh
test test-slow test-sweep: $(VENV)/.test
	$(BIN)/python -m compileall -q model rtl_tb
	$(BIN)/pytest --numprocesses auto --dist worksteal -m '$(MARKED)' $(PYTEST_FLAGS)

# Too slow for CI. ARGS goes to the script.
$(EVIDENCE): TOOLS += iverilog
$(EVIDENCE): $(VENV)/.test
	PYTHONPATH=.:tests:scripts $(BIN)/python tests/evidence/$@.py $(ARGS)

# PyTorch takes gigabytes, so CI leaves these out. The results go into a new folder under out/.
sionna: RESULTS := out/sionna_$(shell date +%Y%m%d_%H%M%S)
sionna: $(VENV)/.test $(VENV)/.sionna
	$(BIN)/pytest tests/with_sionna/*.py
	$(BIN)/python scripts/equalizer_link.py --out $(RESULTS)/equalizer_link.png
	$(BIN)/python scripts/nr_link.py --out $(RESULTS)/nr_link
	$(BIN)/python scripts/nr_test_points.py --out $(RESULTS)/nr_test_points
	$(BIN)/python scripts/nr_speed.py

lint lint-sweep: TOOLS += iverilog
lint: $(VENV)/.lint
	PATH="$(CURDIR)/$(BIN):$$PATH" bash .ci/lint

lint-sweep: $(VENV)/.lint
	PATH="$(CURDIR)/$(BIN):$$PATH" python .ci/lint_designs.py --sweep

format: $(VENV)/.lint
	$(BIN)/ruff check --select I --fix --quiet
	$(BIN)/ruff format
	$(BIN)/verible-verilog-format --inplace $$(find rtl rtl_tb -name '*.sv')
	$(BIN)/clang-format -i $$(find hls model tests -name '*.?pp')

tools:
	@missing=; \
	for tool in g++ perl $(TOOLS); do command -v $$tool >/dev/null || missing="$$missing $${tool%sh}"; done; \
	$(PYTHON) -c 'import ensurepip, venv' 2>/dev/null || missing="$$missing python3-venv python3-dev"; \
	if [ -n "$$missing" ]; then \
	  echo "Some tools are missing. Install them with: sudo apt-get install -y$$missing" >&2; exit 2; \
	fi
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "lamafd needs Python 3.11 or newer. Name one with: make PYTHON=python3.11" >&2; exit 2; }

$(VENV)/.lamafd: pyproject.toml | tools
	$(PYTHON) -m venv $(VENV)
	@echo "Installing lamafd, Verilator and AMD's headers. This takes a minute or two."
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.sionna: $(VENV)/.%: $(VENV)/.lamafd
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@

# One call of pip. It would compile the bytecode on one core, with that of the packages' own tests.
$(VENV)/.ci: pyproject.toml | tools
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable ".[lint,test]"
	-$(BIN)/python -m compileall -qq -j0 -x '/tests/' $(VENV)/lib/*/site-packages
	@touch $(VENV)/.lamafd $(VENV)/.lint $(VENV)/.test $@
