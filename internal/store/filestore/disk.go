package filestore

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"

	"github.com/shirou/gopsutil/v4/disk"
)

// By default, a twentieth of the disk is left free, up to this much.
const defaultMinFreeBytes = 256 << 20

// checkDisk notes whether the free space is under its floor. What is left then is for records, the audit
// trail, sealing and erasure.
func (s *Store) checkDisk() error {
	usage, err := disk.Usage(s.opts.Directory)
	if err != nil || usage.Total == 0 {
		// A disk that does not tell is full when a write fails.
		s.health.report(workDisk, nil)
		return nil
	}
	floor := min(defaultMinFreeBytes, usage.Total/20)
	if s.opts.MinFreeBytes != nil {
		floor = uint64(*s.opts.MinFreeBytes)
	}
	if usage.Free < floor {
		err = fmt.Errorf("%w: the disk of %s has less than the %.4g MiB free that min_free_mib keeps", syscall.ENOSPC, s.opts.Directory, float64(floor)/(1<<20))
	}
	s.health.report(workDisk, err)
	return err
}

// requireRoom refuses telemetry while the free space is under its floor.
func (s *Store) requireRoom() error {
	if !s.health.isFailing(workDisk) {
		return nil
	}
	return s.checkDisk()
}

// probeBytes is more than the slack that a full disk has left in its last blocks.
const probeBytes = 1 << 20

// probe finds out that the disk takes writes again, even when no sender is trying.
func (s *Store) probe() {
	if !s.health.isFailing(workWrite) {
		return
	}
	path := filepath.Join(s.opts.Directory, probeFile)
	err := writeFile(path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, probeBytes))
		return err
	})
	if err == nil && os.Remove(path) == nil {
		s.health.report(workWrite, nil)
	}
}
