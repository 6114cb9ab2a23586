//go:build unix

package index

import (
	"io"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/sys/unix"
)

// mapFile maps a copy of a file that has no name, until the mapping is unreachable. The file itself may be
// overwritten at any time, as by a backup that is copied back, and reading a mapping of it would then end the process.
func mapFile(path string) (*mapping, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	for _, folder := range []string{filepath.Dir(path), os.TempDir()} {
		if m, err := mapCopy(file, folder); err == nil {
			return m, nil
		}
	}
	// No disk has room for a copy.
	data, err := os.ReadFile(path)
	return &mapping{data: data, onHeap: true}, err
}

func mapCopy(file *os.File, folder string) (*mapping, error) {
	copied, err := os.CreateTemp(folder, ".index-*.tmp")
	if err != nil {
		return nil, err
	}
	defer copied.Close()
	if err := os.Remove(copied.Name()); err != nil {
		return nil, err
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	size, err := io.Copy(copied, file)
	if err != nil || size == 0 {
		return &mapping{}, err
	}
	data, err := unix.Mmap(int(copied.Fd()), 0, int(size), unix.PROT_READ, unix.MAP_PRIVATE)
	if err != nil {
		return nil, err
	}
	m := &mapping{data: data}
	runtime.AddCleanup(m, func(data []byte) { _ = unix.Munmap(data) }, data)
	return m, nil
}

// release gives back the pages that have been read. They are read from the file again when needed.
func (m *mapping) release() {
	if m != nil && !m.onHeap && len(m.data) > 0 {
		_ = unix.Madvise(m.data, unix.MADV_DONTNEED) // only advice
	}
}
