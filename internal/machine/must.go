package machine

// Must stops on an error from layout or kernels, which only a bug in the engine can cause.
func Must(err error) {
	if err != nil {
		panic(err)
	}
}
