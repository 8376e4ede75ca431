# Each target first installs what it needs into .venv.
PYTHON ?= python3
BIN := .venv/bin
KERNEL := pyproject.toml CMakeLists.txt $(wildcard cpp/*)

.PHONY: demo serve test lint bench soak sanitize sanitize-threads windows build/sanitize build/sanitize-threads

demo: .venv/with-package
	$(BIN)/upmatch schedule examples/queries.csv -k 20

serve: .venv/with-package
	$(BIN)/upmatch serve

test: .venv/with-test
	$(BIN)/pytest -n auto

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest upmatch._kernel --allowlist .ci/stubtest-allowlist.txt
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror cpp/* tests/cpp/*.[ch]pp

bench: .venv/with-bench
	$(BIN)/python -m benchmarks $(ONLY) $(if $(AGAINST),--against $(AGAINST))

soak: .venv/with-test
	$(BIN)/python -m tests.system.soak

# The sanitizers build the kernel apart, in few of its widths, and take Python's packages from .venv. Python itself is
# not instrumented, so their runtime is preloaded and leaks are not counted. They need their addresses free, which
# random placement does not promise.
WIDTHS ?= 64,128,768
PORTABLE ?= ON
TESTS ?= not test_enumeration or large_ones or bundled_rows

sanitize build/sanitize: CXX := clang++
build/sanitize: SANITIZERS := address,undefined,float-cast-overflow
sanitize: build/sanitize .venv/with-dev
	$(call sanitized,libclang_rt.asan-$$(uname -m).so) tests/solvers/line/test_threads.py tests/model/test_limbs.py \
		tests/solvers/test_flow_at_size.py tests/solvers/branching/test_enumeration.py

# Clang 14's thread sanitizer cannot be preloaded.
sanitize-threads: CXX := g++
sanitize-threads: SANITIZERS := thread
sanitize-threads: WIDTHS := 192
sanitize-threads: PORTABLE := OFF
sanitize-threads: build/sanitize-threads .venv/with-dev
	$(call sanitized,libtsan.so) tests/solvers/line/test_threads.py

sanitized = echo $(abspath .venv)/lib/python3*/site-packages > $$(echo $</lib/python3*/site-packages)/venv.pth && \
	setarch -R env LD_PRELOAD="$$($(CXX) -print-file-name=$(1)) libstdc++.so.6" \
	ASAN_OPTIONS=detect_leaks=0 TSAN_OPTIONS=halt_on_error=1 OPENBLAS_NUM_THREADS=1 $</bin/python -m pytest \
	--capture=sys -k '$(TESTS)'

build/sanitize build/sanitize-threads:
	$(PYTHON) -m venv --clear $@
	CXX=$(CXX) $@/bin/pip install --quiet --no-deps . -C build-dir=$@/cmake \
		-C cmake.define.UPMATCH_SANITIZE=$(SANITIZERS) -C cmake.define.UPMATCH_WIDTHS=$(WIDTHS) \
		-C cmake.define.UPMATCH_PORTABLE=$(PORTABLE) -C cmake.define.CMAKE_CXX_FLAGS_RELEASE=-O0

# What can be checked of Windows without it. The bindings are left out, since they need its Python.
windows: .venv/with-dev
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/windows
	mkdir -p build/windows
	for path in "" -DUPMATCH_PORTABLE; do for bits in 64 128 192 768; do \
		printf '#include "line.hpp"\n#include "limbs.hpp"\n#include "interior_point.hpp"\n%s\n' \
			"template class upmatch::Line<upmatch::Integer<$$bits>>; int main() {}" | \
		x86_64-w64-mingw32-g++-posix -std=c++20 -Wall -Wextra -Werror -Wa,-mbig-obj $$path -Icpp -x c++ - \
			-o build/windows/kernel.exe || exit; \
	done; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/with-package: $(KERNEL) | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/with-%: $(KERNEL) | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	@touch $@ .venv/with-package $(if $(filter dev,$*),.venv/with-test)
