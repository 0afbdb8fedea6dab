//go:build !linux

package bench

import "time"

func nap(length time.Duration) { time.Sleep(length) }
