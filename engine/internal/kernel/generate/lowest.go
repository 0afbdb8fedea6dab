package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A block is the scenarios of four registers.
const registers, block = 4, 4 * lanes

// Predicates of VCMPPD.
const below, atMost = U8(0x11), U8(0x12)

// lowest reads the values twice. The first pass finds a threshold that only a
// few are below, so that the second seldom leaves its loop to insert one.
func lowest() {
	function("lowestAVX2", "func(worst, values []float64)")
	scenarios, places := over(Param("values")), over(Param("worst"))
	values, worst := scenarios.in(Param("values")), places.in(Param("worst"))

	threshold := ranked(columnMinima(scenarios, values), places.end)
	places.run("fill", 1, func() { VMOVSD(threshold.AsX(), worst) })

	scenarios.run("scan", block, func() {
		var hits [registers]vector
		for r := range hits {
			hits[r] = YMM()
			VCMPPD(below, threshold, load(values.Offset(8*lanes*r)), hits[r])
		}
		some := apply(VORPD, apply(VORPD, hits[0], hits[1]), apply(VORPD, hits[2], hits[3]))
		VTESTPD(some, some)
		JZ(LabelRef("scanned"))
		insertEach(hits, values, places, worst)
		VBROADCASTSD(worst.Offset(-8), threshold)
		Label("scanned")
	})
	finish()
}

// columnMinima returns the least value at each position in a block.
func columnMinima(scenarios loop, values Mem) (minima [registers]vector) {
	for r := range minima {
		minima[r] = load(constant(math.Inf(1)))
	}
	scenarios.run("minima", block, func() {
		for r, least := range minima {
			VMINPD(least, load(values.Offset(8*lanes*r)), least)
		}
	})
	return minima
}

// ranked returns, in every lane, the least of the minima that has rank of them
// at or below it, or infinity if there are too few. It takes no branch on a value.
func ranked(minima [registers]vector, rank reg.Register) vector {
	stored, wanted := AllocLocal(8*block), XMM()
	VMOVQ(rank, wanted)
	var missing [registers]vector
	for r := range minima {
		VMOVUPD(minima[r], stored.Offset(8*lanes*r))
		missing[r] = broadcast(wanted)
	}
	columns := loop{GP64(), GP64()}
	MOVQ(U32(block), columns.end)
	columns.run("rank", 1, func() {
		other := broadcast(stored.Idx(columns.index, 8))
		for r := range minima {
			counts := YMM()
			VCMPPD(atMost, minima[r], other, counts) // True is -1.
			VPADDQ(counts, missing[r], missing[r])
		}
	})
	least, zero := load(constant(math.Inf(1))), load(constant(0))
	for r := range minima {
		tooLow, candidate := YMM(), YMM()
		VPCMPGTQ(zero, missing[r], tooLow)
		VBLENDVPD(tooLow, least, minima[r], candidate)
		least = lesser(least, candidate)
	}
	return across(least, lesser)
}

// across folds the lanes of a register into each of them.
func across(v vector, fold func(a, b Op) vector) vector {
	for _, order := range []U8{0b01_00_11_10, 0b10_11_00_01} {
		swapped := YMM()
		VPERMPD(order, v, swapped)
		v = fold(v, swapped)
	}
	return v
}

// insertEach passes each hit along worst, where it changes places with any greater value.
func insertEach(hits [registers]vector, values Mem, places loop, worst Mem) {
	mask := GP64()
	XORQ(mask, mask)
	for r, hit := range hits {
		bits := GP64()
		VMOVMSKPD(hit, bits.As32())
		SHLQ(U8(lanes*r), bits)
		ORQ(bits, mask)
	}
	Label("hit")
	at, carried := GP64(), XMM()
	BSFQ(mask, at)
	ADDQ(values.Index, at)
	VMOVSD(values.Idx(at, 8), carried)
	places.run("insert", 1, func() {
		held, kept := XMM(), XMM()
		VMOVSD(worst, held)
		VMINSD(held, carried, kept)
		VMAXSD(carried, held, carried)
		VMOVSD(kept, worst)
	})
	LEAQ(Mem{Base: mask, Disp: -1}, at)
	ANDQ(at, mask)
	JNZ(LabelRef("hit"))
}
