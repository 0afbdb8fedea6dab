package margin

import (
	"iter"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Inquiry revalues one member's open contracts on a frozen view, off the writer.
type Inquiry struct {
	View   *book.State
	Member spec.PartyCode
	// Pause, unless it is nil, is called for each contract that is read and each position that is valued.
	// A large book takes seconds, and this is where the caller can let other work go first.
	Pause func()
}

// Book is ForMember, with pauses.
func (q Inquiry) Book() *Book {
	b := new(Book)
	b.gather(q.View, q.paced(q.View.ContractsOf(q.Member, "")))
	b.revalue(q.pausing(newModel(q.View)))
	return b
}

func (q Inquiry) pausing(m *model) *model {
	m.pause = q.Pause
	return m
}

func (q Inquiry) paced(contracts iter.Seq[*spec.Contract]) iter.Seq[*spec.Contract] {
	if q.Pause == nil {
		return contracts
	}
	return func(yield func(*spec.Contract) bool) {
		for contract := range contracts {
			if q.Pause(); !yield(contract) {
				return
			}
		}
	}
}
