package housedir

import (
	"maps"
	"slices"

	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

var partyColumns = []sheet.Column{
	sheet.Required("code"), sheet.Optional("name"), sheet.Required("role"), sheet.Optional("bic"), sheet.Optional("lei"),
	sheet.Optional("us"), sheet.Optional("fcm"), sheet.Optional("products"), sheet.Optional("venues"),
	sheet.Optional("fix"), sheet.Optional("extended_fix"), sheet.Optional("suspended"),
}

var roles = []spec.Role{
	spec.RoleMember, spec.RoleBranch, spec.RoleDealer, spec.RoleClient, spec.RoleVenue, spec.RoleSource, spec.RoleOperator,
}

func (r *reference) readParty(row *sheet.Row) {
	party := roster.PartyEdit{
		Code: code[spec.PartyCode](row, "code"), Role: new(choice(row, "role", roles...)),
		Name: stated(r, "name", row.Text("name")), BIC: stated(r, "bic", row.Text("bic")), LEI: stated(r, "lei", row.Text("lei")),
		US: stated(r, "us", row.Bool("us")), FCM: stated(r, "fcm", row.Bool("fcm")),
		Products:    stated(r, "products", codes[spec.Product](row, "products")),
		Venues:      stated(r, "venues", codes[spec.PartyCode](row, "venues")),
		FIX:         stated(r, "fix", choice(row, "fix", spec.FIX44, spec.FIX50)),
		ExtendedFIX: stated(r, "extended_fix", row.Bool("extended_fix")),
		Suspended:   stated(r, "suspended", row.Bool("suspended")),
	}
	keep(r, &r.Parties, party, row, "code", string(party.Code))
}

func partiesCSV(parties []spec.Party) []byte {
	w := sheet.NewWriter("code", "name", "role", "bic", "lei", "us", "fcm", "products", "venues", "fix", "extended_fix", "suspended")
	for _, p := range parties {
		w.Row(string(p.Code), p.Name, string(p.Role), p.BIC, p.LEI, yesOrNo(p.US), yesOrNo(p.FCM),
			join(p.Products, " "), join(p.Venues, " "), string(p.FIX), yesOrNo(p.ExtendedFIX), yesOrNo(p.Suspended))
	}
	return w.Bytes()
}

func accountID(row *sheet.Row) spec.AccountID {
	return spec.AccountID{Member: code[spec.PartyCode](row, "member"), Name: code[string](row, "account")}
}

var accountColumns = []sheet.Column{sheet.Required("member"), sheet.Required("account"), sheet.Required("kind"), sheet.Optional("treatment")}

func (r *reference) readAccount(row *sheet.Row) {
	account := spec.Account{
		ID: accountID(row), Kind: choice(row, "kind", spec.AccountKinds()...), Treatment: choice(row, "treatment", spec.CTM, spec.STM),
	}
	keep(r, &r.Accounts, account, row, "account", account.ID.String())
}

func accountsCSV(accounts []spec.Account) []byte {
	w := sheet.NewWriter("member", "account", "kind", "treatment")
	for _, a := range accounts {
		w.Row(string(a.ID.Member), a.ID.Name, string(a.Kind), string(a.Treatment))
	}
	return w.Bytes()
}

var clearingColumns = []sheet.Column{sheet.Required("party"), sheet.Required("member"), sheet.Required("account"), sheet.Optional("sub_account")}

func (r *reference) readClearer(row *sheet.Row) {
	clearer := roster.Clearer{
		Party: code[spec.PartyCode](row, "party"), Account: accountID(row), SubAccount: stated(r, "sub_account", code[string](row, "sub_account")),
	}
	keep(r, &r.Clearers, clearer, row, "member", string(clearer.Party+" at "+clearer.Account.Member))
}

func clearingCSV(parties []spec.Party) []byte {
	w := sheet.NewWriter("party", "member", "account", "sub_account")
	for _, p := range parties {
		for _, booking := range p.Clearers {
			w.Row(string(p.Code), string(booking.Account.Member), booking.Account.Name, booking.SubAccount)
		}
	}
	return w.Bytes()
}

var limitColumns = []sheet.Column{sheet.Required("member"), sheet.Required("currency"), sheet.Required("limit_usd")}

func (r *reference) readLimit(row *sheet.Row) {
	limit := roster.Limit{Member: code[spec.PartyCode](row, "member"), Currency: row.Currency("currency"), USD: row.Decimal("limit_usd")}
	keep(r, &r.Limits, limit, row, "currency", string(limit.Member)+" in "+string(limit.Currency))
}

func limitsCSV(parties []spec.Party) []byte {
	w := sheet.NewWriter("member", "currency", "limit_usd")
	for _, p := range parties {
		for _, currency := range slices.Sorted(maps.Keys(p.SettlementLimits)) {
			w.Row(string(p.Code), string(currency), p.SettlementLimits[currency].String())
		}
	}
	return w.Bytes()
}
