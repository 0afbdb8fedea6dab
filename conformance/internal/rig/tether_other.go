//go:build !linux

package rig

import "syscall"

// Tether leaves the child in its parent's process group, so that Ctrl-C and a
// closed terminal end both. Only Linux can also end it when the parent is killed.
func Tether() *syscall.SysProcAttr { return nil }
