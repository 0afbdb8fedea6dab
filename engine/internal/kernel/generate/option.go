package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const normalReach, normalSteps = 8, 128

// optionBatch is the most scenarios that revalueAVX2 has room for.
const optionBatch = 256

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

	first, second := newPoints(scenarios), newPoints(scenarios)

	// Short passes let the processor work on many scenarios at once.
	scenarios.run("divide", lanes, func() {
		deviation := mul(deviationNow, volatility)
		VMOVUPD(add(div(sub(add(moneyness, base.logs), strike.logs), deviation), mul(deviation, constant(0.5))), changes)
	})
	scenarios.run("locate", lanes, func() {
		d1 := load(changes)
		first.locate(mul(sign, d1))
		second.locate(mul(sign, sub(d1, mul(deviationNow, volatility))))
	})
	scenarios.run("value", lanes, func() {
		received := mul(first.normal(series), mul(baseNow, add(load(base.gains), constant(1))))
		paid := mul(second.normal(series), mul(strikeNow, add(load(strike.gains), constant(1))))
		VMOVUPD(sub(mul(sign, sub(received, paid)), value), changes)
	})
	finish()
}

// points are places in the table of the normal distribution, one for each scenario.
type points struct {
	// rows are the nearest rows' offsets in bytes, as 32-bit integers, and past the steps beyond them.
	rows, past Mem
}

func newPoints(scenarios loop) points {
	return points{AllocLocal(4*optionBatch).Idx(scenarios.index, 4), AllocLocal(8*optionBatch).Idx(scenarios.index, 8)}
}

// locate keeps within the table whatever x is, a NaN included.
func (p points) locate(x vector) {
	x = greater(lesser(x, constant(normalReach)), constant(-normalReach))
	at := add(mul(x, constant(normalSteps)), constant(normalReach*normalSteps))
	nearest, whole := XMM(), YMM()
	VCVTTPD2DQY(add(at, constant(0.5)), nearest)
	VCVTDQ2PD(nearest, whole)
	VPSLLD(U8(5), nearest, nearest)
	VMOVDQU(nearest, p.rows)
	VMOVUPD(sub(at, whole), p.past)
}

// normal loads four rows and transposes them, which is quicker than gathering.
func (p points) normal(series reg.Register) vector {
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
	sum, past := coefficient(3), load(p.past)
	for power := 2; power >= 0; power-- {
		sum = add(mul(past, sum), coefficient(power))
	}
	return sum
}
