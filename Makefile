GO ?= go
PYTHON ?= /usr/bin/python3
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

.PHONY: build mpi demo test test-mpi fuzz lib wheel dist headline scaling bench runner bench-kernels simulate-neon clean

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o build/sivf ./cmd/sivf

mpi:
	$(GO) build -trimpath -tags mpi -o build/sivf-mpi ./cmd/sivf

# Real text that every Go user has: the standard library's sources.
demo: build
	build/sivf fit "$$($(GO) env GOROOT)/src/" --include '*.go' --max-df 0.2 -k 100 --model build/demo.sivf
	build/sivf report build/demo.sivf -o build/demo.html
	@echo "Open build/demo.html to browse the clusters."

# SHARED=path adds the checks on the public sample files of each format.
test:
	SIVF_SHARED="$(abspath $(SHARED))" $(GO) test ./...
	$(GO) test -C bench ./...
	$(GO) test -C gen ./...
	@command -v llvm-mc >/dev/null || echo "Skipped the check of NEON's encodings: llvm-mc is not installed."
	@test -n "$(SHARED)" || echo "Skipped the public sample files: give SHARED=path."
	@command -v chromium >/dev/null || echo "Skipped the report's browser test: chromium is not installed."
	@if command -v mpirun >/dev/null && pkg-config --exists ompi-c; then $(MAKE) --no-print-directory test-mpi; \
	else echo "Skipped the MPI tests: Open MPI is not installed."; fi

test-mpi:
	$(GO) test -tags mpi -run MPI ./cmd/sivf

FUZZTIME ?= 30s
fuzz:
	$(GO) test -run '^$$' -fuzz FuzzRead -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./corpus
	$(GO) test -run '^$$' -fuzz FuzzTable -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./corpus
	$(GO) test -run '^$$' -fuzz FuzzArray -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./corpus
	$(GO) test -run '^$$' -fuzz FuzzSheet -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./corpus/internal/table
	$(GO) test -run '^$$' -fuzz FuzzLoad -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./sivf
	$(GO) test -run '^$$' -fuzz FuzzCheckpoint -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./internal/fit

lib:
	$(GO) build -trimpath -buildmode=c-shared -o build/libsivf.so ./capi
	rm build/libsivf.h
	cp capi/sivf.h build/

wheel:
	$(PYTHON) -m build --wheel --no-isolation --skip-dependency-check --outdir dist

dist:
	set -e; for platform in $(PLATFORMS); do \
		name=sivf-$${platform%/*}-$${platform#*/}; mkdir -p dist/$$name; \
		CGO_ENABLED=0 GOOS=$${platform%/*} GOARCH=$${platform#*/} $(GO) build -trimpath -o dist/$$name/ ./cmd/sivf; \
		cp -r README.md LICENSE docs dist/$$name; tar -C dist -czf dist/$$name.tar.gz $$name; rm -r dist/$$name; \
	done

# For all three, INPUT=path runs on your data instead of generated rows, and ARGS takes the runner's flags.
headline: runner
	build/sivf-bench headline $(ARGS) $(if $(INPUT),"$(INPUT)")

scaling: runner
	build/sivf-bench scaling --out build/scaling $(ARGS) $(if $(INPUT),"$(INPUT)")

bench: runner
	build/sivf-bench compare --out build/bench $(ARGS) $(if $(INPUT),"$(INPUT)")

runner:
	$(GO) build -C bench -o ../build/sivf-bench .

bench-kernels:
	@echo "limit-% is a kernel's B/s as a share of the rate at which one core reads the cache in its name."
	mkdir -p build
	$(GO) test -run '^$$' -bench . -benchtime 100ms -count 6 ./kernels > build/kernels.txt
	$(GO) tool -C bench benchstat -col /set -filter '.unit:(sec/op OR B/s OR limit-%)' ../build/kernels.txt

# Needs llvm-mc and llvm-mca of LLVM 19 or later on the PATH.
simulate-neon:
	GOOS=linux GOARCH=arm64 $(GO) test -c -o build/kernels-arm64.test ./kernels
	$(GO) run -C gen ./simulate -binary ../build/kernels-arm64.test $(ARGS)

clean:
	rm -rf build dist *.egg-info python/build python/*.egg-info
