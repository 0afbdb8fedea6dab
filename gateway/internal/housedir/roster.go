package housedir

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// rosterFiles gathers the four files that make one change to the roster.
type rosterFiles struct {
	Dir
	roster.Change
}

func (d Dir) readRoster() (roster.Change, error) {
	files := &rosterFiles{Dir: d}
	for _, read := range []func() error{files.readParties, files.readAccounts, files.readClearing, files.readLimits} {
		if err := read(); err != nil {
			return roster.Change{}, err
		}
	}
	return files.Change, nil
}

// party returns the party that a cell names. If there is none the row fails,
// and what the caller writes to the result goes nowhere.
func (f *rosterFiles) party(row *sheet.Row, column string) *spec.Party {
	named := code[spec.PartyCode](row, column)
	if at := slices.IndexFunc(f.Parties, func(p spec.Party) bool { return p.Code == named }); at >= 0 {
		return &f.Parties[at]
	}
	row.Fail(column, "there is no such party; correct the code or add it to %s", partiesFile)
	return &spec.Party{}
}

var partyColumns = []sheet.Column{
	sheet.Required("code"), sheet.Optional("name"), sheet.Required("role"), sheet.Optional("bic"), sheet.Optional("lei"),
	sheet.Optional("us"), sheet.Optional("fcm"), sheet.Optional("products"), sheet.Optional("venues"),
	sheet.Optional("fix"), sheet.Optional("extended_fix"), sheet.Optional("suspended"),
}

var roles = []spec.Role{
	spec.RoleMember, spec.RoleBranch, spec.RoleDealer, spec.RoleClient, spec.RoleVenue, spec.RoleSource, spec.RoleOperator,
}

func (f *rosterFiles) readParties() error {
	seen := lines{}
	return f.eachRow(partiesFile, partyColumns, func(row *sheet.Row) {
		party := spec.Party{
			Code: code[spec.PartyCode](row, "code"), Name: row.Text("name"), Role: choice(row, "role", roles...),
			BIC: code[string](row, "bic"), LEI: code[string](row, "lei"), US: row.Bool("us"), FCM: row.Bool("fcm"),
			Products: codes[spec.Product](row, "products"), Venues: codes[spec.PartyCode](row, "venues"),
			FIX: choice(row, "fix", spec.FIX44, spec.FIX50), ExtendedFIX: row.Bool("extended_fix"), Suspended: row.Bool("suspended"),
		}
		seen.once(row, "code", string(party.Code))
		f.Parties = append(f.Parties, party)
	})
}

func partiesCSV(parties []spec.Party) []byte {
	w := sheet.NewWriter("code", "name", "role", "bic", "lei", "us", "fcm", "products", "venues", "fix", "extended_fix", "suspended")
	for _, p := range parties {
		w.Row(string(p.Code), p.Name, string(p.Role), p.BIC, p.LEI, yesOrNo(p.US), yesOrNo(p.FCM),
			join(p.Products, " "), join(p.Venues, " "), string(p.FIX), yesOrNo(p.ExtendedFIX), yesOrNo(p.Suspended))
	}
	return w.Bytes()
}

func (f *rosterFiles) account(row *sheet.Row) spec.AccountID {
	return spec.AccountID{Member: f.party(row, "member").Code, Name: code[string](row, "account")}
}

var accountColumns = []sheet.Column{sheet.Required("member"), sheet.Required("account"), sheet.Required("kind"), sheet.Optional("treatment")}

func (f *rosterFiles) readAccounts() error {
	seen := lines{}
	return f.eachRow(accountsFile, accountColumns, func(row *sheet.Row) {
		account := spec.Account{
			ID: f.account(row), Kind: choice(row, "kind", spec.AccountKinds()...), Treatment: choice(row, "treatment", spec.CTM, spec.STM),
		}
		seen.once(row, "account", account.ID.String())
		f.Accounts = append(f.Accounts, account)
	})
}

func accountsCSV(accounts []spec.Account) []byte {
	w := sheet.NewWriter("member", "account", "kind", "treatment")
	for _, a := range accounts {
		w.Row(string(a.ID.Member), a.ID.Name, string(a.Kind), string(a.Treatment))
	}
	return w.Bytes()
}

var clearingColumns = []sheet.Column{sheet.Required("party"), sheet.Required("member"), sheet.Required("account"), sheet.Optional("sub_account")}

func (f *rosterFiles) readClearing() error {
	seen := lines{}
	return f.eachRow(clearingFile, clearingColumns, func(row *sheet.Row) {
		party := f.party(row, "party")
		booking := spec.Booking{Account: f.account(row), SubAccount: code[string](row, "sub_account")}
		seen.once(row, "member", string(party.Code+" at "+booking.Account.Member))
		party.Clearers = append(party.Clearers, booking)
	})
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

func (f *rosterFiles) readLimits() error {
	seen := lines{}
	return f.eachRow(limitsFile, limitColumns, func(row *sheet.Row) {
		member, currency := f.party(row, "member"), row.Currency("currency")
		seen.once(row, "currency", string(member.Code)+" in "+string(currency))
		if member.SettlementLimits == nil {
			member.SettlementLimits = map[spec.Currency]decimal.Decimal{}
		}
		member.SettlementLimits[currency] = row.Decimal("limit_usd")
	})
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
