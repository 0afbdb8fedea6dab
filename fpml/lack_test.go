package fpml_test

import (
	"testing"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
)

func TestATradeThatLacksOneTermStillShowsTheRest(t *testing.T) {
	for product, missing := range map[spec.Product]string{spec.Option: "premium", spec.NDF: "rateSourceFixing"} {
		document := requestFor(t, product)
		parts, _ := fpml.ReadTrades([]byte(edit(t, document, element(document, missing), "")))
		wantReason(t, parts[0].Fault, spec.Malformed, "has no")
		if got := parts[0].Terms; got.Product != product || !got.BaseAmount.Equal(termsOf(product).BaseAmount) {
			t.Errorf("with no %s, got %+v", missing, got)
		}
	}
}
