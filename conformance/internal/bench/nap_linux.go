package bench

import (
	"syscall"
	"time"
)

// nap sleeps in the kernel, since Go's own timers round a short sleep up to a millisecond.
func nap(length time.Duration) {
	_ = syscall.Nanosleep(new(syscall.NsecToTimespec(length.Nanoseconds())), nil) // The caller looks at the clock.
}
