package margin

import (
	"iter"
	"slices"

	"github.com/novate-fx/novate/spec"
)

// positions are net amounts, which are kept apart by pair.
type positions map[place]map[spec.Pair]holdings

func (p positions) of(at place, pair spec.Pair) holdings {
	if p[at] == nil {
		p[at] = map[spec.Pair]holdings{}
	}
	held := p[at][pair]
	if held == nil {
		held = holdings{}
		p[at][pair] = held
	}
	return held
}

func (p positions) add(pair spec.Pair, changes []change, direction int) {
	held := p.of(changes[0].place, pair)
	for i := range changes {
		amount := changes[i].amount
		if direction == ending {
			amount = amount.negated()
		}
		held.set(changes[i].holding, held[changes[i].holding].plus(amount))
	}
}

// under returns the positions in the portfolios of a kind of account, which may net what another kind kept apart.
func (p positions) under(kind spec.AccountKind) positions {
	if kind.IsGross() {
		return p
	}
	netted := positions{}
	for at, pairs := range p {
		at.subAccount = ""
		for pair, held := range pairs {
			into := netted.of(at, pair)
			for h, amount := range held {
				into.set(h, into[h].plus(amount))
			}
		}
	}
	return netted
}

// sorting parts an account's two books: the one before is kept and leaving, and the one after is kept and arriving.
type sorting struct {
	kept, leaving, arriving positions
	// finest is the kind of account, of the two, that nets less.
	finest spec.AccountKind
	// ended is in order. Those that live on in a contract born of compression are also in carried.
	ended   []spec.ContractID
	carried map[spec.ContractID]bool
	room    [2][]change
}

// fate is one contract in the two books. Was or now is empty if that book lacks it.
type fate struct {
	*spec.Contract
	earlier  *spec.Contract
	was, now []change
}

// series is what contracts that compress together have in common.
type series struct {
	place
	pair spec.Pair
	holding
}

func seriesOf(pair spec.Pair, changes []change) series {
	s := series{changes[0].place, pair, changes[0].holding}
	s.Strike = 0 // Netting can move its last digit.
	return s
}

// fates yields every contract of either book, in order of ID. Each is good until the next.
func (c *comparison) fates(yield func(fate, error) bool) {
	next, stop := iter.Pull2(c.before.Held)
	defer stop()
	was, err, _ := next()
	for now, failure := range c.after.Held {
		for ; err == nil && failure == nil && was != nil && was.ID < now.ID; was, err, _ = next() {
			if !yield(c.fate(was, nil), nil) {
				return
			}
		}
		if failure != nil {
			err = failure
		}
		if err != nil {
			break
		}
		var earlier *spec.Contract
		if was != nil && was.ID == now.ID {
			earlier = was
			was, err, _ = next()
		}
		if !yield(c.fate(earlier, now), nil) {
			return
		}
	}
	for ; err == nil && was != nil; was, err, _ = next() {
		if !yield(c.fate(was, nil), nil) {
			return
		}
	}
	if err != nil {
		yield(fate{}, err)
	}
}

func (s *sorting) fate(was, now *spec.Contract) fate {
	f := fate{Contract: was, earlier: was}
	if was != nil {
		s.room[0] = appendChanges(s.room[0][:0], was, placeOf(was, s.finest), opening)
		f.was = s.room[0]
	}
	if now != nil {
		s.room[1] = appendChanges(s.room[1][:0], now, placeOf(now, s.finest), opening)
		f.Contract, f.now = now, s.room[1]
	}
	return f
}

func (f fate) isUnchanged() bool {
	return slices.EqualFunc(f.was, f.now, func(a, b change) bool { return a.equals(&b) })
}

// isNew is false for what a partial transfer or an exercise has left of an old contract.
func (s *sorting) isNew(f fate) bool {
	if f.was != nil || f.Origin != spec.FromTransfer && f.Origin != spec.FromExercise || len(f.Replaces) == 0 {
		return f.was == nil
	}
	_, isLeft := slices.BinarySearch(s.ended, f.Replaces[0])
	return !isLeft
}

func (c *comparison) sortContracts(endedAs finalStatuses) error {
	c.sorting = sorting{kept: positions{}, leaving: positions{}, arriving: positions{}, finest: c.after.Kind, carried: map[spec.ContractID]bool{}}
	if c.before.Kind.IsGross() {
		c.finest = c.before.Kind
	}
	compressed := map[series]bool{}
	for f, err := range c.fates {
		if err != nil {
			return err
		}
		switch pair := f.Terms.Pair; {
		case f.now == nil:
			c.leaving.add(pair, f.was, opening)
			c.ended = append(c.ended, f.ID)
		case c.isNew(f):
			if c.arriving.add(pair, f.now, opening); f.Origin == spec.FromCompression {
				compressed[seriesOf(pair, f.now)] = true
			}
		default:
			if c.kept.add(pair, f.now, opening); f.isUnchanged() {
				continue
			}
			if c.leaving.add(pair, f.now, ending); f.was != nil {
				c.leaving.add(pair, f.was, opening)
			}
		}
	}
	if len(compressed) == 0 {
		return nil
	}
	return c.carry(compressed, endedAs)
}

// carry keeps the old contracts that compression has put into new ones, since their risk never left. What
// the new ones hold beyond them is then exactly the new trades that were compressed with them.
func (c *comparison) carry(compressed map[series]bool, endedAs finalStatuses) error {
	const atOnce = 1000
	var waiting []*spec.Contract
	for was, err := range c.before.Held {
		if err != nil {
			return err
		}
		if _, ended := slices.BinarySearch(c.ended, was.ID); ended && compressed[seriesOf(was.Terms.Pair, c.fate(was, nil).was)] {
			waiting = append(waiting, was)
		}
		if len(waiting) == atOnce {
			if err := c.carryCompressed(waiting, endedAs); err != nil {
				return err
			}
			waiting = waiting[:0]
		}
	}
	return c.carryCompressed(waiting, endedAs)
}

func (s *sorting) carryCompressed(ended []*spec.Contract, endedAs finalStatuses) error {
	ids := make([]spec.ContractID, len(ended))
	for i, contract := range ended {
		ids[i] = contract.ID
	}
	statuses, err := endedAs(ids)
	for i, status := range statuses {
		if status == spec.Compressed {
			pair, changes := ended[i].Terms.Pair, s.fate(ended[i], nil).was
			s.kept.add(pair, changes, opening)
			s.leaving.add(pair, changes, ending)
			s.arriving.add(pair, changes, ending)
			s.carried[ids[i]] = true
		}
	}
	return err
}
