//go:build !amd64

package kernel

// useAVX2 is never set here, so nothing calls the functions below.
var useAVX2 = false

const noAssembly = "kernel: there is no assembly for this architecture"

func addOneAVX2(_, _ []float64, _ *Step)                       { panic(noAssembly) }
func addTwoAVX2(_, _ []float64, _, _ *Step)                    { panic(noAssembly) }
func lowestAVX2(_, _ []float64)                                { panic(noAssembly) }
func blendAVX2(_, _, _ []float64, _ float64)                   { panic(noAssembly) }
func discountAVX2(_, _ *Moves, _ []float64, _ float64) float64 { panic(noAssembly) }

func revalueAVX2(_ []float64, _ *Option, _, _ *Moves, _ []float64, _ *[4]float64) { panic(noAssembly) }
