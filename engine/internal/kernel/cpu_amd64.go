package kernel

import "golang.org/x/sys/cpu"

// useAVX2 is false under GODEBUG=cpu.avx2=off too.
var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA
