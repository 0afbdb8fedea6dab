// Package letters is what the house has to say by email, and to whom.
//
// A letter is written by the command that gives rise to it, so it is durable
// exactly when its news is. Nothing here sends one.
package letters

import (
	"context"
	"fmt"
	"net/mail"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Letter is one email to a party, in plain text.
type Letter struct {
	Party spec.PartyCode `json:"party"`
	// Number counts the party's letters from 1.
	Number  uint64    `json:"number"`
	At      time.Time `json:"at"`
	Subject string    `json:"subject"`
	Body    string    `json:"body"`
}

// Mailbox is a party's recipients, and the number of its last letter.
type Mailbox struct {
	Party      spec.PartyCode `json:"party"`
	Last       uint64         `json:"last"`
	Recipients []Recipient    `json:"recipients"`
}

// Recipient is an address with its own cursor, so that a bad one holds up no other.
type Recipient struct {
	Address string `json:"address"`
	// Done is the last letter that was sent to it, or given up.
	Done uint64 `json:"done"`
}

var (
	// Mailboxes is keyed by party code.
	Mailboxes = book.NewTable[Mailbox]("mailbox")
	written   = book.NewArchive[Letter]("letter")
)

const mostRecipients, longestAddress = 20, 254

func key(party spec.PartyCode, number uint64) string {
	return string(party) + "/" + book.Serial(number)
}

// Waiting counts the emails still to be sent.
func (m Mailbox) Waiting() (count uint64) {
	for _, recipient := range m.Recipients {
		count += m.Last - recipient.Done
	}
	return count
}

// Has reports whether the address is one of the recipients.
func (m Mailbox) Has(address string) bool { return m.find(address) >= 0 }

func (m Mailbox) find(address string) int {
	return slices.IndexFunc(m.Recipients, func(r Recipient) bool { return strings.EqualFold(r.Address, address) })
}

// CheckAddress takes only a bare ASCII address, which is safe in a header and in an SMTP command.
func CheckAddress(address string) error {
	parsed, err := mail.ParseAddress(address)
	if err != nil || parsed.Address != address || len(address) > longestAddress || strings.ContainsFunc(address, func(r rune) bool { return r > unicode.MaxASCII }) {
		return spec.Invalid.Because("the address %.60q must be like margin@example.com, in ASCII and with no name", address)
	}
	return nil
}

// SetRecipients replaces a party's addresses. A new one starts with the next letter.
func SetRecipients(tx *book.Tx, party *spec.Party, addresses []string) (Mailbox, error) {
	if party.Role != spec.RoleMember && party.Role != spec.RoleOperator {
		return Mailbox{}, spec.Invalid.Because("%s is a %s; only members and operators get email", party.Code, party.Role)
	}
	if len(addresses) > mostRecipients {
		return Mailbox{}, spec.Invalid.Because("there are %d addresses, and a party may have %d; use a mailing list", len(addresses), mostRecipients)
	}
	old, _ := Mailboxes.Get(tx.State, string(party.Code))
	box := Mailbox{Party: party.Code, Last: old.Last}
	for _, address := range addresses {
		if err := CheckAddress(address); err != nil {
			return Mailbox{}, err
		}
		if box.Has(address) {
			return Mailbox{}, spec.Invalid.Because("the address %q is there twice; give it once", address)
		}
		recipient := Recipient{address, box.Last}
		if at := old.find(address); at >= 0 {
			recipient.Done = old.Recipients[at].Done
		}
		box.Recipients = append(box.Recipients, recipient)
	}
	if !slices.Equal(box.Recipients, old.Recipients) {
		Mailboxes.Put(tx, string(party.Code), box)
	}
	return box, nil
}

// Read returns a durable letter.
func Read(ctx context.Context, from store.Reader, party spec.PartyCode, number uint64) (Letter, error) {
	letter, found, err := written.Read(ctx, from, key(party, number))
	if err == nil && !found {
		err = fmt.Errorf("letter %s is missing from the store", key(party, number))
	}
	return letter, err
}

// Finish moves an address's cursor past a letter, unless the address has been removed meanwhile.
func Finish(tx *book.Tx, letter Letter, address string) {
	box, _ := Mailboxes.Get(tx.State, string(letter.Party))
	if at := box.find(address); at >= 0 && box.Recipients[at].Done < letter.Number {
		box.Recipients = slices.Clone(box.Recipients)
		box.Recipients[at].Done = letter.Number
		Mailboxes.Put(tx, string(box.Party), box)
	}
}

// write files a letter, if the party has anyone to send it to.
func write(tx *book.Tx, party spec.PartyCode, subject, body string) {
	box, _ := Mailboxes.Get(tx.State, string(party))
	if len(box.Recipients) == 0 {
		return
	}
	box.Last++
	Mailboxes.Put(tx, string(party), box)
	written.Put(tx, key(party, box.Last), Letter{party, box.Last, tx.Now, subject, body})
}
