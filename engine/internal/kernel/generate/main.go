// Command generate writes the kernel package's AVX2 assembly. It is a module of
// its own so that the product does not depend on avo. Each function here
// follows its plain version in that package, operation for operation.
package main

import (
	"errors"
	"fmt"
	"log"
	"math"
	"os"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lanes is the number of scenarios in a register.
const lanes = 4

func main() {
	// The kernels' types are read as another architecture sees them, which needs no generated file.
	if err := errors.Join(os.Chdir(".."), os.Setenv("GOARCH", "arm64")); err != nil {
		log.Fatal(err)
	}
	Package(".")
	addSteps("addOneAVX2", "a")
	addSteps("addTwoAVX2", "a", "b")
	lowest()
	blend()
	discount()
	revalue()
	Generate()
}

type vector = reg.VecVirtual

func function(name, signature string) {
	TEXT(name, 0, signature)
	Pragma("noescape")
}

func finish() {
	VZEROUPPER()
	RET()
}

// The arithmetic takes its operands in the usual order. Only the second may be in memory.
func add(a, b Op) vector { return apply(VADDPD, a, b) }
func sub(a, b Op) vector { return apply(VSUBPD, a, b) }
func mul(a, b Op) vector { return apply(VMULPD, a, b) }
func div(a, b Op) vector { return apply(VDIVPD, a, b) }

// lesser and greater return b if either is a NaN.
func lesser(a, b Op) vector  { return apply(VMINPD, a, b) }
func greater(a, b Op) vector { return apply(VMAXPD, a, b) }

func apply(instruction func(...Op), a, b Op) vector {
	result := YMM()
	instruction(b, a, result)
	return result
}

func load(from Mem) vector {
	v := YMM()
	VMOVUPD(from, v)
	return v
}

func broadcast(from Op) vector {
	v := YMM()
	VBROADCASTSD(from, v)
	return v
}

// spread puts a float argument in every lane.
func spread(argument gotypes.Component) vector {
	resolved, err := argument.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return broadcast(resolved.Addr)
}

var constants = map[uint64]Mem{}

// constant returns memory that has a number in every lane.
func constant(value float64) Mem {
	bits := math.Float64bits(value)
	if _, declared := constants[bits]; !declared {
		constants[bits] = GLOBL(fmt.Sprintf("constant%d", len(constants)), RODATA|NOPTR)
		for lane := range lanes {
			DATA(8*lane, U64(bits))
		}
	}
	return constants[bits]
}

// loop runs over the scenarios of a slice, which has a whole number of strides and at least one.
type loop struct{ index, end reg.Register }

func over(slice gotypes.Component) loop { return loop{GP64(), Load(slice.Len(), GP64())} }

// in returns the loop's place in a slice.
func (l loop) in(slice gotypes.Component) Mem {
	return Mem{Base: Load(slice.Base(), GP64()), Index: l.index, Scale: 8}
}

func (l loop) run(label string, stride int, body func()) {
	XORQ(l.index, l.index)
	Label(label)
	body()
	ADDQ(U8(stride), l.index)
	CMPQ(l.index, l.end)
	JB(LabelRef(label))
}
