package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func blend() {
	function("blendAVX2", "func(into, a, b []float64, weight float64)")
	scenarios := over(Param("into"))
	into, a, b := scenarios.in(Param("into")), scenarios.in(Param("a")), scenarios.in(Param("b"))
	weight := spread(Param("weight"))
	scenarios.run("next", lanes, func() {
		start := load(a)
		VMOVUPD(add(start, mul(weight, sub(load(b), start))), into)
	})
	finish()
}

type moves struct{ logs, gains Mem }

func (l loop) inMoves(argument string) moves {
	m := Dereference(Param(argument))
	return moves{l.in(m.Field("Logs")), l.in(m.Field("Gains"))}
}

func discount() {
	function("discountAVX2", "func(into, spot *Moves, rises []float64, minusYears float64) (widest float64)")
	scenarios := over(Param("rises"))
	into, spot, rises := scenarios.inMoves("into"), scenarios.inMoves("spot"), scenarios.in(Param("rises"))
	minusYears, widest, zero := spread(Param("minusYears")), load(constant(0)), load(constant(0))
	scenarios.run("next", lanes, func() {
		log := mul(minusYears, rises)
		VMAXPD(widest, greater(log, sub(zero, log)), widest)
		gain := mul(log, constant(1.0/5040))
		for _, factorial := range []float64{720, 120, 24, 6, 2, 1} {
			gain = mul(log, add(gain, constant(1/factorial)))
		}
		spotGain := load(spot.gains)
		VMOVUPD(add(log, spot.logs), into.logs)
		VMOVUPD(add(spotGain, mul(add(spotGain, constant(1)), gain)), into.gains)
	})
	result := across(widest, greater)
	VZEROUPPER()
	Store(result.AsX(), Return("widest"))
	RET()
}
