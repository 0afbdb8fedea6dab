package collateral

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

var (
	// announced holds the lodgements that wait for the house to confirm them, keyed as in Movements.
	announced = book.NewTable[Movement]("collateral_announcement")
	// requestedByReference quotes its terms, since a reference is a member's own text.
	requestedByReference = book.NewIndex(requested, func(terms []string, m Movement) []string { return append(terms, strconv.Quote(m.key())) })
)

// mostAnnounced bounds what one member can have the house keep in memory, and put before its operators.
const mostAnnounced = 200

// mostRequested keeps an account's withdrawals, all of which each new one reads, within the writer's budget.
const mostRequested = 10_000

// Announce tells the house that securities are on their way to its custodian. They are no cover until Lodge confirms them.
func Announce(tx *book.Tx, i Instruction) (Movement, error) {
	return i.once(tx, Announced, func(m *Movement) error {
		if err := checkAccepted(tx.State, m.Asset); err != nil {
			return err
		}
		waiting := 0
		for range announced.Under(tx.State, string(m.Account.Member)+"/") {
			waiting++
		}
		if waiting >= mostAnnounced {
			return spec.Conflict.Because("%s has announced %d lodgements that are not yet confirmed, which is the most; cancel one, or wait for the house", m.Account.Member, waiting)
		}
		m.AnnouncedAt = m.At
		announced.Put(tx, m.key(), *m)
		event := spec.Event{Name: "lodgement announced", Account: m.Account, Reference: m.Reference, Text: fmt.Sprintf(
			"%s is on its way to %s. It is no cover until the house confirms that the custodian has it.", m.what(), m.Account)}
		tx.Tell(m.Account.Member, event)
		tx.Alert(event)
		return nil
	})
}

// Revoke cancels a withdrawal that has not been paid, or a lodgement that has only been announced. A repeat is harmless.
// It moves no collateral, so it need not wait for bulk work, behind which the payment could overtake it.
func Revoke(tx *book.Tx, by, member spec.PartyCode, reference, reason string) (Movement, error) {
	if reason = strings.TrimSpace(reason); by != member || reason != "" {
		if err := spec.CheckLine("reason", reason, spec.LongestReason); err != nil {
			return Movement{}, err
		}
		reason = ": " + reason
	}
	m, found := Movements.Get(tx, Instruction{Account: spec.AccountID{Member: member}, Reference: strings.TrimSpace(reference)}.key())
	switch {
	case !found:
		return Movement{}, spec.NotFound.Because("no withdrawal or lodgement of %s has the reference %.60q", member, reference)
	case m.Status == Revoked:
		return m, nil
	case m.Status == Announced:
		announced.Delete(tx, m.key())
	case m.Status == Requested:
		var key string
		for key = range requestedByReference.Keys(tx.State, strconv.Quote(m.key())) {
			break
		}
		requested.Delete(tx, key)
	default:
		return Movement{}, spec.Conflict.Because("the reference %q is that of %s on %s, which is %s; only what still waits can be cancelled", m.Reference, m.what(), m.Account, m.Status)
	}
	kind := "withdrawal"
	if m.IsLodgement() {
		kind = "lodgement"
	}
	m.Status, m.Reason = Revoked, "Cancelled by "+string(by)+reason
	Movements.Put(tx, m.key(), m)
	m.tell(tx, kind+" cancelled", fmt.Sprintf("The %s of %s on %s will not be made. %s.", kind, m.what(), m.Account, strings.TrimSuffix(m.Reason, ".")))
	return m, nil
}

// Waiting yields the announced lodgements and then the unpaid withdrawals of a member or, with none, of all.
func Waiting(s *book.State, member spec.PartyCode) iter.Seq[Movement] {
	prefix := strings.TrimPrefix(string(member)+"/", "/")
	return func(yield func(Movement) bool) {
		for _, table := range [...]*book.Table[Movement]{announced, requested} {
			for _, m := range table.Under(s, prefix) {
				if !yield(m) {
					return
				}
			}
		}
	}
}
