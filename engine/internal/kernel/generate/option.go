package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const normalReach, normalSteps = 8, 128

func revalue() {
	function("revalueAVX2", "func(changes []float64, o *Option, base, strike *Moves, volatility []float64, series *[4]float64)")
	o := Dereference(Param("o"))
	sign, value := spread(o.Field("Sign")), spread(o.Field("Value"))
	baseNow, strikeNow := spread(o.Field("Base")), spread(o.Field("Strike"))
	moneyness, deviationNow := spread(o.Field("Moneyness")), spread(o.Field("Deviation"))
	scenarios := over(Param("changes"))
	changes, volatility := scenarios.in(Param("changes")), scenarios.in(Param("volatility"))
	base, strike := scenarios.inMoves("base"), scenarios.inMoves("strike")
	series := Load(Param("series"), GP64())

	// The division has a pass to itself, or all the rest would wait for it.
	scenarios.run("divide", lanes, func() {
		deviation := mul(deviationNow, volatility)
		VMOVUPD(add(div(sub(add(moneyness, base.logs), strike.logs), deviation), mul(deviation, constant(0.5))), changes)
	})
	scenarios.run("next", lanes, func() {
		d1 := load(changes)
		first, second := locate(mul(sign, d1)), locate(mul(sign, sub(d1, mul(deviationNow, volatility))))
		received := mul(first.normal(series), mul(baseNow, add(load(base.gains), constant(1))))
		paid := mul(second.normal(series), mul(strikeNow, add(load(strike.gains), constant(1))))
		VMOVUPD(sub(mul(sign, sub(received, paid)), value), changes)
	})
	finish()
}

// point is a place in the table of the normal distribution, for each lane.
type point struct {
	// rows are the nearest rows' offsets in bytes, as 32-bit integers.
	rows Mem
	past vector
}

// locate keeps within the table whatever x is, a NaN included.
func locate(x vector) point {
	x = greater(lesser(x, constant(normalReach)), constant(-normalReach))
	at := add(mul(x, constant(normalSteps)), constant(normalReach*normalSteps))
	nearest, whole, rows := XMM(), YMM(), AllocLocal(4*lanes)
	VCVTTPD2DQY(add(at, constant(0.5)), nearest)
	VCVTDQ2PD(nearest, whole)
	VPSLLD(U8(5), nearest, nearest)
	VMOVDQU(nearest, rows)
	return point{rows, sub(at, whole)}
}

// normal loads four rows and transposes them, which is quicker than gathering.
func (p point) normal(series reg.Register) vector {
	var halves [2][2]vector
	for lane := range 2 {
		low, high := GP64(), GP64()
		MOVL(p.rows.Offset(4*lane), low.As32())
		MOVL(p.rows.Offset(4*(lane+2)), high.As32())
		for half := range halves {
			v := YMM()
			VMOVUPD(Mem{Base: series, Index: low, Scale: 1, Disp: 16 * half}, v.AsX())
			VINSERTF128(U8(1), Mem{Base: series, Index: high, Scale: 1, Disp: 16 * half}, v, v)
			halves[half][lane] = v
		}
	}
	coefficient := func(power int) vector {
		pair := halves[power/2]
		if power%2 == 0 {
			return apply(VUNPCKLPD, pair[0], pair[1])
		}
		return apply(VUNPCKHPD, pair[0], pair[1])
	}
	sum := coefficient(3)
	for power := 2; power >= 0; power-- {
		sum = add(mul(p.past, sum), coefficient(power))
	}
	return sum
}
