//go:build !unix

package kernels

import (
	"slices"
	"testing"
)

func guarded[T any](_ *testing.T, s []T, _ bool) []T { return slices.Clone(s) }
