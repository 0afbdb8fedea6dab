package letters

import (
	"slices"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// WriteToAll files a letter for some parties' recipients and some people's own addresses.
// A person whom one of the parties lists is not written to again, and an address that cannot be used is passed over.
func WriteToAll(tx *book.Tx, parties []spec.PartyCode, addresses []string, subject, body string) {
	var reached Mailbox
	for _, party := range slices.Compact(slices.Sorted(slices.Values(parties))) {
		box, _ := Mailboxes.Get(tx.State, string(party))
		reached.Recipients = append(reached.Recipients, box.Recipients...)
		write(tx, party, subject, body)
	}
	for _, address := range addresses {
		if reached.Has(address) || CheckAddress(address) != nil {
			continue
		}
		reached.Recipients = append(reached.Recipients, Recipient{Address: address})
		// A person's mailbox goes by the address, which no party's code can be.
		own := spec.PartyCode(strings.ToLower(address))
		if _, exists := Mailboxes.Get(tx.State, string(own)); !exists {
			Mailboxes.Put(tx, string(own), Mailbox{Party: own, Recipients: []Recipient{{Address: address}}})
		}
		write(tx, own, subject, body)
	}
}
