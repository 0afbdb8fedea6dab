package rig

import "syscall"

// Tether has the kernel kill the child when its parent dies, however that
// comes about. A group of its own leaves Ctrl-C for the parent to act on.
func Tether() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
}
