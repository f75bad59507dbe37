package main

import (
	"cmp"
	"fmt"
	"runtime"
	"strings"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

func cpuCommand() *cobra.Command {
	return &cobra.Command{
		Use: "cpu", Short: "Show the processor's features, cache sizes and the chosen kernel", Args: arguments(0, 0),
		Example: "  sivf cpu",
		RunE: func(*cobra.Command, []string) error {
			var features []string
			for _, f := range []cpuid.FeatureID{cpuid.AVX, cpuid.AVX2, cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ, cpuid.AVX512VL, cpuid.ASIMD} {
				if cpuid.CPU.Has(f) {
					features = append(features, strings.ToLower(f.String()))
				}
			}
			sets, caches := kernels.Available(), layout.DetectCaches()
			_, err := fmt.Printf("processor  %s (%s)\nthreads    %d\nfeatures   %s\ncaches     L1 %d KiB, L2 %d KiB\navailable  %s\nkernel     %s\n",
				cmp.Or(cpuid.CPU.BrandName, "unnamed"), runtime.GOARCH, runtime.GOMAXPROCS(0), strings.Join(features, " "),
				caches.L1>>10, caches.L2>>10, strings.Trim(fmt.Sprint(sets), "[]"), sets[len(sets)-1])
			return failed(err)
		},
	}
}
