package novation_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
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

// A house with no rules makes the desk fault halfway through a presentation.
func TestAFaultIsAnsweredAndChangesNothingElse(t *testing.T) {
	var heard error
	desk := novation.Desk{OnFault: func(err error) { heard = err }}
	named := spec.Named{IDs: []string{"AAA"}}
	request := spec.Request{
		Origin:  spec.Origin{Party: "VENUE", Protocol: spec.FIX50, MessageID: "M1"},
		Session: &spec.Session{NextIn: 3},
		Body: spec.Presentation{Parts: []spec.Part{
			{Fault: spec.Malformed.Because("answered before the fault")},
			{Submission: spec.Submission{TradeID: "T", Deal: spec.Deal{Buyer: named, Seller: named}}},
		}},
	}
	tx := book.Begin(book.NewState(), spectest.Time("2026-06-15T09:00:00Z"), map[store.Key]book.Recalled{})
	if err := desk.Command(request).Decide(tx); err != nil {
		t.Fatal(err)
	}
	tx.Finish()
	session, _ := book.Sessions.Get(tx.State, "VENUE")
	if notices := tx.Notices(); len(notices) != 2 || notices[0].Number != 1 || notices[0].Reason.Code != spec.HouseFault || heard == nil || session.NextIn != 3 {
		t.Errorf("notices %+v, fault %v, session %+v", notices, heard, session)
	}
}
