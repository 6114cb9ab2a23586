package main

import "os"

// headroom is never touched, so it takes no memory, but the garbage collector counts it as live and
// lets that much more garbage gather between cycles. Decoding OTLP makes garbage much faster than the
// small live heap grows, so this saves much of its work.
var headroom []byte //nolint:unused // being reachable is all that it is for

func init() {
	// Whoever tunes the garbage collector gets exactly what they ask for.
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		headroom = make([]byte, 40<<20)
	}
}
