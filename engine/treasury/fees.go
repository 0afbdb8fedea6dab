package treasury

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Tariff is how a member pays for clearing.
type Tariff string

// The tariffs. A member pays by trade unless the house has agreed otherwise.
const (
	ByTrade Tariff = "by trade"
	Flat    Tariff = "flat"
)

// Invoice is one member's fees for one month, in USD.
type Invoice struct {
	// Number and Date are set when it is issued.
	Number string         `json:"number,omitempty"`
	Date   spec.Date      `json:"date,omitzero"`
	Month  Month          `json:"month"`
	Member spec.PartyCode `json:"member"`
	Tariff Tariff         `json:"tariff"`
	Lines  []InvoiceLine  `json:"lines"`
	// Total is what the member pays: the flat fee, or the lines' fees rounded once.
	Total decimal.Decimal `json:"total"`
}

// InvoiceLine is a month's business in one product.
type InvoiceLine struct {
	Product   spec.Product    `json:"product"`
	Contracts int             `json:"contracts"`
	Notional  decimal.Decimal `json:"notional"`
	// Fee is not rounded, and is zero on the flat tariff.
	Fee decimal.Decimal `json:"fee"`
}

var (
	tariffs = book.NewTable[Tariff]("tariff")
	// Drafts holds the invoices that are still growing, by month and member.
	Drafts = book.NewTable[Invoice]("draft_invoice")
	// Invoices holds those that have been issued, by member and month.
	Invoices = book.NewArchive[Invoice]("invoice")
)

// SetTariff sets a member's tariff, from the first month whose invoice has not been started.
func SetTariff(tx *book.Tx, member spec.PartyCode, tariff Tariff) error {
	if party := tx.Party(member); party == nil || party.Role != spec.RoleMember {
		return spec.NotFound.Because("there is no member %.40q", member)
	}
	if tariff != ByTrade && tariff != Flat {
		return spec.Invalid.Because("the tariff is %.40q; it must be %q or %q", tariff, ByTrade, Flat)
	}
	openLateInvoices(tx)
	tariffs.Put(tx, string(member), tariff)
	return nil
}

func draftKey(month Month, member spec.PartyCode) string { return string(month) + "/" + string(member) }

// openInvoices starts the month's invoice of each member that has none, which fixes its tariff.
func openInvoices(tx *book.Tx, month Month) {
	for party := range tx.PartiesIn(spec.RoleMember) {
		if _, started := Drafts.Get(tx.State, draftKey(month, party.Code)); started {
			continue
		}
		draft := Invoice{Month: month, Member: party.Code, Tariff: ByTrade, Lines: []InvoiceLine{}}
		if tariff, _ := tariffs.Get(tx.State, string(party.Code)); tariff == Flat {
			draft.Tariff, draft.Total = Flat, spec.USD.Round(SettingsOf(tx.State).FlatFee)
		}
		Drafts.Put(tx, draftKey(month, party.Code), draft)
	}
}

func charge(tx *book.Tx, volume Volume) {
	key := draftKey(monthOf(volume.Date), volume.Member)
	draft, _ := Drafts.Get(tx.State, key)
	draft.Lines = slices.Clone(draft.Lines)
	at := slices.IndexFunc(draft.Lines, func(line InvoiceLine) bool { return line.Product == volume.Product })
	if at < 0 {
		at, draft.Lines = len(draft.Lines), append(draft.Lines, InvoiceLine{Product: volume.Product})
	}
	line := &draft.Lines[at]
	line.Contracts, line.Notional = line.Contracts+volume.Contracts, line.Notional.Add(volume.Notional)
	if draft.Tariff == ByTrade {
		line.Fee = line.Fee.Add(SettingsOf(tx.State).perMillion(volume.Product).Mul(volume.Notional.Shift(-6)))
		var sum decimal.Decimal
		for _, line := range draft.Lines {
			sum = sum.Add(line.Fee)
		}
		draft.Total = spec.USD.Round(sum)
	}
	Drafts.Put(tx, key, draft)
}

func (s Settings) perMillion(product spec.Product) decimal.Decimal {
	if product.IsOption() {
		return s.OptionFeePerMillion
	}
	return s.FeePerMillion
}

// IssueInvoices issues each month that is due by the date, and takes it from
// the member's house account, never from a client's.
func IssueInvoices(tx *book.Tx, date spec.Date) {
	for _, invoice := range takeDue(tx, Drafts, date) {
		if invoice.Total.IsZero() {
			continue
		}
		invoice.Number, invoice.Date = "INV"+book.Serial(tx.Next("invoice")), date
		Invoices.Put(tx, string(invoice.Member)+"/"+string(invoice.Month), invoice)
		account, total := spec.HouseAccountOf(invoice.Member), spec.Money{Currency: spec.USD, Amount: invoice.Total}
		tx.Post(book.Entry{Kind: "fees", Date: date, From: book.Cash(account), To: incomePurse, Money: total, Reference: invoice.Number})
		tx.Tell(invoice.Member, spec.Event{
			Name: "invoice", Account: account, Money: new(total.Neg()), Date: date, Reference: invoice.Number,
			Text: fmt.Sprintf("Fees of %s for %s have been taken from %s.", total, invoice.Month, account),
		})
	}
}
