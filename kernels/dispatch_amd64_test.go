//go:build !purego

package kernels

import "testing"

func TestScanEqualsBruteForceInTheOtherVendorsWay(t *testing.T) {
	scatter = !scatter
	defer func() { scatter = !scatter }()
	TestScanEqualsBruteForce(t)
}
