//go:build !linux && !darwin

package layout

func systemCaches() Caches { return Caches{} }
