package approval

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const (
	// mostTold bounds the people who get an email for one request, and so the writer's work.
	mostTold = 50
	// mostADay keeps a maker that asks and withdraws in a loop from flooding its colleagues' mail. The inbox still has each request.
	mostADay = 200
)

// dayCount is how many of a maker's requests have been emailed on a business date.
type dayCount struct {
	Date  spec.Date `json:"date"`
	Count int       `json:"count"`
}

var emailed = book.NewTable[dayCount]("approval_emails")

func (r Request) tellApprovers(tx *book.Tx) {
	today, _ := emailed.Get(tx.State, r.Maker.key())
	if today.Date != tx.Today() {
		today = dayCount{Date: tx.Today()}
	}
	if today.Count++; today.Count > mostADay {
		return
	}
	emailed.Put(tx, r.Maker.key(), today)
	var told []Signer
	for person := range r.approvers(tx.State) {
		if told = append(told, SignerOf(person)); len(told) == mostTold {
			break
		}
	}
	paragraphs := []string{fmt.Sprintf("%s asks for your approval of %s.", r.Maker, r.ID), cmp.Or(r.WholeText, r.Text)}
	if r.Twin != "" {
		paragraphs = append(paragraphs, r.Twin)
	}
	paragraphs = append(paragraphs, fmt.Sprintf("Nothing has changed yet. Read it under Approvals in the portal, or with: novate approvals show %s\nIt lapses at %s.\n",
		r.ID, r.LapsesAt.In(spec.London).Format("15:04 London time on 2006-01-02")))
	email(tx, told, fmt.Sprintf("approval needed (%s)", r.ID), strings.Join(paragraphs, "\n\n"))
}

func (r Request) tellMaker(tx *book.Tx) {
	name, text := "request "+strings.ToLower(string(r.Status)), fmt.Sprintf("%s, of %s, %s. It was: %s", r.ID, r.Maker, strings.TrimSuffix(r.Outcome(), "."), r.Text)
	if r.Status != Approved { // An approved request has its own effects to show for it.
		tx.Tell(r.Maker.Party, spec.Event{Name: name, Date: tx.Today(), Reference: string(r.ID), Text: text})
	}
	if r.Status != Withdrawn {
		email(tx, []Signer{r.Maker}, fmt.Sprintf("%s (%s)", name, r.ID), text+"\n")
	}
}

// email writes to each person, and to their parties' own addresses.
func email(tx *book.Tx, to []Signer, subject, body string) {
	var parties []spec.PartyCode
	var addresses []string
	for _, person := range to {
		parties, addresses = append(parties, person.Party), append(addresses, person.Email)
	}
	letters.WriteToAll(tx, parties, addresses, subject, body)
}
