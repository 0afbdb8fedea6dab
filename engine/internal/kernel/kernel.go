// Package kernel has the loops over scenarios in which margin spends its time.
//
// Each is written twice: in plain Go, and in AVX2 assembly for processors that
// have it. The assembly does whole blocks and leaves the rest to the plain
// version. Both round at the same points, so they agree to the last bit. That
// is why products are wrapped in float64(): it forbids a fused multiply-add.
//
// Every vector given to a kernel must be at least as long as the one it writes.
package kernel

//go:generate go run -C generate . -out avx2_amd64.s -stubs avx2_amd64.go -pkg kernel

// The assembly takes four scenarios to a register, and the tail four registers at a time.
const lanes, tailBlock = 4, 16

// inBlocks returns how many of some scenarios the assembly is to do.
func inBlocks(scenarios, block int) int {
	if !useAVX2 {
		return 0
	}
	return scenarios - scenarios%block
}
