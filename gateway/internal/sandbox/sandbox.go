// Package sandbox plans the houses that novate init writes. Every name, BIC and
// LEI in it is invented.
package sandbox

import (
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// Operator is the code of a new house's first operator.
const Operator spec.PartyCode = "OPS"

const million = 1_000_000

// Empty plans a house for real use: an operator, and no other party or market.
// Its LEI lets it start, and is not the sandbox's, so that their UTIs differ.
func Empty() housedir.Plan {
	operator := spec.Party{Code: Operator, Name: "House operations", Role: spec.RoleOperator}
	return housedir.Plan{LEI: inventLEI("REPLACEME"), Roster: roster.Change{Parties: []spec.Party{operator}}}
}

// Plan plans a sandbox, with every role and every kind of account, around a market's files.
func Plan(market map[string][]byte) housedir.Plan {
	p := planner{Empty()}
	p.LEI, p.Sandbox, p.Market = inventLEI("NOVATE"), true, market
	p.addSources()
	p.addMembers()
	p.addClients()
	return p.Plan
}

// Guard turns a plan's safeguards on, and adds the second operator that approvals need.
func Guard(plan housedir.Plan) housedir.Plan {
	plan.Guarded = true
	plan.Roster.Parties = append(plan.Roster.Parties, spec.Party{Code: "OPS2", Name: "House operations, second desk", Role: spec.RoleOperator})
	return plan
}

type planner struct{ housedir.Plan }

var onVenue = []spec.PartyCode{"VENUE"}

func (p *planner) addSources() {
	p.add(spec.Party{Code: "VENUE", Name: "Verdigris Trading Venue", Role: spec.RoleVenue, FIX: spec.FIX50})
	p.add(spec.Party{Code: "SEF", Name: "Saltmarsh Swap Execution Facility", Role: spec.RoleVenue, US: true, FIX: spec.FIX50})
	p.add(spec.Party{Code: "AFFIRM", Name: "Amberlight Affirmation", Role: spec.RoleSource, FIX: spec.FIX44, Venues: onVenue})
	p.add(spec.Party{Code: "MATCHER", Name: "Millrace Matching", Role: spec.RoleSource, Venues: onVenue})
}

func (p *planner) addMembers() {
	all, nonDeliverables, bothVenues := spec.Products(), []spec.Product{spec.NDF, spec.NDO}, []spec.PartyCode{"VENUE", "SEF"}
	p.addMember(2000*million, spec.Party{
		Code: "AAA", Name: "Aldermoor Bank", BIC: "AAAAGB2LXXX", FIX: spec.FIX50, Products: all, Venues: onVenue, SettlementLimits: limits(1000 * million),
	})
	p.addMember(2000*million, spec.Party{
		Code: "BBB", Name: "Birchwater Bank", BIC: "BBBBUS33XXX", FIX: spec.FIX50, Products: all, Venues: onVenue, SettlementLimits: limits(1000 * million), US: true,
	})
	p.addMember(1*million, spec.Party{Code: "CCC", Name: "Cinderfeld Bank", BIC: "CCCCDEFFXXX", FIX: spec.FIX50, Products: nonDeliverables})
	p.addMember(500*million, spec.Party{
		Code: "KES", Name: "Kestrelholm Bank", BIC: "KESTSES0XXX", FIX: spec.FIX44, Products: all, Venues: bothVenues, SettlementLimits: limits(250 * million),
	})
	p.addMember(500*million, spec.Party{
		Code: "LAR", Name: "Larkspur Straits Bank", BIC: "LARKSGS0XXX", FIX: spec.FIX44, Products: all, Venues: onVenue, SettlementLimits: limits(250 * million), ExtendedFIX: true,
	})
	p.addMember(200*million, spec.Party{
		Code: "OSP", Name: "Osprey Quay Futures", BIC: "OSPQUS40XXX", FIX: spec.FIX50, Products: nonDeliverables, Venues: bothVenues, US: true, FCM: true,
	})
	house := spec.HouseAccountOf("AAA")
	p.addCleared(spec.RoleBranch, "AAAASGS0XXX", "Aldermoor Bank, Singapore branch", spec.Booking{Account: house, SubAccount: "SINGAPORE"})
	p.addCleared(spec.RoleDealer, "DEALGB20XXX", "Dunlin Dealing", spec.Booking{Account: house, SubAccount: "DUNLIN"})
}

func (p *planner) addClients() {
	p.addClient("FUNDKYKYXXX", "Fulmar Macro Fund", spec.Booking{Account: p.open("AAA", "FUND", spec.Segregated, 100*million)})
	p.addClient("TWINLUL0XXX", "Twinflower Global Fund",
		spec.Booking{Account: p.open("AAA", "TWIN", spec.Segregated, 50*million)},
		spec.Booking{Account: p.open("BBB", "TWIN", spec.Segregated, 50*million)})
	p.addClient("GANNUS30XXX", "Gannet Ridge Partners", spec.Booking{Account: p.open("OSP", "GANNET", spec.FCMClient, 50*million)})
	p.addClient("HERNUS30XXX", "Heronsgate Pensions", spec.Booking{Account: p.open("OSP", "HERON", spec.FCMClient, 50*million)})

	// Each pool has two clients, so that net and gross margin can be seen to differ.
	pools := []struct {
		member  spec.PartyCode
		name    string
		kind    spec.AccountKind
		clients [2]string
	}{
		{"AAA", "OMNI", spec.OmnibusIdentified, [2]string{"Ibis", "Jackdaw"}},
		{"AAA", "GROSS", spec.OmnibusGross, [2]string{"Linnet", "Merlin"}},
		{"KES", "POOL", spec.OmnibusNonIdentified, [2]string{"Nuthatch", "Oriole"}},
		{"KES", "GROUP", spec.OmnibusAffiliated, [2]string{"Petrel", "Quail"}},
		{"LAR", "INDIRECT-NET", spec.IndirectNet, [2]string{"Redwing", "Siskin"}},
		{"LAR", "INDIRECT-GROSS", spec.IndirectGross, [2]string{"Teal", "Wagtail"}},
	}
	for _, pool := range pools {
		account := p.open(pool.member, pool.name, pool.kind, 50*million)
		for _, name := range pool.clients {
			sub := strings.ToUpper(name)
			p.addClient(sub[:4]+"IE20XXX", name+" Sample Fund", spec.Booking{Account: account, SubAccount: sub})
		}
	}
}

func (p *planner) add(party spec.Party) {
	// A branch is not a legal entity, so it has no LEI of its own.
	if party.Role != spec.RoleBranch {
		party.LEI = inventLEI(string(party.Code))
	}
	p.Roster.Parties = append(p.Roster.Parties, party)
}

func (p *planner) addMember(dollars int64, member spec.Party) {
	member.Role = spec.RoleMember
	p.add(member)
	p.open(member.Code, spec.HouseAccount, spec.Proprietary, dollars)
}

func (p *planner) addClient(bic, name string, clearers ...spec.Booking) {
	p.addCleared(spec.RoleClient, bic, name, clearers...)
}

func (p *planner) addCleared(role spec.Role, bic, name string, clearers ...spec.Booking) {
	p.add(spec.Party{Code: spec.PartyCode(bic), Name: name, Role: role, BIC: bic, Clearers: clearers})
}

// open leaves the treatment to follow from the member.
func (p *planner) open(member spec.PartyCode, name string, kind spec.AccountKind, dollars int64) spec.AccountID {
	id := spec.AccountID{Member: member, Name: name}
	p.Roster.Accounts = append(p.Roster.Accounts, spec.Account{ID: id, Kind: kind})
	p.Deposits = append(p.Deposits, roster.Receipt{Account: id, Money: spec.Money{Currency: spec.USD, Amount: decimal.NewFromInt(dollars)}})
	return id
}

func limits(dollars int64) map[spec.Currency]decimal.Decimal {
	byCurrency := map[spec.Currency]decimal.Decimal{}
	for currency := range spec.DefaultCatalogue().Centres {
		byCurrency[currency] = decimal.NewFromInt(dollars)
	}
	return byCurrency
}

// inventLEI makes an LEI under a prefix that marks it as invented, with the check digits of ISO 17442.
func inventLEI(name string) string {
	const bodyLength, modulus = 18, 97
	body := (housedir.InventedLEIPrefix + "00" + name + strings.Repeat("0", bodyLength))[:bodyLength]
	remainder := 0
	for _, r := range body + "00" {
		if r <= '9' {
			remainder = (remainder*10 + int(r-'0')) % modulus
		} else {
			remainder = (remainder*100 + int(r-'A') + 10) % modulus
		}
	}
	return fmt.Sprintf("%s%02d", body, modulus+1-remainder)
}
