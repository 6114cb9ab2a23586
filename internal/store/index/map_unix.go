//go:build unix

package index

import (
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// mapFile maps a file until its mapping is unreachable. Index files are replaced, never changed in place.
func mapFile(path string) (*mapping, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || info.Size() == 0 {
		return &mapping{}, err
	}
	data, err := unix.Mmap(int(file.Fd()), 0, int(info.Size()), unix.PROT_READ, unix.MAP_PRIVATE)
	if err != nil {
		return nil, err
	}
	m := &mapping{data}
	runtime.AddCleanup(m, func(data []byte) { _ = unix.Munmap(data) }, data)
	return m, nil
}

// release gives back the pages that have been read. They are read from the file again when needed.
func (m *mapping) release() {
	if m != nil && len(m.data) > 0 {
		_ = unix.Madvise(m.data, unix.MADV_DONTNEED) // only advice
	}
}
