package drill

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Porting says which of the defaulter's client accounts port.
type Porting string

// A solvent account is one that the shock has not left owing more than it holds.
const (
	PortSolvent Porting = "solvent"
	PortAll     Porting = "all"
	PortNone    Porting = "none"
)

// Flags are a drill as it is written on the command line.
type Flags struct {
	Member, Port, Backup, AuctionCost string
	Shocks, Bids                      []string
}

// Plan is who fails, after what, and what is assumed of everyone else.
type Plan struct {
	member spec.PartyCode
	shock  Shock
	cost   decimal.Decimal
	Assumptions
}

// Assumptions are what the drill cannot know.
type Assumptions struct {
	Port Porting `json:"port"`
	// Backup takes the clients. If it is empty, the first survivor that can does.
	Backup spec.PartyCode `json:"backup,omitempty"`
	// Bidders are best first.
	Bidders []Bidder `json:"bidders"`
}

// Bidder is a survivor that bids for every portfolio that it may take.
type Bidder struct {
	Member spec.PartyCode `json:"member"`
	// Cost is what it asks for taking one, as a fraction of its margin before hedging.
	Cost decimal.Decimal `json:"cost"`
}

// Plan checks all that can be checked without the house.
func (f Flags) Plan() (p Plan, err error) {
	p.member, p.Backup, p.Port = codeOf(f.Member), codeOf(f.Backup), Porting(strings.ToLower(f.Port))
	switch {
	case p.member == "":
		return p, errors.New("--member is missing; name the member that fails, as in --member AAA")
	case !slices.Contains([]Porting{PortSolvent, PortAll, PortNone}, p.Port):
		return p, fmt.Errorf("--port is %.40q; it must be %s, %s or %s", f.Port, PortSolvent, PortAll, PortNone)
	case p.Port == PortNone && p.Backup != "":
		return p, errors.New("--backup names who takes the clients, and with --port none no client ports; leave out one of them")
	}
	if p.shock, err = parseShock(f.Shocks); err != nil {
		return p, err
	}
	if p.cost, err = parseShare(f.AuctionCost, 0, highestCost); err != nil {
		return p, fmt.Errorf("--auction-cost: %w", err)
	}
	for _, bid := range f.Bids {
		if err := p.addBidder(bid); err != nil {
			return p, fmt.Errorf("--bid %.40q: %w", bid, err)
		}
	}
	slices.SortStableFunc(p.Bidders, func(a, b Bidder) int { return a.Cost.Cmp(b.Cost) })
	return p, nil
}

const highestCost = 10

func (p *Plan) addBidder(text string) (err error) {
	member, cost, priced := strings.Cut(text, "=")
	bidder := Bidder{codeOf(member), p.cost}
	if slices.ContainsFunc(p.Bidders, func(b Bidder) bool { return b.Member == bidder.Member }) {
		return errors.New("the member is given twice; keep one")
	}
	if priced {
		bidder.Cost, err = parseShare(cost, 0, highestCost)
	}
	p.Bidders = append(p.Bidders, bidder)
	return err
}

func codeOf(text string) spec.PartyCode {
	return spec.PartyCode(strings.ToUpper(strings.TrimSpace(text)))
}

// parseShare reads a percentage, or a fraction as novate stress takes it.
func parseShare(text string, lowest, highest float64) (decimal.Decimal, error) {
	number, isPercent := strings.CutSuffix(strings.TrimSpace(text), "%")
	value, err := strconv.ParseFloat(number, 64)
	places, scale := int32(0), 1.0
	if isPercent {
		places, scale = -2, 100
	}
	if within := err == nil && lowest <= value/scale && value/scale <= highest; !within {
		return decimal.Zero, fmt.Errorf("%.40q must be from %g%% to %g%%; a number with no %% sign is a fraction", text, 100*lowest, 100*highest)
	}
	return decimal.NewFromFloat(value).Shift(places), nil
}

// cast checks the plan against the house, and fills in what it leaves open.
func (r *rehearsal) cast() error {
	view, plan := r.View(), &r.plan
	if err := checkMember(view, "--member", plan.member); err != nil {
		return err
	}
	if err := r.checkSurvivors(); err != nil {
		return err
	}
	if len(plan.Bidders) == 0 {
		plan.Bidders = []Bidder{}
		for _, member := range r.survivors() {
			plan.Bidders = append(plan.Bidders, Bidder{member, plan.cost})
		}
	}
	for _, party := range book.Parties.All(view) {
		if party.Role == spec.RoleOperator {
			r.operator = cmp.Or(r.operator, party)
		}
	}
	if r.operator == nil {
		return errors.New("the house has no operator to declare a default")
	}
	r.report = Report{
		Member: plan.member, Record: view.Record, At: view.At, Synthetic: view.Rules().Sandbox, Assumptions: plan.Assumptions,
		Variation: []Amount{}, MissedCalls: []Amount{}, Clients: []Client{}, Sales: []Sale{}, Replenishment: []Amount{},
	}
	return plan.shock.resolve(view)
}

func (r *rehearsal) checkSurvivors() error {
	check := func(flag string, code spec.PartyCode) error {
		if code == r.plan.member {
			return fmt.Errorf("%s names %s, which is the member that fails; name a survivor", flag, code)
		}
		return checkMember(r.View(), flag, code)
	}
	for _, bidder := range r.plan.Bidders {
		if err := check("--bid", bidder.Member); err != nil {
			return err
		}
	}
	if r.plan.Backup == "" {
		return nil
	}
	return check("--backup", r.plan.Backup)
}

func checkMember(view *book.State, flag string, code spec.PartyCode) error {
	switch party := view.Party(code); {
	case party == nil || party.Role != spec.RoleMember:
		var members []spec.PartyCode
		for _, share := range fund.Shares(view) {
			members = append(members, share.Member)
		}
		return fmt.Errorf("%s names %.40q, which is not a member; the members are %v", flag, code, members)
	case party.Defaulter:
		return fmt.Errorf("%s names %s, which is in default already", flag, code)
	}
	return nil
}

// survivors are in order of contribution, the largest first.
func (r *rehearsal) survivors() (members []spec.PartyCode) {
	shares := fund.Shares(r.View())
	slices.SortStableFunc(shares, func(a, b fund.Share) int { return b.Required.Cmp(a.Required) })
	for _, share := range shares {
		if share.Member != r.plan.member && !r.View().Party(share.Member).Defaulter {
			members = append(members, share.Member)
		}
	}
	return members
}
