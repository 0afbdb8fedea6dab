package novation_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec/spectest"
)

func standing(margin, loss, cash, securities, tolerance string) novation.Standing {
	d := spectest.Decimal
	return novation.Standing{InitialMargin: d(margin), UnpaidLoss: d(loss), Cash: d(cash), Securities: d(securities), Tolerance: d(tolerance)}
}

func TestShortfallToTheCent(t *testing.T) {
	empty, short := standing("0", "0", "0", "0", "0"), standing("500", "0", "100", "0", "0")
	for _, c := range []struct {
		name          string
		before, after novation.Standing
		want          string
	}{
		{"liabilities equal cover", empty, standing("90", "10", "50", "30", "20"), ""},
		{"a cent over cover", empty, standing("90.01", "10", "50", "30", "20"), "add at least USD 0.01"},
		{"loss equals cash", empty, standing("10", "50", "50", "1000", "1000"), ""},
		{"securities and tolerance cover no loss", empty, standing("10", "50.01", "50", "1000", "1000"), "only cash covers a loss"},
		{"short, and no worse", short, short, ""},
		{"short, and a cent worse", short, standing("500.01", "0", "100", "0", "0"), "add at least USD 400.01"},
		{"short, with less margin but a larger loss", short, standing("400", "100.01", "100", "0", "0"), "add at least USD 400.01"},
	} {
		got := novation.Impact{Before: c.before, After: c.after}.Shortfall()
		if (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
