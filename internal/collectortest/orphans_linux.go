package collectortest

import (
	"os/exec"
	"syscall"
)

// EndWithParent has a process killed when the test's own ends without cleaning up, as on a timeout.
func EndWithParent(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
