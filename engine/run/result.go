package run

import (
	"context"
	"fmt"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Result is the record of one run.
type Result struct {
	collateral.Run
	// At is when the run was due, and By is who asked for one out of schedule.
	At        time.Time             `json:"at"`
	By        spec.PartyCode        `json:"by,omitempty"`
	Contracts int                   `json:"contracts,omitempty"`
	Synthetic bool                  `json:"synthetic,omitempty"`
	Positions []collateral.Position `json:"positions"`
	// Shared counts the shares of the revaluation that workers did.
	Shared int `json:"shared,omitempty"`
	// Payments are made at end of day only.
	Payments []variation.Payment `json:"payments,omitempty"`
	// Margins has each account that was charged any. ByPart is false for a run of a release that kept only the totals.
	Margins []Margin `json:"margins,omitempty"`
	ByPart  bool     `json:"by_part,omitempty"`
	// Parts counts the rows in which a large run keeps its positions, margins and payments. Whole reads them.
	Parts int `json:"parts,omitempty"`
}

// Margin is the initial margin that a run charged an account, by part.
type Margin struct {
	Account spec.AccountID `json:"account"`
	margin.Breakdown
}

// mostAccountsInOneRow keeps the storing of a result too short for a registration to notice.
const mostAccountsInOneRow = 256

// part is some of a large run's payments, or of its positions and margins. The payments come first.
type part struct {
	Payments  []variation.Payment   `json:"payments,omitempty"`
	Positions []collateral.Position `json:"positions,omitempty"`
	Margins   []Margin              `json:"margins,omitempty"`
}

var (
	// Results holds every run, by book.Serial of its number. Call Whole for a run's positions and payments.
	Results = book.NewArchive[*Result]("margin_run")
	parts   = book.NewArchive[part]("margin_run_part")
)

func (r *Result) partKey(number int) string {
	return book.Serial(r.Number) + "/" + book.Serial(uint64(number))
}

func (r *Result) addPart(tx *book.Tx, p part) {
	parts.Put(tx, r.partKey(r.Parts), p)
	r.Parts++
}

// Whole returns the result with all its positions and payments.
func (r *Result) Whole(ctx context.Context, archives store.Reader) (*Result, error) {
	if r.Parts == 0 {
		return r, nil
	}
	whole := *r
	for p, err := range parts.Scan(ctx, archives, book.Prefix(book.Serial(r.Number)+"/")) {
		if err != nil {
			return nil, err
		}
		whole.Payments, whole.Positions = append(whole.Payments, p.Payments...), append(whole.Positions, p.Positions...)
		whole.Margins = append(whole.Margins, p.Margins...)
		whole.Parts--
	}
	if whole.Parts != 0 {
		return nil, fmt.Errorf("%d of the %d parts of margin run %d are missing from the store", whole.Parts, r.Parts, r.Number)
	}
	return &whole, nil
}
