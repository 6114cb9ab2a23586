// Package clients tests the built collector with the programs in examples/. Run it with `make test-clients`.
package clients
