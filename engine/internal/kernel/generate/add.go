package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

const gridShift = 3 << 39

func addSteps(name string, arguments ...string) {
	function(name, "func(into, start []float64, "+strings.Join(arguments, ", ")+" *Step)")
	scenarios := over(Param("into"))
	into, start := scenarios.in(Param("into")), scenarios.in(Param("start"))
	type step struct {
		unit     Mem
		from, to vector
	}
	var steps []step
	for _, argument := range arguments {
		s := Dereference(Param(argument))
		steps = append(steps, step{scenarios.in(s.Field("Unit")), spread(s.Field("From")), spread(s.Field("To"))})
	}
	shift, one := load(constant(gridShift)), load(constant(1))
	scenarios.run("next", lanes, func() {
		sum := load(start)
		for _, s := range steps {
			unit := load(s.unit)
			was := mul(s.from, unit)
			// Times one and plus the shift is a plain addition, done by the multipliers while the adders are busy.
			VFMADD213PD(shift, one, was)
			sum = add(sum, sub(add(mul(s.to, unit), shift), was))
		}
		VMOVUPD(sum, into)
	})
	finish()
}
