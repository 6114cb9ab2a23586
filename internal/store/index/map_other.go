//go:build !unix

package index

import "os"

// mapFile reads the whole file, since Windows cannot replace one that is mapped.
func mapFile(path string) (*mapping, error) {
	data, err := os.ReadFile(path)
	return &mapping{data: data, onHeap: true}, err
}

func (*mapping) release() {}
