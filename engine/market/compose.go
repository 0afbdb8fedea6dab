package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Source says where a price comes from.
type Source string

const (
	fromMembers  Source = "members"
	fromOperator Source = "operator"
	fromSandbox  Source = "synthetic"
	carried      Source = "carried"
	missing      Source = "missing"
)

// Health is one price of the composite, and how far it can be trusted.
type Health struct {
	Item   string  `json:"item"`
	Value  float64 `json:"value"`
	Source Source  `json:"source"`
	// Fresh and Stale count members' quotes.
	Fresh int      `json:"fresh,omitempty"`
	Stale int      `json:"stale,omitempty"`
	Flags []string `json:"flags,omitempty"`
	// Quotes are for operators only.
	Quotes []MemberQuote `json:"quotes,omitempty"`
}

// MemberQuote is one member's last quote of an item.
type MemberQuote struct {
	Member spec.PartyCode `json:"member"`
	Value  float64        `json:"value"`
	At     time.Time      `json:"at"`
}

// composition is the making of one snapshot from the basis, and the quotes and
// loads that had arrived by the end of its date.
type composition struct {
	Settings
	date spec.Date
	at   time.Time
	// basis is empty if the house has none.
	basis  *Snapshot
	before prices
	own    map[item]loaded

	health  map[item]*Health
	chosen  prices
	anchors map[string]float64
	// agreed has the items whose price a quorum of members stands near.
	agreed map[item]bool
	// snapshot and market are nil if there is no USD curve.
	snapshot *Snapshot
	market   *Market
	faults   []fault
	// omissions are warnings of what was left out for want of something else.
	omissions []string
}

func compose(s *book.State, date spec.Date, at time.Time, endOfDay bool) *composition {
	c := &composition{
		Settings: SettingsOf(s), date: date, at: at, basis: cmp.Or(Basis.Value(s), &Snapshot{}),
		own: map[item]loaded{}, health: map[item]*Health{}, chosen: prices{},
	}
	c.gather(s)
	standing := c.before
	if endOfDay && c.basis.Synthetic && c.SandboxMoves {
		standing = c.wandered()
	}
	for _, i := range inOrder(c.health) {
		c.choose(i, standing)
	}
	c.assemble(conventionsOf(s, date))
	return c
}

func (c *composition) gather(s *book.State) {
	enter := func(i item) *Health {
		if c.health[i] == nil {
			c.health[i] = &Health{Item: i.String()}
		}
		return c.health[i]
	}
	c.before = c.basis.prices()
	for i := range c.before {
		enter(i)
	}
	for key, price := range loads.by(s, c.date) {
		c.own[itemAt(key)] = price
		enter(itemAt(key))
	}
	for key, quote := range contributions.by(s, c.date) {
		name, member, _ := strings.Cut(key, "|")
		if party, known := book.Parties.Get(s, member); known && !party.Suspended {
			h := enter(itemAt(name))
			h.Quotes = append(h.Quotes, MemberQuote{party.Code, quote.Value, quote.At})
		}
	}
}

// wandered moves a sandbox's market on, but for each pair or currency that an operator has priced today.
func (c *composition) wandered() prices {
	still := map[spec.Pair]bool{}
	for i, price := range c.own {
		still[i.pair] = still[i.pair] || price.isNewTo(c.basis) || price.Date >= c.date
	}
	moved := NextSandbox(c.basis).prices()
	for i := range moved {
		if still[i.pair] {
			moved[i] = c.before[i]
		}
	}
	return moved
}

// choose prices an item: by an operator's recent word, else by members, else as it stood.
func (c *composition) choose(i item, standing prices) {
	h := c.health[i]
	own, isLoaded := c.own[i]
	old, stood := standing[i]
	if isLoaded && !stood {
		old, stood = own.Value, true
	}
	quotes := c.panel(i)
	trusted, anchored := c.basis.Anchors[h.Item]
	if !anchored {
		trusted = old
	}
	var v verdict
	switch {
	case isLoaded && (own.isNewTo(c.basis) || own.Date >= c.date && c.at.Sub(own.At) < minutes(c.HoldMinutes)):
		c.take(i, own.Value, fromOperator)
		return
	case len(quotes.values) > 0 && stood:
		v = quotes.from(trusted)
	case len(quotes.values) > 0:
		v = quotes.first()
	}
	if v.found && !v.agreed || !v.found && anchored {
		c.anchors = with(c.anchors, h.Item, trusted)
	}
	c.agreed = with(c.agreed, i, v.agreed)
	h.flag(v.heldBack > 0, "a quote was left out, since too few members agree with it; an operator can confirm it by loading the price")
	h.flag(v.outliers > 0, "a quote is an outlier")
	h.flag(v.found && !v.agreed, "too few members agree on the price")
	switch {
	case v.found:
		c.take(i, v.value, fromMembers)
	case !stood:
		h.Source = missing
	case c.basis.Synthetic:
		c.take(i, old, fromSandbox)
	case i.isRate() && isLoaded:
		c.take(i, old, fromOperator)
	default:
		c.take(i, old, carried)
	}
}

func (c *composition) panel(i item) panel {
	h, spot := c.health[i], cmp.Or(c.chosen[item{pair: i.pair, kind: spec.SpotQuote}], 1)
	p := panel{Settings: c.Settings, gap: func(from, to float64) float64 { return i.gap(from, to, spot) }}
	for _, quote := range h.Quotes {
		if c.at.Sub(quote.At) <= minutes(c.FreshMinutes) {
			p.values = append(p.values, quote.Value)
		}
	}
	slices.Sort(p.values)
	h.Fresh, h.Stale = len(p.values), len(h.Quotes)-len(p.values)
	return p
}

func (c *composition) take(i item, value float64, source Source) {
	h := c.health[i]
	c.chosen[i], h.Value, h.Source = value, value, source
	h.flag(source == carried, "stale, and carried forward for want of a fresh price")
	h.flag(source == fromMembers && h.Stale > 0, "a stale quote was left out")
	if source == fromOperator && c.isOldLoad(i) {
		h.flag(true, fmt.Sprintf("stale, being of %s", c.own[i].Date))
	}
	if source != fromSandbox && c.hasJumped(i) {
		h.flag(true, fmt.Sprintf("moved from %.7g to %.7g, on the word of the %s", c.before[i], value, source))
	}
}

func (c *composition) isOldLoad(i item) bool {
	return !c.basis.Synthetic && c.own[i].Date < c.date.AddHouseDays(-c.RatesFreshDays)
}

func (c *composition) hasJumped(i item) bool {
	was, known := c.before[i]
	return known && i.kind != spec.PointsQuote && math.Abs(i.gap(was, c.chosen[i], 1)) > c.Jump
}

func (h *Health) flag(raised bool, text string) {
	if raised {
		h.Flags = append(h.Flags, text)
	}
}

// flagged returns a warning for each flag of each family of items.
func (c *composition) flagged() []string {
	flags := map[item][]string{}
	for i, h := range c.health {
		if len(h.Flags) > 0 {
			flags[i] = h.Flags
		}
	}
	var warnings []string
	for _, i := range inOrder(flags) {
		for _, flag := range flags[i] {
			if warning := i.family() + ": " + flag; !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
		}
	}
	return warnings
}
