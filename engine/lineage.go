package engine

import (
	"context"

	"github.com/novate-fx/novate/engine/internal/lineage"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Lineage says by what act a contract of a view replaced others, and which have replaced it.
func (e *Engine) Lineage(ctx context.Context, view *book.State, contract *spec.Contract) (lineage.Trace, error) {
	return lineage.Of(ctx, view, e.Archives(), contract)
}

// ReplacedIn returns the journal record in which each contract was replaced, or zero if that is not known.
func (e *Engine) ReplacedIn(ctx context.Context, contracts ...string) ([]uint64, error) {
	return lineage.Records(ctx, e.Archives(), contracts)
}
